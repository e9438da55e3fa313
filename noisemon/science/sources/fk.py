"""Sliding-window f-k analysis on a small array, and the place of a noise anomaly.

After Zhan et al. (2010), figures 12 and 13. Correlating with a remote station leaves a wave's
move-out across the array as it was, so the array still gives its direction and speed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from noisemon.science.angles import HALF_TURN_DEG, azimuth_of_deg
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import EARTH_RADIUS_KM, destination, geodesics, unit_vectors
from noisemon.science.sources.gather import Gather, angle_between
from noisemon.science.sources.slowness import (
    WindowSpectra,
    peak_slowness_s_km,
    semblance_maps,
    slowness_axis_s_km,
)
from noisemon.science.sources.smooth_band import smooth_gain

MIN_MEMBERS = 4
"""Some plane wave fits the delays of any three stations, so it takes a fourth to test one."""
MIN_REMOTE_RADII = 3.0
"""A remote station is this many of the array's radii away. Nearer, its wavefront is curved."""
MIN_ASPECT = 0.2
"""The least width of an array over its length. A line cannot measure slowness across itself."""

HALF_WINDOW_PERIODS = 1.2
"""Half a window, besides the move-out. A longer one would mix an arrival with the surface wave."""
MIN_GAIN = 0.05
"""Frequencies that the filter passes less than this add to the cost, and hardly to the beam."""
MIN_RELATIVE_SLOWNESS = 1e-3
"""The least slowness, over the fastest surface wave's. It keeps a vertical wave's speed finite."""
MIN_SEMBLANCE = 1e-6
"""Keeps the noise of a window without signal finite."""
MIN_NOISE_TO_SIGNAL = 0.01
"""The least ratio of powers that is assumed, since no wave is perfectly plane."""

RELATIVE_RANGES = np.geomspace(0.01, 20, 400)
"""Distances along a beam that are tried, over that of the remote station, in steps of 2%."""
MAX_RANGE_KM = 9000
"""The search along a beam ends short of a quarter of the way around the Earth."""


@dataclass(frozen=True)
class Spread:
    """The correlations of one remote station with the members of an array.

    `hub` is the station about which the array was formed. `rows` are the correlations' rows in
    the gather, and `signs` turn their lags to run from the remote station to the array.
    `offsets_km` is (members, east and north) from `middle`, a latitude and longitude.
    """

    hub: int
    remote: int
    rows: Array
    signs: Array
    offsets_km: Array
    middle: tuple[float, float]


def find_spreads(gather: Gather, radius_km: float) -> Iterator[Spread]:
    """Every array within the radius of a hub station, with every station remote from it.

    No station is a member of two arrays.
    """
    stations = gather.stations
    apart_km = _chords_km(gather.lat[stations], gather.lon[stations])
    is_near = apart_km <= radius_km
    is_free = np.ones(len(stations), bool)
    # The hubs with the most neighbours choose first, and among those the most central.
    neighbours = is_near.sum(axis=1)
    total_km = (apart_km * is_near).sum(axis=1)
    for hub in np.lexsort((total_km, -neighbours)):
        members = stations[is_near[hub] & is_free]
        if is_free[hub] and len(members) >= MIN_MEMBERS:
            is_free &= ~is_near[hub]
            remotes = stations[apart_km[hub] > MIN_REMOTE_RADII * radius_km]
            yield from _spreads_of_array(gather, int(stations[hub]), members, remotes)


def _chords_km(lat: Array, lon: Array) -> Array:
    """(points, points): straight-line distances, which over an array equal those on the ground."""
    points = unit_vectors(lat, lon)
    squared_chords = np.maximum(2 - 2 * points @ points.T, 0)
    return np.asarray(EARTH_RADIUS_KM * np.sqrt(squared_chords))


def _spreads_of_array(gather: Gather, hub: int, members: Array, remotes: Array) -> Iterator[Spread]:
    """One for each remote station whose correlations cover enough of the array."""
    member_is_b = np.isin(gather.b, members)
    leaving = np.flatnonzero(member_is_b != np.isin(gather.a, members))
    far_end = np.where(member_is_b, gather.a, gather.b)[leaving]
    for remote in np.intersect1d(far_end, remotes).tolist():
        spread = _lay_out_spread(gather, hub, remote, leaving[far_end == remote])
        if spread is not None:
            yield spread


def _lay_out_spread(gather: Gather, hub: int, remote: int, rows: Array) -> Spread | None:
    """None if the members are too few, or nearly in a line."""
    if len(rows) < MIN_MEMBERS:
        return None
    remote_is_a = gather.a[rows] == remote
    members = np.where(remote_is_a, gather.b[rows], gather.a[rows])
    paths = geodesics(gather.lat[hub], gather.lon[hub], gather.lat[members], gather.lon[members])
    # Places on a flat map about the hub are complex numbers, north + i east.
    places_km = paths.distance_km * np.exp(1j * np.radians(paths.azimuth_deg))
    middle_km = places_km.mean()
    from_middle_km = places_km - middle_km
    offsets_km = np.stack([from_middle_km.imag, from_middle_km.real], axis=1)
    length, width = np.linalg.svd(offsets_km, compute_uv=False)
    if width <= MIN_ASPECT * length:
        return None

    middle_deg = np.angle(middle_km, deg=True)
    lat, lon = destination(gather.lat[hub], gather.lon[hub], middle_deg, abs(middle_km))
    signs = np.where(remote_is_a, 1, -1)
    return Spread(hub, remote, rows, signs, offsets_km, (float(lat), float(lon)))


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
    """Beam power (Rost and Thomas 2002) in windows centred on these lags, remote to array.

    Azimuths are clockwise from north. `semblance_maps` gives the equation.
    """
    slowest_km_s, fastest_km_s = gather.velocity_km_s
    axis_s_km = slowness_axis_s_km(slowest_km_s)
    spectra = _window_spectra(gather, spread, band_s, lag_s)
    maps = semblance_maps(spectra, spread.offsets_km, axis_s_km)
    peaks_s_km = [peak_slowness_s_km(each, axis_s_km) for each in maps]
    east_s_km, north_s_km = np.transpose(peaks_s_km)
    least_s_km = MIN_RELATIVE_SLOWNESS / fastest_km_s
    slowness_s_km = np.maximum(np.hypot(east_s_km, north_s_km), least_s_km)
    semblance = maps.max(axis=(1, 2))
    return Beams(
        lag_s=lag_s,
        azimuth_deg=azimuth_of_deg(east_s_km, north_s_km),
        sigma_deg=_azimuth_sigma_deg(spread, band_s, slowness_s_km, semblance),
        speed_km_s=1 / slowness_s_km,
        semblance=semblance,
        slowness_s_km=axis_s_km,
        power=maps,
    )


def _window_spectra(gather: Gather, spread: Spread, band_s: Band, lag_s: Array) -> WindowSpectra:
    """The spectra within the band, of windows long enough for a wave to cross the array."""
    traces = _member_traces(gather, spread, band_s)
    radius_km = np.linalg.norm(spread.offsets_km, axis=1).max()
    moveout_s = radius_km / _geometric_mean(gather.velocity_km_s)
    half_window_s = HALF_WINDOW_PERIODS * _geometric_mean(band_s) + moveout_s
    half_samples = round(half_window_s * gather.rate_hz)
    offsets = np.arange(-half_samples, half_samples + 1)
    centres = np.rint(lag_s * gather.rate_hz).astype(int) + gather.zero_index
    index = np.clip(centres[:, None] + offsets, 0, traces.shape[1] - 1)

    taper = np.sqrt(np.hanning(len(offsets)))
    spectra = fft.rfft(traces[:, index] * taper)
    frequency_hz = fft.rfftfreq(len(offsets), 1 / gather.rate_hz)
    in_band = smooth_gain(frequency_hz, band_s) > MIN_GAIN
    return WindowSpectra(frequency_hz[in_band], np.moveaxis(spectra[..., in_band], -1, 0))


def _member_traces(gather: Gather, spread: Spread, band_s: Band) -> Array:
    """(members, lags) in the band, each with a peak of 1 and with lags from remote to array."""
    traces = gather.rows(spread.rows).analytic(band_s).real.astype(float)
    traces = np.where(spread.signs[:, None] > 0, traces, traces[:, ::-1])
    return np.asarray(traces / np.abs(traces).max(axis=1, keepdims=True))


def _geometric_mean(bounds: tuple[float, float]) -> float:
    return float(np.sqrt(bounds[0] * bounds[1]))


def _azimuth_sigma_deg(
    spread: Spread, band_s: Band, slowness_s_km: Array, semblance: Array
) -> Array:
    """The turn of the wave that would change the members' phases as much as the noise does."""
    noise_to_signal = 1 / np.maximum(semblance, MIN_SEMBLANCE) - 1
    phase_sigma_rad = np.sqrt(noise_to_signal.clip(MIN_NOISE_TO_SIGNAL) / len(spread.rows))
    wavenumber_per_km = 2 * np.pi / _geometric_mean(band_s) * slowness_s_km
    phase_across_rad = wavenumber_per_km * spread.offsets_km.std()
    return np.asarray(np.minimum(np.degrees(phase_sigma_rad / phase_across_rad), HALF_TURN_DEG))


def off_path_deg(gather: Gather, spread: Spread, azimuth_deg: Array) -> Array:
    """The angle between directions at the array and the great circle to the remote station.

    It runs from 0 to 90, whichever way along the circle a wave travels.
    """
    path = geodesics(*spread.middle, gather.lat[spread.remote], gather.lon[spread.remote])
    return angle_between(azimuth_deg, path.azimuth_deg, HALF_TURN_DEG)


class AnomalyPlace(NamedTuple):
    """Where a strong source or a void lies, in degrees, and how far off that may be."""

    lat: float
    lon: float
    sigma_km: float


def locate_anomaly(
    gather: Gather, spread: Spread, azimuth_deg: float, sigma_deg: float, farther_km: float
) -> AnomalyPlace:
    """Where the beam from this azimuth meets the lag's hyperbola.

    `farther_km` is the lag times the group velocity: how much farther the anomaly is from the
    array than from the remote station. The uncertainty is how far the place moves when the beam
    turns by `sigma_deg`. All is NaN if they then do not meet, as for a distant anomaly.
    """
    headings_deg = (azimuth_deg, azimuth_deg - sigma_deg, azimuth_deg + sigma_deg)
    places = [_meet_hyperbola(gather, spread, heading, farther_km) for heading in headings_deg]
    lat, lon = np.transpose(places)
    if np.isnan(lat).any():
        return AnomalyPlace(np.nan, np.nan, np.nan)
    sigma_km = geodesics(lat[0], lon[0], lat, lon).distance_km.max()
    return AnomalyPlace(float(lat[0]), float(lon[0]), float(sigma_km))


def _meet_hyperbola(
    gather: Gather, spread: Spread, heading_deg: float, farther_km: float
) -> tuple[Array, Array]:
    """The latitude and longitude, along one heading from the array, that are so much farther."""
    remote = (gather.lat[spread.remote], gather.lon[spread.remote])
    remote_km = geodesics(*spread.middle, *remote).distance_km
    range_km = np.minimum(remote_km * RELATIVE_RANGES, MAX_RANGE_KM)
    lat, lon = destination(*spread.middle, heading_deg, range_km)
    to_array_km = geodesics(lat, lon, *spread.middle).distance_km
    to_remote_km = geodesics(lat, lon, *remote).distance_km
    # The difference grows along the beam but for slight dips, which interpolation cannot take.
    difference_km = np.maximum.accumulate(to_array_km - to_remote_km)
    found_km = np.interp(farther_km, difference_km, range_km, right=np.nan)
    return destination(*spread.middle, heading_deg, found_km)
