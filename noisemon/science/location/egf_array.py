"""Location by empirical Green's functions interpolated across an array (Xie 2017, 6.3, method 1).

References around the event give, for each remote station, the envelopes that a source at a trial
epicentre would send there. The event's envelopes are slid along those, and the lags locate it.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.coverage import FEWEST_STATIONS, azimuthal_gap_deg
from noisemon.science.location.event_data import EventData
from noisemon.science.location.group_times import Calibrated, fit
from noisemon.science.location.measure import Picks
from noisemon.science.location.reference_paths import ReferencePaths, RemoteWave
from noisemon.science.location.solution import Arrivals, Location, Status, UnlocatedError
from noisemon.science.location.spectra import Spectra, peak_position

_FEWEST_REFERENCES = 3
"""It takes three points to fix a plane."""
_MAX_TRIALS = 3
"""The trial epicentre starts at the solution by group times, so it has not far to go."""
_SETTLED_SHARE = 0.2
"""A move under this share of the ellipse's minor semi-axis is too small to matter."""

_STEP_PERIODS = 0.05
"""Envelopes are sampled this finely. They are a few periods long, so a parabola fits their peak."""
_HALF_WINDOW_STEPS = 40
"""Two periods either side of the arrival hold most of an envelope, and little noise."""
_MAX_LAG_STEPS = 30
"""The event's envelope is slid by up to 1.5 periods. One that peaks further off is not used."""

_MAX_LEVERAGE = 2.0
"""The sum of the absolute weights, beyond which interpolation has become extrapolation."""
_PLANE_TOLERANCE = 1e-6
"""Weights that reproduce a plane do so to rounding. Collinear references miss by far more."""
_TINY_KM = 1e-9
"""Keeps the scale of the offsets above zero where the only reference is at the epicentre."""


def locate_by_array(
    data: EventData, first: Location, picked: Mapping[RemoteWave, Picks]
) -> Location:
    """From `first`, the solution by group times, move the trial epicentre until it settles.

    `picked` are that solution's picks. Raises UnlocatedError unless references surround it.
    """
    _require_array([data.reference_paths[key] for key in picked], first.epicentre)
    location = first
    for _ in range(_MAX_TRIALS):
        trial = location
        parts = [_match_envelopes(data, key, picks, trial) for key, picks in picked.items()]
        _require_stations(parts)
        location = fit(parts, data.start, data.search, data.pick_settings.depth_km)
        move_km = location.epicentre.km_to(trial.epicentre)
        if move_km < _SETTLED_SHARE * location.ellipse.minor_km:
            break
    return location


def plane_weights(references: ReferencePaths, epicentre: Point) -> Array:
    """The weights, (paths, periods), that interpolate the references' values to the epicentre.

    They give the value there of the plane a + b east + c north that fits the references best, the
    nearer counting more. They are NaN at periods whose references do not surround the epicentre.
    """
    offsets_km = references.offsets_km(epicentre)
    scaled_offsets = offsets_km / (offsets_km.std() + _TINY_KM)
    design = np.column_stack([np.ones(len(offsets_km)), scaled_offsets])
    root_nearness = np.sqrt(np.nan_to_num(references.nearness(epicentre)).T)

    # The first row of each period's inverse gives a, which is the value at the epicentre.
    inverse = np.linalg.pinv(root_nearness[..., None] * design)
    weight = inverse[:, 0] * root_nearness

    # Weights that reproduce every plane sum to 1 and have their centroid at the epicentre.
    plane_error = np.abs(weight @ design - [1, 0, 0]).max(axis=1)
    leverage = np.abs(weight).sum(axis=1)
    interpolates = (plane_error < _PLANE_TOLERANCE) & (leverage <= _MAX_LEVERAGE)
    return np.where(interpolates, weight.T, np.nan)


def _require_array(reference_paths: Sequence[ReferencePaths], epicentre: Point) -> None:
    """Raise UnlocatedError unless the epicentre lies within the references' convex hull."""
    places = {path.reference_place for references in reference_paths for path in references.paths}
    reason = f"it needs three references around the event; in reach: {len(places)}"
    if len(places) < _FEWEST_REFERENCES:
        raise UnlocatedError(Status.SKIPPED, reason)
    lat, lon = np.array(sorted(places)).T
    if azimuthal_gap_deg(epicentre.to(lat, lon).azimuth_deg) > HALF_TURN_DEG:
        raise UnlocatedError(Status.SKIPPED, f"{reason}, all to one side")


def _require_stations(parts: Sequence[Calibrated]) -> None:
    stations = {station for part in parts for station in part.arrivals.station}
    if len(stations) < FEWEST_STATIONS:
        reason = "too few remote stations have good stacks with references on all sides"
        raise UnlocatedError(Status.UNCONVERGED, reason)


def _match_envelopes(data: EventData, key: RemoteWave, picks: Picks, trial: Location) -> Calibrated:
    """One station's arrivals: the times predicted from the trial source, plus the event's lags."""
    remote, wave = key
    references = data.reference_paths[key]
    record = data.records[remote]
    periods_s = data.pick_settings.periods_s
    spectra = Spectra(data.pick_settings, references.latest_arrival_s)

    weight = plane_weights(references, trial.epicentre)
    blend = references.blend(weight, trial.epicentre)
    distance_km = trial.epicentre.km_to(record.place)
    travel_s = np.nan_to_num(distance_km * blend.slowness_s_km)
    expected = _interpolated_envelopes(spectra, references, weight, distance_km, travel_s)

    predicted_s = trial.time_s + travel_s
    times_s = predicted_s[:, None] + _window_s(periods_s, _HALF_WINDOW_STEPS + _MAX_LAG_STEPS)
    observed = spectra.envelopes(spectra.of_record(record, wave, trial.epicentre, picks), times_s)

    time_s = np.where(picks.good, predicted_s + _lags_s(observed, expected, periods_s), np.nan)
    sigma_s = np.hypot(blend.sigma_s, picks.sigma_s)
    arrivals = Arrivals.at(
        remote, record.place, wave, periods_s, time_s, blend.slowness_s_km, sigma_s
    )
    return Calibrated(arrivals, blend.offset_km)


def _interpolated_envelopes(
    spectra: Spectra, references: ReferencePaths, weight: Array, distance_km: float, travel_s: Array
) -> Array:
    """The envelopes, (periods, times), of a source `distance_km` away, centred on `travel_s`.

    Each reference's envelopes are moved to that distance at its own group velocities.
    """
    window_s = _window_s(spectra.pick_settings.periods_s, _HALF_WINDOW_STEPS)
    envelopes = np.zeros(window_s.shape)
    for path, path_weight in zip(references.paths, np.nan_to_num(weight), strict=True):
        moveout_s = np.nan_to_num((distance_km - path.distance_km) * path.slowness_s_km)
        times_s = (travel_s - moveout_s)[:, None] + window_s
        spectrum = spectra.of(path.green, 0, path.picks)
        envelopes += path_weight[:, None] * spectra.envelopes(spectrum, times_s)
    return envelopes


def _window_s(periods_s: Array, steps: int) -> Array:
    """The times, (periods, 2 steps + 1), at which an envelope is sampled about its centre."""
    return np.asarray(_STEP_PERIODS * periods_s[:, None] * np.arange(-steps, steps + 1))


def _lags_s(observed: Array, expected: Array, periods_s: Array) -> Array:
    """How much later each observed envelope is than the expected one; NaN if out of reach.

    The envelopes are squared, so that their peaks count for more than their noisy flanks.
    """
    slid = sliding_window_view(observed**2, expected.shape[1], axis=1)
    correlation = np.einsum("pkt,pt->pk", slid, expected**2)  # period, lag k, time
    lag_steps = peak_position(correlation) - _MAX_LAG_STEPS
    return np.asarray(lag_steps * _STEP_PERIODS * periods_s)
