"""Which stations are to blame, when a fault shows at both ends of each pair."""

from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout
from noisemon.science.diagnosis.inherited.causes import Verdict, weigh_causes
from noisemon.science.diagnosis.inherited.neighbourhood import Neighbourhoods
from noisemon.science.diagnosis.inherited.result import Cause, Inherited

ROUNDS = 4
"""How often suspects are set aside and their partners judged again. It bounds the time taken, and
how many faults can be told apart among stations that are all paired with each other."""

PROBABLE = 0.5
"""A cause above this probability outweighs all others together."""

MAX_SIGMA_PERIODS = 0.25
"""An error is given only if its sigma is below this share of the band's middle period. Beyond it,
the cycle is in doubt."""

NO_PAIRS = "None of its pairs has data yet."
ONLY_SUSPECTS = "All of its partners are themselves suspected of a fault."
NO_FIT = "Its pairs show no waves that fit the distances to its partners."
AMBIGUOUS = "Its pairs are too weak, or too one-sided, to fix the error."
SHARED = "Its pairs cannot tell whether it or a partner is wrong."
OTHER_CAUSE = {
    Cause.POLARITY: "Its polarity seems reversed, which must be mended before its clock is judged.",
    Cause.POSITION: "Its coordinates seem wrong, which must be mended before its clock is judged.",
}


def inherited_faults(
    layout: Layout, stack: Array, hours: Array, lat: Array, lon: Array, trusted: Array
) -> list[Inherited]:
    """Judge every station, in order, by the shape of its pairs' stacks.

    `stack` is ZZ, (pairs, lags), in any unit: the noise is measured in it. Pairs whose `hours` are
    0 are ignored. `lat` and `lon` in degrees, and the mask `trusted`, are (stations,). An error is
    stamp minus true time, and moves a stack by error_B - error_A. It is counted from the majority,
    unless the trusted stations all disagree with that.
    """
    around = Neighbourhoods.of(layout, stack, hours, lat, lon)
    max_lag_s = float(layout.lag_windows.lags_s[-1])
    aside = np.zeros(layout.stations, bool)
    verdicts: dict[int, Verdict] = {}
    pairs = np.zeros(layout.stations, int)
    log_odds = np.full(layout.stations, -np.inf)
    log_rivals = np.full(layout.stations, -np.inf)
    waiting = set(range(layout.stations))
    suspects: list[int] = []
    for turn in range(ROUNDS + 1):
        before = log_odds.copy()
        for station in waiting:
            pairs[station] = len(around.partners(station, aside))
            verdicts.pop(station, None)
            log_odds[station] = -np.inf
            if pairs[station]:
                verdicts[station] = weigh_causes(around.evidence(station, aside), max_lag_s)
                log_odds[station] = verdicts[station].log_odds
        for station in suspects:
            # A partner is a rival as far as setting this station aside has cleared it.
            partners = around.partners(station, aside)
            lost = before[partners] - np.logaddexp(0, log_odds[partners])
            log_rivals[station] = np.logaddexp.reduce(lost, initial=-np.inf)
        suspects = _clearest(around, log_odds, aside)
        if not suspects or turn == ROUNDS:
            break
        aside[suspects] = True
        waiting = {int(each) for station in suspects for each in around.partners(station, aside)}
    log_rivals[~aside & (log_odds > 0)] = log_odds[~aside & (log_odds > 0)]

    period_s = float(np.sqrt(np.prod(layout.lag_windows.bands_s[0])))
    found = []
    for station in range(layout.stations):
        if station in verdicts:
            count = int(pairs[station])
            found.append(_report(station, count, verdicts[station], log_rivals[station], period_s))
        else:
            paired = len(around.partners(station, np.zeros_like(aside)))
            reason = ONLY_SUSPECTS if paired else NO_PAIRS
            found.append(Inherited(station, 0, dict.fromkeys(Cause, 0.0), reason=reason))
    return found


def _clearest(around: Neighbourhoods, log_odds: Array, aside: Array) -> list[int]:
    """The stations that are probably faulty, and more clearly so than any partner."""
    suspects: list[int] = []
    for station in np.flatnonzero((log_odds > 0) & ~aside).tolist():
        partners = around.partners(station, aside)
        clearest = log_odds[station] >= log_odds[partners].max(initial=-np.inf)
        if clearest and not np.isin(partners, suspects).any():
            suspects.append(station)
    return suspects


def _report(
    station: int, pairs: int, verdict: Verdict, log_rivals: float, period_s: float
) -> Inherited:
    log_total = verdict.log_sound + np.logaddexp.reduce([0, verdict.log_odds, log_rivals])
    probabilities = {
        cause: float(np.exp(weight - log_total)) for cause, weight in verdict.log_weights.items()
    }
    found = Inherited(station, pairs, probabilities)
    if probabilities[Cause.POSITION] > PROBABLE and verdict.moved_km:
        east_km, north_km = verdict.moved_km.value.tolist()
        sigma_km = verdict.moved_km.sigma
        found = replace(found, east_km=east_km, north_km=north_km, position_sigma_km=sigma_km)
    for cause, reason in OTHER_CAUSE.items():
        if probabilities[cause] > PROBABLE:
            return replace(found, reason=reason)
    if sum(probabilities.values()) < PROBABLE:
        return replace(found, reason=SHARED if log_rivals > 0 else NO_FIT)
    if verdict.error_s.sigma > MAX_SIGMA_PERIODS * period_s:
        return replace(found, reason=AMBIGUOUS)
    return replace(found, error_s=verdict.error_s.value.item(), sigma_s=verdict.error_s.sigma)
