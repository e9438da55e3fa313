"""The causes inside a station that its spectra bear on: gain, sensor, local noise, and a slant."""

from functools import cache

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.explanation import (
    LOG_PRIOR_OF_REPAIR,
    Explanation,
    Marginal,
    Setting,
    log_gaussian,
    log_uniform,
)
from noisemon.science.diagnosis.path_causes import bearings_deg
from noisemon.science.filters import Band

LEAST_GAIN_DB = 2.5
"""A smaller change cannot be told from the weather. Half or double the gain is 6 dB."""

_GAIN_STEP_DB = 0.25
_MOST_GAIN_DB = 60.0
_GAINS_DB = np.arange(-_MOST_GAIN_DB, _MOST_GAIN_DB, _GAIN_STEP_DB)

_REPAIR_TOLERANCE_DB = 1.0

_NOISE_SPREAD = 0.6
"""Local noise may have any colour, so each band may stray by this share of the common rise."""

_LOG_PRIOR_OF_LASTING_NOISE = 2.0
"""Noise that began earlier needs no new onset, so it is this much likelier than a new one."""

_CORNERS = 12
_CORNER_REACH = 4
"""Corners are tried from this factor below the band to this factor above it. Beyond, a sensor only
has a gain, or a gain and half a cycle."""

_DAMPING = 1 / np.sqrt(2)
"""Of nearly all seismometers."""

_LEAST_SENSOR_PHASE_RAD = 0.08
"""Two sensors whose phases differ by less in the middle of the band differ only in gain."""

_MILD_PHASE_RAD = 0.5
"""Up to this, the new corner lies beyond the band, and turns the phase in proportion to the period.
So do uneven sources, for days on end, in simulated networks of about 100 km. Such a change is
therefore no verdict, but it is weighed, lest it be taken for a clock error."""

_LOG_PRIOR_OF_MILD = -7.0

_SENSOR_GAIN_SIGMA_DB = 15.0
"""How far the new sensor's gain may be from the old one's."""

_SENSOR_GAIN_STEP_DB = 1.5
_SENSORS_KEPT = 60

_SENSOR_MISFIT_DB = 0.7
"""The grid of corners and gains is coarse, and real sensors have further poles."""

_LEAST_PHASE_EVIDENCE = 4.0
"""Levels alone cannot show another sensor, as the noise of a site can change by any colour."""

_MILD_SLANTS = np.array([0.2, 0.35, 0.55])
"""Uneven sources turn short pairs as these would, and so does a move too small to matter."""

_SLANTS = np.array([0.85, 1.1, 1.5, 2.1])
"""The horizontal motion that a slanting axis takes in, over the vertical. A triaxial sensor's axis
lies 35 degrees above the horizon, which gives 1.4 times the wave's ellipticity."""

_SLANT_AZIMUTHS = 36

_DB_PER_DECADE = 20
"""Of amplitude."""


def gain_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """The same number of dB at every period, with the correlations as they were."""
    log_prior = log_uniform(_GAINS_DB, LEAST_GAIN_DB, _MOST_GAIN_DB) + setting.log_prior(Cause.GAIN)
    if believed_db := setting.gain_db[station]:
        repair = log_gaussian(_GAINS_DB, -believed_db, _REPAIR_TOLERANCE_DB) + LOG_PRIOR_OF_REPAIR
        log_prior = np.logaddexp(log_prior, repair)
    log_ratio = setting.level_change[station].log_ratio(_GAINS_DB[:, None])
    marginal = Marginal.of(log_ratio + log_prior + np.log(_GAIN_STEP_DB))
    rows = contrast.layout.pairs_of(station)
    return Explanation(
        Cause.GAIN,
        (station,),
        marginal.log_odds,
        rows,
        gain=np.zeros(len(rows)),
        match=contrast.unshifted.real[rows],
        value=marginal.mean(_GAINS_DB),
        sigma=marginal.sigma(_GAINS_DB),
    )


def noise_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """More power that no other station hears, which began at the onset or was there before it."""
    change = setting.level_change[station]
    rises_db = _GAINS_DB[_GAINS_DB > 0]
    # Twice the density of either sign, for half of the prior: flat noise and coloured noise.
    log_prior = log_uniform(rises_db, LEAST_GAIN_DB, _MOST_GAIN_DB) + np.log(_GAIN_STEP_DB)
    flat = change.log_ratio(rises_db[:, None])
    coloured = change.log_ratio(rises_db[:, None], _NOISE_SPREAD * rises_db[:, None])
    of_onset = Marginal.of(np.logaddexp(flat, coloured) + log_prior).log_odds
    excess_db = setting.level_excess[station].change_db
    new = _drowned(contrast, setting, station, np.fmax(change.change_db, excess_db), of_onset)
    lasting = _drowned(contrast, setting, station, excess_db, _LOG_PRIOR_OF_LASTING_NOISE)
    if lasting.value < LEAST_GAIN_DB:
        return new  # Without an excess it would only count health twice.
    return max(new, lasting, key=lambda each: each.log_odds)


def _drowned(
    contrast: Contrast, setting: Setting, station: int, rise_db: Array, log_odds: float
) -> Explanation:
    """Noise that raises the level by so much in each band shrinks the whitened waves by as much."""
    rows = contrast.layout.pairs_of(station)
    period_s = 2 * np.pi / contrast.templates.omega[rows]
    rise_db = np.fmax(rise_db, 0)
    at_waves_db = np.interp(np.log(period_s), np.log(setting.level_periods_s), rise_db)
    amplitude = 10 ** (-at_waves_db[..., None] / _DB_PER_DECADE)
    gain = contrast.gain(rows, contrast.unshifted.real[rows, :, None], amplitude)[:, 0]
    log_odds += float(gain.sum()) + setting.log_prior(Cause.LOCAL_NOISE)
    value_db = float(at_waves_db.mean())
    return Explanation(Cause.LOCAL_NOISE, (station,), log_odds, rows, gain, value=value_db)


def high_pass(omega: Array, corner_s: Array) -> Array:
    """A seismometer's response to velocity, s^2 / (s^2 + 2 h w s + w^2), at s = i omega."""
    s = 1j * omega
    corner_rad_s = 2 * np.pi / corner_s
    return np.asarray(s**2 / (s**2 + 2 * _DAMPING * corner_rad_s * s + corner_rad_s**2))


@cache
def _sensor_changes(
    band_s: Band, omega: tuple[float, ...], is_mild: bool
) -> tuple[Array, Array, Array]:
    """The old and new corners that are tried, as (trials, 1), and what undoes each one's phase."""
    shortest_s, longest_s = band_s
    near = np.geomspace(shortest_s, longest_s, 2 * _CORNERS)
    wide = np.geomspace(shortest_s / _CORNER_REACH, longest_s * _CORNER_REACH, _CORNERS)
    corners_s = np.concatenate([near, wide, [np.inf]])
    ends_s = np.append(wide[::2], np.inf)
    # One of the two sensors is taken from a coarse grid, since only their ratio shows.
    coarse_s, fine_s = (each.ravel() for each in np.meshgrid(ends_s, corners_s))
    old_s = np.concatenate([coarse_s, fine_s])[:, None]
    new_s = np.concatenate([fine_s, coarse_s])[:, None]
    middle = np.array(2 * np.pi / np.sqrt(shortest_s * longest_s))
    size_rad = np.abs(np.angle(high_pass(middle, new_s) / high_pass(middle, old_s))[:, 0])
    chosen = size_rad >= _MILD_PHASE_RAD
    if is_mild:
        is_beyond_band = np.minimum(old_s, new_s)[:, 0] > np.sqrt(shortest_s * longest_s)
        chosen = ~chosen & is_beyond_band & (size_rad >= _LEAST_SENSOR_PHASE_RAD)
    ratio = high_pass(np.array(omega), new_s[chosen]) / high_pass(np.array(omega), old_s[chosen])
    return old_s[chosen], new_s[chosen], np.exp(-1j * np.angle(ratio)).astype(np.complex64)


def _sensor_matches(
    contrast: Contrast, station: int, is_mild: bool
) -> tuple[Array, Array, Array, Array]:
    """The station's rows, the old and new corners, and the (rows, sides, trials) matches."""
    layout = contrast.layout
    rows = layout.pairs_of(station)
    omega, parts = contrast.by_frequency(rows)
    band_s = layout.lag_windows.bands_s[0]
    old_s, new_s, turn = _sensor_changes(band_s, tuple(omega.tolist()), is_mild)
    # The correlation holds the conjugate of A's spectrum.
    parts[layout.a[rows] == station] = parts[layout.a[rows] == station].conj()
    return rows, old_s, new_s, (parts @ turn.T).real


def long_period_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """The long periods have turned a little, by the sources or by a sensor that is much alike."""
    rows, old_s, new_s, match = _sensor_matches(contrast, station, is_mild=True)
    gain = contrast.gain(rows, match)
    log_prior = setting.log_prior(Cause.SOURCES) + _LOG_PRIOR_OF_MILD - np.log(len(old_s))
    marginal = Marginal.of(gain.sum(axis=0) + log_prior)
    best = marginal.best
    corner_s = float(old_s[best, 0]), float(new_s[best, 0])
    return Explanation(
        Cause.SOURCES, (station,), marginal.log_odds, rows, gain[:, best], corner_s=corner_s
    )


def response_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """Another sensor: the phase and the amplitude of a ratio of two high-pass filters."""
    rows, old_s, new_s, match = _sensor_matches(contrast, station, is_mild=False)
    gain = contrast.gain(rows, match)

    # The levels are tried only for the sensors whose phases fit best.
    trial_count = len(old_s)
    kept = np.argsort(-gain.sum(axis=0))[:_SENSORS_KEPT]
    match = match[..., kept]
    gain = gain[:, kept]
    old_s = old_s[kept]
    new_s = new_s[kept]
    level_omega = 2 * np.pi / setting.level_periods_s
    ratio = np.abs(high_pass(level_omega, new_s) / high_pass(level_omega, old_s))
    shape_db = _DB_PER_DECADE * np.log10(ratio)
    gains_db = np.arange(-_MOST_GAIN_DB, _MOST_GAIN_DB, _SENSOR_GAIN_STEP_DB)
    log_posterior = log_gaussian(gains_db, 0, _SENSOR_GAIN_SIGMA_DB) + np.log(_SENSOR_GAIN_STEP_DB)
    log_posterior = log_posterior + (gain.sum(axis=0) - np.log(trial_count))[:, None]
    predicted_db = shape_db[:, None] + gains_db[:, None]
    log_posterior += setting.level_change[station].log_ratio(predicted_db, _SENSOR_MISFIT_DB)
    marginal = Marginal.of(log_posterior.ravel())
    best = marginal.best // len(gains_db)
    log_odds = marginal.log_odds + setting.log_prior(Cause.RESPONSE, (station,))
    is_standing = setting.standing.get(station) is Cause.RESPONSE
    if gain[:, best].sum() < _LEAST_PHASE_EVIDENCE and not is_standing:
        log_odds = -np.inf
    middle_db = predicted_db[..., len(level_omega) // 2].ravel()
    return Explanation(
        Cause.RESPONSE,
        (station,),
        log_odds,
        rows,
        gain[:, best],
        match[..., best],
        value=marginal.mean(middle_db),
        sigma=marginal.sigma(middle_db),
        corner_s=(float(old_s[best, 0]), float(new_s[best, 0])),
    )


def oblique_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """The vertical takes in horizontal motion, which in a Rayleigh wave is a quarter cycle on.

    So each side turns by atan(slant * cos(azimuth of the axis - azimuth of the wave)) at every
    frequency, and the two sides turn opposite ways.
    """
    log_prior = setting.log_prior(Cause.OBLIQUE, (station,))
    return _slanted(contrast, setting, station, Cause.OBLIQUE, _SLANTS, log_prior)


def mild_slant_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """The same pattern, but no larger than the sources can make it."""
    log_prior = setting.log_prior(Cause.SOURCES) + _LOG_PRIOR_OF_MILD
    return _slanted(contrast, setting, station, Cause.SOURCES, _MILD_SLANTS, log_prior)


def _slanted(
    contrast: Contrast,
    setting: Setting,
    station: int,
    cause: Cause,
    slants: Array,
    log_prior: float,
) -> Explanation:
    rows, bearing_deg = bearings_deg(contrast, setting, station)
    azimuths_deg = np.arange(_SLANT_AZIMUTHS) * FULL_TURN_DEG / _SLANT_AZIMUTHS
    slant, azimuth_deg = (each.ravel() for each in np.meshgrid(slants, azimuths_deg))
    turn_rad = np.arctan(slant * np.cos(np.radians(azimuth_deg - bearing_deg[:, None])))
    turn_rad = np.stack([turn_rad, -turn_rad], axis=1)
    match = (contrast.unshifted[rows, :, None] * np.exp(1j * turn_rad)).real
    gain = contrast.gain(rows, match)
    marginal = Marginal.of(gain.sum(axis=0) + log_prior - np.log(len(slant)))
    best = marginal.best
    return Explanation(cause, (station,), marginal.log_odds, rows, gain[:, best], match[..., best])
