"""Which stations are to blame, when a fault shows at both ends of each pair.

The clearest suspects are set aside with their pairs, and their partners are judged again without
them. A partner that this clears was a rival explanation of the same pairs.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.causes import Verdict, weigh_causes
from noisemon.science.diagnosis.inherited.neighbourhood import Neighbourhoods
from noisemon.science.diagnosis.inherited.result import Cause

ROUNDS = 4
"""How often suspects are set aside. It bounds the time taken, and how many faults can be named
among stations that are all paired with each other."""


@dataclass
class Case:
    """Where the judgement of one station stands."""

    pairs: int = 0
    verdict: Verdict | None = None
    """None without any pair."""
    log_rivals: float = -np.inf
    """The log odds that a partner's fault explains its pairs instead."""

    @property
    def log_odds(self) -> float:
        """Of a named fault, if its partners are healthy."""
        return self.verdict.log_odds if self.verdict else -np.inf

    def probabilities(self) -> dict[Cause, float]:
        """Of each cause. What goes to the rivals is left out, as "none fits" is."""
        if self.verdict is None:
            return dict.fromkeys(Cause, 0.0)
        log_all = np.logaddexp.reduce([0, self.log_odds, self.log_rivals])
        log_total = self.verdict.log_unblamed + log_all
        weights = self.verdict.log_weights
        return {cause: float(np.exp(weight - log_total)) for cause, weight in weights.items()}


def settle_blame(around: Neighbourhoods) -> list[Case]:
    """The case of every station, in order."""
    aside = np.zeros(around.layout.stations, bool)
    cases = [_judge(around, station, aside) for station in range(len(aside))]
    for _ in range(ROUNDS):
        before = np.array([case.log_odds for case in cases])
        suspects = _clearest(around, before, aside)
        aside[suspects] = True
        partners = {suspect: around.partners(suspect, aside).tolist() for suspect in suspects}
        for station in set().union(*partners.values()):
            cases[station] = _judge(around, station, aside)
        for suspect, own in partners.items():
            cleared = [before[each] - np.logaddexp(0, cases[each].log_odds) for each in own]
            cases[suspect].log_rivals = float(np.logaddexp.reduce(cleared, initial=-np.inf))
    # A suspect whose turn never came has not been told from its partners, so it is an even bet.
    for station in np.flatnonzero(~aside):
        if cases[station].log_odds > 0:
            cases[station].log_rivals = cases[station].log_odds
    return cases


def _judge(around: Neighbourhoods, station: int, aside: Array) -> Case:
    pairs = len(around.partners(station, aside))
    if not pairs:
        return Case()
    max_lag_s = float(around.layout.lag_windows.lags_s[-1])
    return Case(pairs, weigh_causes(around.evidence(station, aside), max_lag_s))


def _clearest(around: Neighbourhoods, log_odds: Array, aside: Array) -> list[int]:
    """The stations that are probably faulty, and more clearly so than any partner."""
    suspects: list[int] = []
    for station in np.flatnonzero((log_odds > 0) & ~aside).tolist():
        partners = around.partners(station, aside)
        clearest = log_odds[station] >= log_odds[partners].max(initial=-np.inf)
        if clearest and not np.isin(partners, suspects).any():
            suspects.append(station)
    return suspects
