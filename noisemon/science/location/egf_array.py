"""Location by Green's functions interpolated across an array (Xie 2017, 6.3, method 1)."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import Array
from noisemon.science.location.coverage import FEWEST_STATIONS, azimuthal_gap_deg
from noisemon.science.location.group_times import Calibrated, Fan, Key, Scene, fit
from noisemon.science.location.measure import Picks
from noisemon.science.location.solution import Arrivals, Location, Point, UnlocatedError
from noisemon.science.location.spectra import Spectra, peak_position

_STEP, _HALF, _REACH = 0.05, 40, 30
"""Envelopes are sampled every _STEP periods, _HALF times each way, and slid by up to _REACH."""
_MOST_LEVERAGE = 2.0
"""The sum of the absolute weights, beyond which interpolation has become extrapolation."""


def locate_by_array(scene: Scene, first: Location, picked: Mapping[Key, Picks]) -> Location:
    """From the solution by group times, move the trial epicentre until it settles."""
    places = {path.source for key in picked for path in scene.fans[key].paths}
    towards = first.epicentre.to(*np.array(sorted(places)).T).azimuth_deg
    if len(places) < 3 or azimuthal_gap_deg(towards) > 180:
        reason = f"it needs three references around the event; in reach: {len(places)}"
        reason += ", all to one side" * (len(places) >= 3)
        raise UnlocatedError("skipped", reason)
    location = first
    for _ in range(3):
        trial = location
        parts = [_match(scene, key, picks, trial) for key, picks in picked.items()]
        if len({s for part in parts for s in part.arrivals.station}) < FEWEST_STATIONS:
            reason = "too few remote stations have good stacks with references on all sides"
            raise UnlocatedError("unconverged", reason)
        location = fit(parts, scene.start, scene.search, scene.measuring.depth_km)
        if location.epicentre.km_to(trial.epicentre) < 0.2 * location.ellipse.minor_km:
            break
    return location


def plane_weights(fan: Fan, epicentre: Point) -> Array:
    """(paths, periods) weights that give a plane's value at the epicentre, nearer references
    counting more. They are NaN at periods whose references do not surround it."""
    offsets_km, nearness = fan.offsets_km(epicentre), np.nan_to_num(fan.nearness(epicentre)).T
    design = np.column_stack([np.ones(len(offsets_km)), offsets_km / (offsets_km.std() + 1e-9)])
    root = np.sqrt(nearness)
    weight = np.linalg.pinv(root[..., None] * design)[:, 0] * root
    exact = np.abs(weight @ design - [1, 0, 0]).max(axis=1) < 1e-6
    return np.where(exact & (np.abs(weight).sum(axis=1) <= _MOST_LEVERAGE), weight.T, np.nan)


def _match(scene: Scene, key: Key, picks: Picks, trial: Location) -> Calibrated:
    """Slide the event's envelopes along those of the Green's function at the trial epicentre.

    Each reference's envelopes are moved to the trial distance at its own group velocities.
    """
    (remote, wave), fan, record = key, scene.fans[key], scene.records[key[0]]
    epicentre, periods_s = trial.epicentre, scene.measuring.periods_s
    weight, distance_km = plane_weights(fan, epicentre), epicentre.km_to(record.place)
    slowness_s_km, sigma_s, offset_km = fan.blend(weight, epicentre)
    travel_s = np.nan_to_num(distance_km * slowness_s_km)[:, None]
    spectra = Spectra(scene.measuring, max(np.nanmax(p.picks.time_s) for p in fan.paths))
    around_s = _STEP * periods_s[:, None] * np.arange(-_HALF - _REACH, _HALF + _REACH + 1)
    composite = np.zeros((len(periods_s), 2 * _HALF + 1))
    for path, share in zip(fan.paths, np.nan_to_num(weight), strict=True):
        further_s = np.nan_to_num((distance_km - path.distance_km) * path.slowness_s_km)[:, None]
        times_s = travel_s - further_s + around_s[:, _REACH:-_REACH]
        composite += share[:, None] * spectra.envelopes(
            spectra.of(path.green, 0, path.picks), times_s
        )
    trace = record.trace(wave, epicentre)
    assert trace is not None
    seen = spectra.envelopes(
        spectra.of(trace, record.start_s, picks), trial.time_s + travel_s + around_s
    )
    slid = sliding_window_view(seen**2, composite.shape[1], axis=1)
    lag_s = (
        (peak_position(np.einsum("pkt,pt->pk", slid, composite**2)) - _REACH) * _STEP * periods_s
    )
    time_s = np.where(picks.good, trial.time_s + travel_s[:, 0] + lag_s, np.nan)
    measured = periods_s, time_s, slowness_s_km, np.hypot(sigma_s, picks.sigma_s)
    return Calibrated(Arrivals.at(remote, record.place, wave, *measured), offset_km)
