"""Let all causes compete for one change, and say how probable the winner is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.explanation import Explanation, Setting
from noisemon.science.diagnosis.likelihood import AMPLITUDE_SCATTER
from noisemon.science.diagnosis.path_causes import (
    exchange_explanations,
    medium_explanations,
    move_explanation,
)
from noisemon.science.diagnosis.sensor_causes import (
    gain_explanation,
    long_period_explanation,
    mild_slant_explanation,
    noise_explanation,
    oblique_explanation,
    response_explanation,
)
from noisemon.science.diagnosis.timing_causes import clock_explanations, reversal_explanations
from noisemon.science.diagnosis.unknown_causes import unknown_explanations

LEAST_RESTORED = 0.4
"""A cause must bring back this share of the waves. One that fits best but badly is no verdict."""

_NOISE_SQUARE = 4.0
"""So much of a lone side's squared match is put down to noise."""

_CLEAR_MATCH = 2.5
"""Sides that match this well have a phase that tells how restless the sources are."""

_MEDIAN_SQUARE = 0.455
"""The median of the square of a standard Gaussian."""

_PRIOR_SIDES = 4
"""The expected scatter counts as so many sides against the measured one."""

_USUAL_RESTLESSNESS = 1.25
"""If the phases scatter more than this, the causes compete again, with errors to match."""

_SITE_SPREAD_DB = 5.0
_LOG_PRIOR_OF_NEW_SITE = -1.0
_LOG_PRIOR_OF_VISIT = -6.0
"""How far the levels may move with a fault of another kind, and the odds that they do."""

_NO_CHANGE = frozenset({Cause.HEALTHY, Cause.SOURCES, Cause.LOCAL_NOISE})

_NEAR_LOG_ODDS = 4.0

_SAME_STEP_CYCLES = 0.25
"""Steps of a clock that differ by less are the same verdict. The next cycle is a rival."""


@dataclass(frozen=True)
class Outcome:
    """The best explanation of a change, with its stations numbered as in the contrast."""

    best: Explanation
    probability: Mapping[int, float]
    """For each of its stations, that this cause is at work there, and with about this value."""
    cause_probability: float
    """That this cause is at work anywhere."""
    fault_probability: float
    """That any station has any fault."""
    blame: Array
    """(stations,): that each has any fault."""
    best_shift: Explanation | None
    """The best explanation that only shifts the waves and is worth dating, if any comes near."""
    runner_up: Cause
    mirror: tuple[int, ...]
    """The stations whose opposite fault would explain the data as well, if they are as likely."""
    restored: float
    """The share of their usual size that the waves have under it."""
    unchanged_match: float
    """The same share, for the same pairs, if nothing has changed."""


def compete(contrast: Contrast, setting: Setting) -> Outcome:
    """Weigh every explanation by its prior and by its likelihood, summed over its parameters."""
    explanations = _explanations(contrast, setting)
    best = max(explanations, key=lambda each: each.log_odds)
    restlessness = _restlessness(contrast, best) if best.cause.is_fault else 1
    if restlessness > _USUAL_RESTLESSNESS:
        contrast = contrast.with_more_noise(restlessness)
        explanations = _explanations(contrast, setting)
        best = max(explanations, key=lambda each: each.log_odds)
    best = _first_of_equals(best, explanations)
    is_lifted = setting.trend_log_odds is not None
    rivals = [e for e in explanations if is_lifted or not _is_independent(e, best, contrast)]
    weights = np.exp([each.log_odds - best.log_odds for each in rivals])
    weights /= weights.sum()

    by_cause = dict.fromkeys(Cause, 0.0)
    at_station = np.zeros(contrast.layout.stations)
    blame = np.zeros(contrast.layout.stations)
    for each, weight in zip(rivals, weights.tolist(), strict=True):
        by_cause[each.cause] += weight
        blame[list(each.stations)] += weight * each.cause.is_fault
        if _agree(each, best, contrast):
            at_station[list(each.stations)] += weight
    others = [each for each in rivals if each.cause is not best.cause] or explanations
    suspect = setting.suspects[0]
    shifts = [each for each in rivals if _is_worth_dating(each, best)]
    is_suspects = best.cause.is_fault and not setting.standing
    own_rows = best.rows if is_suspects else contrast.layout.pairs_of(suspect)
    unchanged = _restored(contrast, own_rows, contrast.unshifted.real[own_rows])
    return Outcome(
        best=best,
        probability={station: min(float(at_station[station]), 1) for station in best.stations},
        cause_probability=min(by_cause[best.cause], 1),
        fault_probability=sum(p for cause, p in by_cause.items() if cause.is_fault),
        blame=blame,
        best_shift=max(shifts, key=lambda each: each.log_odds, default=None),
        runner_up=max(others, key=lambda each: each.log_odds).cause,
        mirror=_mirror(best, rivals),
        restored=unchanged if best.match is None else _restored(contrast, best.rows, best.match),
        unchanged_match=unchanged,
    )


def _is_worth_dating(explanation: Explanation, best: Explanation) -> bool:
    """A better onset may yet make it win, unless the winner is a fault that shifts nothing."""
    if explanation.shift_s is None or (best.cause.is_fault and best.shift_s is None):
        return False
    matters = explanation.cause.is_fault or (explanation is best and best.cause is Cause.MEDIUM)
    return matters and explanation.log_odds > best.log_odds - _NEAR_LOG_ODDS


def _explanations(contrast: Contrast, setting: Setting) -> list[Explanation]:
    explanations = [
        *clock_explanations(contrast, setting),
        *reversal_explanations(contrast, setting),
        *medium_explanations(contrast, setting),
        *exchange_explanations(contrast, setting),
    ]
    for station in setting.suspects:
        explanations.append(move_explanation(contrast, setting, station))
        explanations.append(response_explanation(contrast, setting, station))
        explanations.append(long_period_explanation(contrast, setting, station))
        explanations.append(mild_slant_explanation(contrast, setting, station))
        explanations.append(oblique_explanation(contrast, setting, station))
        explanations.append(noise_explanation(contrast, setting, station))
        if setting.is_sudden:
            explanations.append(gain_explanation(contrast, setting, station))
    explanations += unknown_explanations(contrast, setting)
    explanations = _with_site_noise(explanations, setting)
    return _with_trend([_if_it_fits(contrast, each) for each in explanations], setting)


def _with_site_noise(explanations: list[Explanation], setting: Setting) -> list[Explanation]:
    """A fault that says nothing of the levels may still have come with a change in them.

    Another site has other noise, and so may a station that has just been visited.
    """
    any_change = {
        station: float(change.log_ratio(np.zeros_like(change.change_db), _SITE_SPREAD_DB))
        for station, change in setting.level_change.items()
    }

    def log_factor(each: Explanation) -> float:
        if not each.cause.is_fault or each.cause in {Cause.GAIN, Cause.RESPONSE}:
            return 0.0
        log_prior = _LOG_PRIOR_OF_NEW_SITE if each.cause.keeps_out else _LOG_PRIOR_OF_VISIT
        ratios = [any_change[station] for station in each.stations if station in any_change]
        return float(np.logaddexp(0, log_prior + np.array(ratios)).sum())

    return [replace(each, log_odds=each.log_odds + log_factor(each)) for each in explanations]


def _is_no_change(explanation: Explanation) -> bool:
    """A turn of the long periods is harmless too, but it is a change that the days would show."""
    return explanation.cause in _NO_CHANGE and explanation.corner_s is None


def _with_trend(explanations: list[Explanation], setting: Setting) -> list[Explanation]:
    """Let the run of days say whether the suspect has changed, and the contrast what has.

    All faults gain alike, until the suspect's clock has the odds that the days give it.
    """
    own = (setting.suspects[0],)
    clock = [e.log_odds for e in explanations if e.cause is Cause.CLOCK and e.stations == own]
    if setting.trend_log_odds is None or not clock:
        return explanations
    harmless = [each.log_odds for each in explanations if _is_no_change(each)]
    odds = np.logaddexp.reduce(clock) - np.logaddexp.reduce(harmless)
    lift = max(setting.trend_log_odds - float(odds), 0)

    def is_in_the_days(each: Explanation) -> bool:
        """The daily errors are solved with a common stretch, so that is not what they show."""
        is_common_stretch = each.cause is Cause.MEDIUM and len(each.stations) > 1
        return not _is_no_change(each) and not is_common_stretch

    return [
        replace(each, log_odds=each.log_odds + lift * is_in_the_days(each)) for each in explanations
    ]


def _restored(contrast: Contrast, rows: Array, match: Array) -> float:
    """The weighted mean over the pairs of their match over its expectation.

    One side may make up for the other, since the noise can come from either end. No pair makes up
    for another, beyond the one sigma that keeps weak pairs from being biased low.
    """
    expected = np.linalg.norm(contrast.expected[rows], axis=1)
    weights = expected**2 / (1 + (AMPLITUDE_SCATTER * expected) ** 2)
    projected = (match * contrast.expected[rows]).sum(axis=1) / expected
    clearest = np.sqrt(np.maximum(np.maximum(match, 0).max(axis=1) ** 2 - _NOISE_SQUARE, 0))
    found = np.where(clearest > 0, np.maximum(projected, clearest), projected)
    return float(np.sum(weights * np.minimum(found, expected + 1) / expected) / np.sum(weights))


def _if_it_fits(contrast: Contrast, explanation: Explanation) -> Explanation:
    """A cause that leaves the waves lost has only shown that something is wrong."""
    if explanation.match is None or not len(explanation.rows):
        return explanation
    if _restored(contrast, explanation.rows, explanation.match) >= LEAST_RESTORED:
        return explanation
    is_stations_own = explanation.cause.is_fault and len(explanation.stations) <= 2
    cause = Cause.UNEXPLAINED if is_stations_own else Cause.SOURCES
    return replace(explanation, cause=cause, match=None, shift_s=None, value=0.0, sigma=0.0)


def _restlessness(contrast: Contrast, best: Explanation) -> float:
    """How much more the phases scatter about the best explanation than they should: at least 1."""
    match = contrast.unshifted.copy()
    if best.shift_s is not None:
        match[best.rows] = best.sign * contrast.shifted(best.rows, best.shift_s)
    elif best.cause.keeps_out:
        match[best.rows] = 0
    squares = match.imag[match.real >= _CLEAR_MATCH] ** 2
    if not len(squares):
        return 1.0
    measured = np.median(squares) / _MEDIAN_SQUARE
    return float(max((len(squares) * measured + _PRIOR_SIDES) / (len(squares) + _PRIOR_SIDES), 1))


def _is_independent(other: Explanation, best: Explanation, contrast: Contrast) -> bool:
    """Whether the other holds without the best one's pairs, and so is a second change."""
    if not best.stations or not set(other.stations).isdisjoint(best.stations):
        return False
    explained = contrast.layout.mask(best.stations)
    shared = contrast.layout.touching(explained)[other.rows]
    own_gain = other.gain[~shared].sum()
    is_by_levels = other.cause in {Cause.GAIN, Cause.LOCAL_NOISE}
    return bool((own_gain > 0 or is_by_levels) and other.log_odds - other.gain[shared].sum() > 0)


def _agree(one: Explanation, other: Explanation, contrast: Contrast) -> bool:
    if one.cause is not other.cause or one.sign != other.sign:
        return False
    near_s = _SAME_STEP_CYCLES * contrast.period_s
    return one.cause is not Cause.CLOCK or abs(one.value - other.value) < near_s


def _first_of_equals(best: Explanation, explanations: Sequence[Explanation]) -> Explanation:
    """Of two mirror images always the same one, so that the verdict does not flip between them."""
    others = _mirror(best, explanations)
    if not others or best.stations < others:
        return best
    mirrored = (
        each for each in explanations if each.cause is best.cause and each.stations == others
    )
    return max(mirrored, key=lambda each: each.log_odds)


def _mirror(best: Explanation, rivals: Sequence[Explanation]) -> tuple[int, ...]:
    """The other stations of a rival that changes the same pairs, and is about as likely."""
    for each in rivals:
        is_opposite = each.cause is best.cause and set(each.stations).isdisjoint(best.stations)
        is_level = best.log_odds - each.log_odds < 1
        if is_opposite and is_level and np.array_equal(each.rows, best.rows):
            return each.stations
    return ()
