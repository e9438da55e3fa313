"""Sliding-window f-k analysis on a small array, and the place of a noise anomaly.

After Zhan et al. (2010), figures 12 and 13. Correlating with a remote station leaves a wave's
move-out across the array as it was, so the array still gives its direction and speed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import EARTH_RADIUS_KM, destination, geodesics, unit_vectors
from noisemon.science.sources.gather import Gather, angle_between, smooth_gain

LEAST_MEMBERS = 4

_GRID = 61
_REMOTE_RADII = 3.0


@dataclass(frozen=True)
class Spread:
    """The correlations of one remote station with the members of an array.

    `rows` are their rows in the gather, and `signs` turn their lags to run from the remote
    station to the array. `offsets_km` is (members, east and north) from the array's middle.
    """

    hub: int
    remote: int
    rows: Array
    signs: Array
    offsets_km: Array
    middle: tuple[float, float]


def find_spreads(gather: Gather, radius_km: float) -> Iterator[Spread]:
    """Every array within the radius of a hub station, with every station remote from it."""
    stations = gather.stations
    points = unit_vectors(gather.lat[stations], gather.lon[stations])
    apart_km = EARTH_RADIUS_KM * np.sqrt(np.maximum(2 - 2 * points @ points.T, 0))
    near, free = apart_km <= radius_km, np.ones(len(stations), bool)
    for hub in np.lexsort(((apart_km * near).sum(axis=1), -near.sum(axis=1))):
        if not free[hub] or (near[hub] & free).sum() < LEAST_MEMBERS:
            continue
        members = stations[near[hub] & free]
        free &= ~near[hub]
        at_b = np.isin(gather.b, members)
        rows = np.flatnonzero(at_b != np.isin(gather.a, members))
        other = np.where(at_b, gather.a, gather.b)[rows]
        remote = np.intersect1d(other, stations[apart_km[hub] > _REMOTE_RADII * radius_km])
        for station in remote.tolist():
            own = rows[other == station]
            if spread := _spread(gather, int(stations[hub]), station, own, at_b[own]):
                yield spread


def _spread(gather: Gather, hub: int, remote: int, rows: Array, at_b: Array) -> Spread | None:
    """None if the members are too few, or nearly in a line."""
    if len(rows) < LEAST_MEMBERS:
        return None
    members, origin = (
        np.where(at_b, gather.b[rows], gather.a[rows]),
        (gather.lat[hub], gather.lon[hub]),
    )
    paths = geodesics(*origin, gather.lat[members], gather.lon[members])
    places = paths.distance_km * np.exp(1j * np.radians(paths.azimuth_deg))
    middle = places.mean()
    offsets_km = np.stack([(places - middle).imag, (places - middle).real], axis=1)
    long, wide = np.linalg.svd(offsets_km, compute_uv=False)
    if wide <= 0.2 * long:
        return None
    lat, lon = destination(*origin, np.angle(middle, deg=True), abs(middle))
    return Spread(hub, remote, rows, np.where(at_b, 1, -1), offsets_km, (float(lat), float(lon)))


@dataclass(frozen=True)
class Beams:
    """The strongest plane wave in each window. `semblance` is 1 if it explains everything.

    `azimuth_deg` is where it comes from. `power` is (windows, east, north) on the `slowness_s_km`
    grid, whose vectors point to the source.
    """

    lag_s: Array
    azimuth_deg: Array
    sigma_deg: Array
    speed_km_s: Array
    semblance: Array
    slowness_s_km: Array
    power: Array


def sliding_fk(gather: Gather, spread: Spread, band_s: Band, lag_s: Array) -> Beams:
    """Beam power (Rost and Thomas 2002) in windows centred on these lags, remote to array."""
    own = gather.rows(spread.rows)
    traces = own.analytic(band_s).real.astype(float)
    traces = np.where(spread.signs[:, None] > 0, traces, traces[:, ::-1])
    traces /= np.abs(traces).max(axis=1, keepdims=True)
    slow, fast = gather.velocity_km_s
    reach_km = np.linalg.norm(spread.offsets_km, axis=1).max()
    period_s = (band_s[0] * band_s[1]) ** 0.5
    half = round((1.2 * period_s + reach_km / (slow * fast) ** 0.5) * gather.rate_hz)
    centres = np.rint(lag_s * gather.rate_hz).astype(int) + traces.shape[1] // 2
    index = np.clip(centres[:, None] + np.arange(-half, half + 1), 0, traces.shape[1] - 1)
    frequency_hz = fft.rfftfreq(2 * half + 1, 1 / gather.rate_hz)
    inside = smooth_gain(frequency_hz, band_s) > 0.05
    taper = np.sqrt(np.hanning(2 * half + 1))
    spectra = fft.rfft(traces[:, index] * taper)[..., inside].transpose(2, 0, 1)

    axis = np.linspace(-1, 1, _GRID) / slow
    grid = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
    lead_s = grid @ spread.offsets_km.T
    power = np.zeros((len(grid), len(lag_s)))
    for frequency, spectrum in zip(frequency_hz[inside], spectra, strict=True):
        power += np.abs(np.exp(-2j * np.pi * frequency * lead_s) @ spectrum) ** 2
    power /= len(traces) * (np.abs(spectra) ** 2).sum(axis=(0, 1)) + 1e-300
    maps = power.T.reshape(-1, _GRID, _GRID)
    east, north = np.interp([_summit(each) for each in maps], np.arange(_GRID), axis).T
    slowness, semblance = np.maximum(np.hypot(east, north), 1e-3 / fast), power.max(axis=0)
    phase_sigma = np.sqrt((1 / np.maximum(semblance, 1e-6) - 1).clip(0.01) / len(traces))
    across = 2 * np.pi / period_s * slowness * spread.offsets_km.std()
    sigma_deg = np.minimum(np.degrees(phase_sigma / across), 180)
    azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
    return Beams(lag_s, azimuth_deg, sigma_deg, 1 / slowness, semblance, axis, maps)


def _summit(power: Array) -> Array:
    """The fractional indices of the maximum, by a parabola along each axis."""
    i, j = np.clip(np.unravel_index(power.argmax(), power.shape), 1, _GRID - 2)
    before, top, after = np.stack([power[i - 1 : i + 2, j], power[i, j - 1 : j + 2]], axis=1)
    offset = (after - before) / (2 * np.maximum(2 * top - before - after, 1e-12))
    return np.asarray(np.array([i, j]) + offset.clip(-1, 1))


def off_path_deg(gather: Gather, spread: Spread, azimuth_deg: Array) -> Array:
    """The angle between directions at the array and the great circle to the remote station."""
    path = geodesics(*spread.middle, gather.lat[spread.remote], gather.lon[spread.remote])
    return angle_between(azimuth_deg, path.azimuth_deg, 180)


def locate_anomaly(
    gather: Gather, spread: Spread, azimuth_deg: float, sigma_deg: float, farther_km: float
) -> tuple[float, float, float]:
    """Latitude, longitude and uncertainty in km: where the beam meets the lag's hyperbola.

    `farther_km` is the lag times the group velocity: how much farther the anomaly is from the
    array than from the remote station. All are NaN if they do not meet within the beam's
    uncertainty, as for a distant anomaly.
    """
    remote = gather.lat[spread.remote], gather.lon[spread.remote]
    range_km = geodesics(*spread.middle, *remote).distance_km * np.geomspace(0.01, 20, 400)
    range_km = np.minimum(range_km, 9000)
    places = []
    for sigmas in (0, -1, 1):
        heading_deg = azimuth_deg + sigmas * sigma_deg
        along = destination(*spread.middle, heading_deg, range_km)
        to_array, to_remote = (
            geodesics(*along, *end).distance_km for end in (spread.middle, remote)
        )
        excess_km = np.maximum.accumulate(to_array - to_remote)
        found_km = np.interp(farther_km, excess_km, range_km, right=np.nan)
        places.append(destination(*spread.middle, heading_deg, found_km))
    lat, lon = np.array(places).T
    if np.isnan(lat).any():
        return np.nan, np.nan, np.nan
    return (
        float(lat[0]),
        float(lon[0]),
        float(geodesics(lat[0], lon[0], lat, lon).distance_km.max()),
    )
