"""Location by double differences against synthetics (Xie 2017, eq. 6.1).

The event's delay behind its synthetic holds the errors of place and of the model. A stack's
delay behind its own synthetic holds only that of the model, and is subtracted. Both delays are
phases of cross-spectra, so they are subtracted before any cycle has to be chosen.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.event_data import EventData
from noisemon.science.location.group_times import Calibrated, fit
from noisemon.science.location.measure import Picks
from noisemon.science.location.modes import Layer, Mode, fundamental_mode
from noisemon.science.location.radiation import DEPTH_ERROR_FACTOR, Radiation
from noisemon.science.location.reference_paths import ReferencePaths, RemoteWave
from noisemon.science.location.solution import Arrivals, Location, Status, UnlocatedError, Wave
from noisemon.science.location.spectra import Spectra

_BAND_MARGIN = 1.5
"""Modes are computed this factor beyond both ends of the band, where the filters still reach."""
_MAX_VELOCITY_RATIO = 1.3
"""A model that is faster or slower than the stacks by this factor is taken to be of other ground.
Scaling would mend its velocities, but not the phase of a source in it."""

_FAR_FIELD_PHASE_RAD = np.pi / 4
"""The phase by which a cylindrical wave's Green's function lags a plane wave, far away."""
_LEAST_PHASE_ERROR_RAD = 0.1
"""No phase is trusted further than this, so that one very clear station cannot rule the fit."""
_TINY_SNR = 1e-9
"""Keeps the error finite at a period that no stack measures."""
_TRIAL_LAGS_PER_PERIOD = 8
"""Enough to find the right cycle of the shortest period. The phases give the rest of the lag."""

_RANDOM_RESIDUAL_CYCLES = 0.25
"""The mean residual of phases that have nothing to do with the synthetics."""


def locate_by_double_differences(
    data: EventData,
    first: Location,
    picked: Mapping[RemoteWave, Picks],
    tensor: Array,
    layers: Sequence[Layer],
) -> Location:
    """Locate an event of known moment `tensor` by the phases of its surface waves.

    `first`, the solution by group times, places the synthetics and so settles the cycles.
    `picked` are its picks. Raises UnlocatedError if the synthetics do not fit.
    """
    depth_km = data.pick_settings.depth_km
    radiation = {}
    # The first wave whose mode fails gives the reason, so the waves are taken in a fixed order.
    for wave in sorted({key.wave for key in picked}):
        mode = _scaled_mode(data, layers, wave, depth_km)
        deeper_mode = _scaled_mode(data, layers, wave, DEPTH_ERROR_FACTOR * depth_km)
        radiation[wave] = Radiation(tensor, mode, deeper_mode)

    parts = []
    for key, picks in picked.items():
        parts.append(_phase_arrivals(data, key, picks, first, radiation[key.wave]))
    location = fit(parts, data.start, data.search)
    _require_plausible(location, first, data.search.tolerance)
    return location


def phase_lags_s(
    cross_spectra: Array, frequency_hz: Array, periods_s: Array, usable: Array
) -> Array:
    """Each period's delay, on the cycle of the peak of the whole band's cross-correlation.

    `cross_spectra` is (periods, frequencies), each row filtered about its period. A delay t has
    the phase -2 pi f t. The result is NaN at the periods that are not `usable`.
    """
    if not usable.any():
        return np.full(len(periods_s), np.nan)
    omega = 2 * np.pi * frequency_hz
    longest_s = periods_s[usable].max()
    step_s = periods_s[usable].min() / _TRIAL_LAGS_PER_PERIOD
    trial_lags_s = np.arange(-longest_s / 2, longest_s / 2, step_s)

    bands = cross_spectra[usable]
    equalised = bands / np.abs(bands).sum(axis=1, keepdims=True)
    advances = np.exp(1j * np.outer(trial_lags_s, omega))
    correlation = (advances @ equalised.sum(axis=0)).real
    # Of two like peaks, this prefers the one nearer the solution by group times.
    preference = np.cos(np.pi * trial_lags_s / longest_s)
    peak_s = trial_lags_s[np.argmax(correlation * preference)]

    remaining_rad = np.angle(cross_spectra @ np.exp(1j * omega * peak_s))
    return np.where(usable, peak_s - remaining_rad * periods_s / (2 * np.pi), np.nan)


def _scaled_mode(data: EventData, layers: Sequence[Layer], wave: Wave, depth_km: float) -> Mode:
    """The model's mode, with its velocities scaled to the stacks'.

    The model's errors cancel along the shared path, but not between source and reference.
    """
    shortest_s, longest_s = data.pick_settings.band_s
    band_s = (shortest_s / _BAND_MARGIN, longest_s * _BAND_MARGIN)
    mode = fundamental_mode(layers, wave, depth_km, band_s)

    of_wave = [each for key, each in data.reference_paths.items() if key.wave == wave]
    measured_s_km = np.concatenate([each.slowness_s_km for each in of_wave])
    modelled_s_km = mode.group_slowness_s_km(1 / data.pick_settings.periods_s)
    ratio = float(np.nanmedian(measured_s_km / modelled_s_km))
    if not 1 / _MAX_VELOCITY_RATIO < ratio < _MAX_VELOCITY_RATIO:
        reason = f"the layered model's {wave} waves are {ratio:.2f} times as fast as the stacks'"
        raise UnlocatedError(Status.SKIPPED, reason)
    return replace(mode, phase_km_s=mode.phase_km_s / ratio)


def _phase_arrivals(
    data: EventData, key: RemoteWave, picks: Picks, first: Location, radiation: Radiation
) -> Calibrated:
    """One station's arrivals: the synthetic's phase times, plus the double differences."""
    remote, wave = key
    references = data.reference_paths[key]
    place = data.records[remote].place
    periods_s = data.pick_settings.periods_s
    ray = first.epicentre.to(*place)
    azimuth_deg = float(ray.azimuth_deg)
    weight = references.nearness(first.epicentre)

    spectra = Spectra(data.pick_settings, references.latest_arrival_s)
    spectrum = spectra.of_record(data.records[remote], wave, first.epicentre, picks)
    event = _event_delay(spectrum, spectra.frequency_hz, first, place, radiation)
    stacks = _stack_delays(spectra, references, weight, radiation.mode)
    double_difference = spectra.gains * event * stacks.conj()

    calibrated = np.isfinite(weight[0])
    usable = picks.good & calibrated & radiation.clear_of_nodes(azimuth_deg, periods_s)
    lag_s = phase_lags_s(double_difference, spectra.frequency_hz, periods_s, usable)
    slowness_s_km = radiation.mode.slowness_s_km(1 / periods_s)
    time_s = first.time_s + ray.distance_km * slowness_s_km + lag_s

    sigma_s = _phase_sigma_s(picks, references, weight, periods_s)
    source_s = radiation.phase_error_cycles(azimuth_deg, periods_s) * periods_s
    arrivals = Arrivals.at(
        remote, place, wave, periods_s, time_s, slowness_s_km, sigma_s, source_s=source_s
    )
    return Calibrated(arrivals, references.blend(weight, first.epicentre).offset_km)


def _event_delay(
    spectrum: Array, frequency_hz: Array, first: Location, station: Point, radiation: Radiation
) -> Array:
    """The cross-spectrum of the event's record with the synthetic of the first solution."""
    ray = first.epicentre.to(*station)
    synthetic = _synthetic(radiation.mode, frequency_hz, float(ray.distance_km))
    origin_rad = 2 * np.pi * frequency_hz * first.time_s
    source_rad = radiation.phase_rad(float(ray.azimuth_deg), frequency_hz)
    return np.asarray(spectrum * synthetic.conj() * np.exp(1j * (origin_rad - source_rad)))


def _stack_delays(spectra: Spectra, references: ReferencePaths, weight: Array, mode: Mode) -> Array:
    """The mean cross-spectrum of the stacks with their synthetics, (periods, frequencies).

    `weight` is (paths, periods), so each period has a mean of its own.
    """
    cross_spectra = []
    for path in references.paths:
        synthetic = _synthetic(mode, spectra.frequency_hz, path.distance_km)
        cross_spectra.append(spectra.of(path.green, 0, path.picks) * synthetic.conj())
    return np.asarray(np.nan_to_num(weight).T @ np.array(cross_spectra))


def _synthetic(mode: Mode, frequency_hz: Array, distance_km: float) -> Array:
    """The phase of the model's Green's function at distance x: exp(-i (k x + pi / 4))."""
    wavenumber = 2 * np.pi * frequency_hz * mode.slowness_s_km(frequency_hz)
    return np.asarray(np.exp(-1j * (wavenumber * distance_km + _FAR_FIELD_PHASE_RAD)))


def _phase_sigma_s(
    picks: Picks, references: ReferencePaths, weight: Array, periods_s: Array
) -> Array:
    """Each period's error from noise, which turns a phase by 1 / SNR radians."""
    path_snr = np.array([path.picks.snr for path in references.paths])
    stack_snr = np.nansum(weight * path_snr, axis=0) + _TINY_SNR
    noise_rad = np.hypot(1 / picks.snr, 1 / stack_snr)
    return np.asarray(periods_s / (2 * np.pi) * np.hypot(noise_rad, _LEAST_PHASE_ERROR_RAD))


def _require_plausible(location: Location, first: Location, tolerance: float) -> None:
    """Raise UnlocatedError if the phases fit poorly, or contradict the group times."""
    advice = "the mechanism or the depth may be wrong"
    residual_cycles = location.weight @ np.abs(location.residual_s / location.arrivals.period_s)
    if residual_cycles > _RANDOM_RESIDUAL_CYCLES * tolerance:
        reason = f"the synthetics miss by {residual_cycles:.2f} cycles; {advice}"
        raise UnlocatedError(Status.POOR_FIT, reason)

    # At the default tolerance of one half, ellipses further apart than this cannot touch.
    allowed_km = 2 * tolerance * (location.ellipse.major_km + first.ellipse.major_km)
    apart_km = location.epicentre.km_to(first.epicentre)
    if apart_km > allowed_km:
        reason = f"the solution lies {apart_km:.1f} km from that by group times; {advice}"
        raise UnlocatedError(Status.POOR_FIT, reason)
