"""Sliding-window f-k analysis on a small array, and the place of a noise anomaly.

After Zhan et al. (2010), figures 12 and 13. Correlating with a remote station leaves a wave's
move-out across the array as it was, so the array still gives its direction and speed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # loads its FFT on first use

from noisemon.science.angles import HALF_TURN_DEG, angle_between_deg, azimuth_of_deg
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import destination, geodesics
from noisemon.science.sources.gather import Gather
from noisemon.science.sources.slowness import (
    WindowSpectra,
    peak_slowness_s_km,
    semblance_maps,
    slowness_axis_s_km,
)
from noisemon.science.sources.small_arrays import ArrayGather
from noisemon.science.sources.smooth_band import smooth_gain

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


def sliding_fk(gather: Gather, array: ArrayGather, band_s: Band, lag_s: Array) -> Beams:
    """Beam power (Rost and Thomas 2002) in windows centred on these lags, remote to array.

    Azimuths are clockwise from north. `semblance_maps` gives the equation.
    """
    slowest_km_s, fastest_km_s = gather.velocity_km_s
    axis_s_km = slowness_axis_s_km(slowest_km_s)
    spectra = _window_spectra(gather, array, band_s, lag_s)
    maps = semblance_maps(spectra, array.offsets_km, axis_s_km)
    peaks_s_km = [peak_slowness_s_km(each, axis_s_km) for each in maps]
    east_s_km, north_s_km = np.transpose(peaks_s_km)
    least_s_km = MIN_RELATIVE_SLOWNESS / fastest_km_s
    slowness_s_km = np.maximum(np.hypot(east_s_km, north_s_km), least_s_km)
    semblance = maps.max(axis=(1, 2))
    return Beams(
        lag_s=lag_s,
        azimuth_deg=azimuth_of_deg(east_s_km, north_s_km),
        sigma_deg=_azimuth_sigma_deg(array, band_s, slowness_s_km, semblance),
        speed_km_s=1 / slowness_s_km,
        semblance=semblance,
        slowness_s_km=axis_s_km,
        power=maps,
    )


def _window_spectra(
    gather: Gather, array: ArrayGather, band_s: Band, lag_s: Array
) -> WindowSpectra:
    """The spectra within the band, of windows long enough for a wave to cross the array."""
    traces = _member_traces(gather, array, band_s)
    radius_km = np.linalg.norm(array.offsets_km, axis=1).max()
    moveout_s = radius_km / _geometric_mean(gather.velocity_km_s)
    half_window_s = HALF_WINDOW_PERIODS * _geometric_mean(band_s) + moveout_s
    half_samples = round(half_window_s * gather.rate_hz)
    offsets = np.arange(-half_samples, half_samples + 1)
    centres = np.rint(lag_s * gather.rate_hz).astype(int) + gather.zero_index
    index = np.clip(centres[:, None] + offsets, 0, traces.shape[1] - 1)

    taper = np.sqrt(np.hanning(len(offsets)))
    spectra = scipy.fft.rfft(traces[:, index] * taper)
    frequency_hz = scipy.fft.rfftfreq(len(offsets), 1 / gather.rate_hz)
    in_band = smooth_gain(frequency_hz, band_s) > MIN_GAIN
    return WindowSpectra(frequency_hz[in_band], np.moveaxis(spectra[..., in_band], -1, 0))


def _member_traces(gather: Gather, array: ArrayGather, band_s: Band) -> Array:
    """(members, lags) in the band, each with a peak of 1 and with lags from remote to array."""
    traces = gather.rows(array.rows).analytic(band_s).real.astype(float)
    traces = np.where(array.signs[:, None] > 0, traces, traces[:, ::-1])
    return np.asarray(traces / np.abs(traces).max(axis=1, keepdims=True))


def _geometric_mean(bounds: tuple[float, float]) -> float:
    return float(np.sqrt(bounds[0] * bounds[1]))


def _azimuth_sigma_deg(
    array: ArrayGather, band_s: Band, slowness_s_km: Array, semblance: Array
) -> Array:
    """The turn of the wave that would change the members' phases as much as the noise does."""
    noise_to_signal = 1 / np.maximum(semblance, MIN_SEMBLANCE) - 1
    phase_sigma_rad = np.sqrt(noise_to_signal.clip(MIN_NOISE_TO_SIGNAL) / len(array.rows))
    wavenumber_per_km = 2 * np.pi / _geometric_mean(band_s) * slowness_s_km
    phase_across_rad = wavenumber_per_km * array.offsets_km.std()
    return np.asarray(np.minimum(np.degrees(phase_sigma_rad / phase_across_rad), HALF_TURN_DEG))


def off_path_deg(gather: Gather, array: ArrayGather, azimuth_deg: Array) -> Array:
    """The angle between directions at the array and the great circle to the remote station.

    It runs from 0 to 90, whichever way along the circle a wave travels.
    """
    path = geodesics(*array.middle, gather.lat[array.remote], gather.lon[array.remote])
    return angle_between_deg(azimuth_deg, path.azimuth_deg, HALF_TURN_DEG)


class AnomalyPlace(NamedTuple):
    """Where a strong source or a void lies, in degrees, and how far off that may be."""

    lat: float
    lon: float
    sigma_km: float


def locate_anomaly(
    gather: Gather, array: ArrayGather, azimuth_deg: float, sigma_deg: float, farther_km: float
) -> AnomalyPlace:
    """Where the beam from this azimuth meets the lag's hyperbola.

    `farther_km` is the lag times the group velocity: how much farther the anomaly is from the
    array than from the remote station. The uncertainty is how far the place moves when the beam
    turns by `sigma_deg`. All is NaN if they then do not meet, as for a distant anomaly.
    """
    headings_deg = (azimuth_deg, azimuth_deg - sigma_deg, azimuth_deg + sigma_deg)
    places = [_meet_hyperbola(gather, array, heading, farther_km) for heading in headings_deg]
    lat, lon = np.transpose(places)
    if np.isnan(lat).any():
        return AnomalyPlace(np.nan, np.nan, np.nan)
    sigma_km = geodesics(lat[0], lon[0], lat, lon).distance_km.max()
    return AnomalyPlace(float(lat[0]), float(lon[0]), float(sigma_km))


def _meet_hyperbola(
    gather: Gather, array: ArrayGather, heading_deg: float, farther_km: float
) -> tuple[Array, Array]:
    """The latitude and longitude, along one heading from the array, that are so much farther."""
    remote = (gather.lat[array.remote], gather.lon[array.remote])
    remote_km = geodesics(*array.middle, *remote).distance_km
    range_km = np.minimum(remote_km * RELATIVE_RANGES, MAX_RANGE_KM)
    lat, lon = destination(*array.middle, heading_deg, range_km)
    to_array_km = geodesics(lat, lon, *array.middle).distance_km
    to_remote_km = geodesics(lat, lon, *remote).distance_km
    # The difference grows along the beam but for slight dips, which interpolation cannot take.
    difference_km = np.maximum.accumulate(to_array_km - to_remote_km)
    found_km = np.interp(farther_km, difference_km, range_km, right=np.nan)
    return destination(*array.middle, heading_deg, found_km)
