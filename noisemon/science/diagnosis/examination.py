"""Gather the evidence on one suspected change, and have the causes compete for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.competition import Outcome, compete
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.explanation import Explanation, Setting
from noisemon.science.diagnosis.history import History, sum_of_days
from noisemon.science.diagnosis.illumination import new_wave_power
from noisemon.science.diagnosis.levels import Levels
from noisemon.science.diagnosis.scatter import Scatter, source_share
from noisemon.science.diagnosis.templates import Templates, denoised, in_chunks

_LEAST_BEFORE_DAYS = 1 / 5
_LEAST_BEFORE_TICKS = 2
"""A pair needs this much from before the change, or its template would be mostly noise."""

_LEAST_AFTER_TICKS = 0.3

_SHORT_REFERENCE_DAYS = 5
"""A shorter reference is worth topping up with the ticks of the onset's own day."""

_SUSPECTS = 3
"""Every cause is tried for the station that was screened, and for those that match worst."""

_DATED_BY_LEVEL = frozenset({Cause.GAIN, Cause.RESPONSE})

_ONSET_ROWS = 32
"""An onset is dated on at most so many pairs, those that gain most."""

_LOOK_BACK = 2
"""It is sought over this many times the span that the screening suggested, and a few ticks more."""
_EXTRA_TICKS = 6

_ONSET_LOG_ODDS = 2.0
"""Onsets that are less likely by under this lie within its uncertainty."""


@dataclass(frozen=True)
class Verdict:
    """What an examination found. Stations are numbered as in the network."""

    cause: Cause
    probability: Mapping[int, float]
    """For each station that has the cause, the probability of that."""
    cause_probability: float
    fault_probability: float
    """That any station has any fault."""
    blame: Mapping[int, float]
    """For each station that took part, that it has any fault."""
    runner_up: Cause
    mirror: tuple[int, ...]
    """The stations that may as well have the opposite fault."""
    onset: int
    onset_sigma_ticks: float
    is_sudden: bool
    ticks: float
    """How many ticks' worth of data it rests on."""
    pairs: int
    restored: float
    unchanged_match: float
    explanation: Explanation

    @property
    def stations(self) -> list[int]:
        """Those that have the cause."""
        return list(self.probability)


@dataclass(frozen=True)
class Question:
    """Has something changed at the station, from the start of the tick `onset` on?"""

    station: int
    onset: int
    is_sudden: bool = True
    """If not, the onset begins a day, and whole days are compared."""
    everywhere: bool = False
    """Whether any stations of the network may share the change, rather than only its partners."""
    before: range | None = None
    """The ticks to compare with, if not the whole reference up to the onset."""
    since: int | None = None
    """The first tick to look at, if the earlier ones since the onset are to be left out."""
    trend_log_odds: float | None = None
    """The odds that the run of the station's days gives to a fault of its clock."""
    standing: Cause | None = None
    """Why the station is being kept out, if it is."""


@dataclass(frozen=True)
class Examiner:
    """Examines changes in the data of one tick's history."""

    history: History
    scatter: Scatter
    levels: Levels

    def examine(self, question: Question, set_aside: Array) -> Verdict | None:
        """None without data on both sides of the onset. Stations `set_aside` take no part."""
        case = self._case(question, set_aside)
        if case is None:
            return None
        outcome = compete(case.contrast, case.setting)
        sigma_ticks = 1.0 if question.is_sudden else float(self.history.network.day_ticks)
        is_undated = question.is_sudden and question.since is None
        if outcome.best.cause in _DATED_BY_LEVEL and is_undated and not question.standing:
            ticks = case.setting.level_change[outcome.best.stations[0]].ticks
            question = replace(question, onset=self.history.now + 1 - ticks)
        elif is_undated and question.before is None and outcome.best_shift is not None:
            onset, sigma_ticks = self._dated(question, case, outcome.best_shift)
            if onset != question.onset:
                question = replace(question, onset=onset)
                case = self._case(question, set_aside)
                if case is None:
                    return None
                outcome = compete(case.contrast, case.setting)
        return _verdict(question, case, outcome, sigma_ticks, self.history.now + 1 - question.onset)

    def _case(self, question: Question, set_aside: Array) -> "_Case | None":
        history = self.history
        layout = history.layout
        station = layout.mask([question.station])
        inner = layout.with_partners(station) | question.everywhere
        rows = np.flatnonzero(layout.touching(inner) & ~layout.touching(set_aside & ~station))
        if not len(rows):
            return None
        stacks = [self._before_and_after(question, chunk) for chunk in in_chunks(rows)]
        before = Stack(*map(np.concatenate, zip(*(each[0] for each in stacks), strict=True)))
        after = Stack(*map(np.concatenate, zip(*(each[1] for each in stacks), strict=True)))
        day_ticks = history.network.day_ticks
        least_before = max(_LEAST_BEFORE_DAYS * day_ticks, _LEAST_BEFORE_TICKS)
        usable = (before.weight >= least_before) & (after.weight >= _LEAST_AFTER_TICKS)
        # Stations that no pair joins to this one cannot outvote it.
        joined = layout.joined_to(question.station, np.isin(layout.rows, rows[usable]))
        usable &= joined[layout.a[rows]]
        rows = rows[usable]
        if not len(rows):
            return None
        before = Stack(before.traces[usable], before.weight[usable])
        after = Stack(after.traces[usable], after.weight[usable])

        part, stations = layout.part(rows)
        colour = history.memory.colour
        clean = denoised(layout, rows, *before, colour)
        templates = Templates.of(part, clean, colour, sharp=False)
        series = history.series().of_pairs(rows)
        earlier = series.only(series.stop <= question.onset)
        sharp_promise = Templates.of(part, clean, colour).promise
        # The history's matches are with sharp templates, which promise less than plain ones.
        strength = history.strength(earlier, rows)
        strength *= templates.promise / np.maximum(sharp_promise, np.finfo(np.float32).tiny)
        share = source_share(after.weight / day_ticks) + source_share(before.weight / day_ticks)
        floor_rad = self.scatter.side_floor_rad[rows] * np.sqrt(share)[:, None]
        heading_deg = history.network.heading_deg[rows]
        is_neutral = ~layout.touching(station)[rows]
        new = new_wave_power(part, templates, colour, before, after)
        contrast = Contrast.of(
            part, templates, after, before.weight, strength, floor_rad, heading_deg, is_neutral, new
        )
        setting = self._setting(question, contrast, stations, inner, float(np.median(share)))
        return _Case(contrast, setting, rows, stations, strength, after.weight)

    def _before_and_after(self, question: Question, rows: Array) -> tuple[Stack, Stack]:
        history = self.history
        since = range(question.since or question.onset, history.now + 1)
        if question.before is not None:
            return history.summed(question.before, rows), history.summed(since, rows)
        day_ticks = history.network.day_ticks
        onset_day = question.onset // day_ticks
        numbers, days = history.stored_days(rows)
        before = sum_of_days(days, history.in_reference(days.weight) & (numbers < onset_day))
        if not question.is_sudden:
            later = sum_of_days(days, np.broadcast_to(numbers >= onset_day, days.weight.shape))
            memory = history.memory
            return before, Stack(
                later.traces + memory.today[rows], later.weight + memory.today_weight[rows]
            )
        if before.weight.min() < _SHORT_REFERENCE_DAYS * day_ticks:
            first = max(onset_day * day_ticks, int(history.ring_ticks[0]))
            that_day = history.summed(range(first, question.onset), rows)
            before = Stack(before.traces + that_day.traces, before.weight + that_day.weight)
        despite = history.layout.mask([question.station] if question.standing else [])
        return before, history.summed(since, rows, despite)

    def _setting(
        self, question: Question, contrast: Contrast, stations: Array, inner: Array, share: float
    ) -> Setting:
        history = self.history
        network = history.network
        own = int(np.searchsorted(stations, question.station))
        misfit = np.where(inner[stations], _misfit(contrast), -np.inf)
        worst = [each for each in np.argsort(-misfit).tolist() if inner[stations[each]]]
        suspects = (own, *[each for each in worst if each != own][: _SUSPECTS - 1])
        ticks = history.now + 1 - question.onset
        level_excess = {}
        level_change = {}
        for suspect in suspects:
            level_excess[suspect] = self.levels.excess(stations[suspect], ticks)
            level_change[suspect] = self.levels.step(stations[suspect], ticks)
            if not question.is_sudden or (question.standing and suspect == own):
                level_change[suspect] = level_excess[suspect]
        belief = history.believed_now()
        lines = (history.timeline.ongoing(station, Cause.CLOCK) for station in stations.tolist())
        return Setting(
            inner=inner[stations],
            suspects=suspects,
            lat=network.lat[stations],
            lon=network.lon[stations],
            trusted=network.trusted[stations],
            error_s=belief.error_s[stations],
            error_sigma_s=np.array([line.sigma if line else 0.0 for line in lines]),
            sign=belief.sign[stations],
            gain_db=belief.gain_db[stations],
            floor_s=self.scatter.station_floor_s[stations] * np.sqrt(share),
            is_sudden=question.is_sudden,
            threshold_s=network.least_error_s,
            runs_free=network.runs_free[stations],
            level_periods_s=network.level_periods_s,
            level_change=level_change,
            level_excess=level_excess,
            trend_log_odds=question.trend_log_odds,
            standing={own: question.standing} if question.standing else {},
        )

    def _dated(self, question: Question, case: "_Case", best: Explanation) -> tuple[int, float]:
        """The tick from which the explanation gains most over no change, and its sigma."""
        history = self.history
        layout = history.layout
        assert best.shift_s is not None
        chosen = np.sort(np.argsort(-best.gain)[:_ONSET_ROWS])
        local = best.rows[chosen]
        turn = best.sign * np.exp(1j * layout.omega * best.shift_s[chosen, :, None]) - 1
        filters = case.contrast.templates.spectra[local].conj() * turn
        filters = (filters * case.strength[local, :, None]).sum(axis=1) * (2 / layout.size)
        span = _LOOK_BACK * (history.now + 1 - question.onset) + _EXTRA_TICKS
        ticks = history.ring_ticks[-span:]
        despite = layout.mask([question.station] if question.standing else [])
        gains = []
        for tick in ticks.tolist():
            traces, _ = history.aligned(tick, case.rows[local], despite)
            gains.append(np.sum(layout.spectra(traces) * filters).real)
        from_then_on = np.cumsum(gains[::-1])[::-1]
        # Of equal onsets the last is taken, since a gap says nothing.
        place = len(ticks) - 1 - int(from_then_on[::-1].argmax())
        possible = (from_then_on >= from_then_on[place] - _ONSET_LOG_ODDS) & (np.array(gains) != 0)
        reach = np.abs(np.flatnonzero(possible) - place).max(initial=0)
        return int(ticks[place]), float(max(reach, 1))


@dataclass(frozen=True)
class _Case:
    """A contrast and its setting, with the network's numbers for their pairs and stations."""

    contrast: Contrast
    setting: Setting
    rows: Array
    stations: Array
    strength: Array
    after_weight: Array


def _misfit(contrast: Contrast) -> Array:
    """(stations,): the share of what its sides could give that they lack without a change."""
    layout = contrast.layout
    lacking = layout.at_both(-contrast.unchanged.sum(axis=1))
    return np.asarray(lacking / np.sqrt(layout.at_both(np.ones(len(layout.a)))))


def _verdict(
    question: Question, case: _Case, outcome: Outcome, sigma_ticks: float, span: int
) -> Verdict:
    best = outcome.best
    layout = case.contrast.layout
    rows = best.rows if len(best.rows) else layout.pairs_of(case.setting.suspects[0])
    return Verdict(
        cause=best.cause,
        probability={int(case.stations[each]): p for each, p in outcome.probability.items()},
        cause_probability=outcome.cause_probability,
        fault_probability=outcome.fault_probability,
        blame=dict(zip(case.stations.tolist(), outcome.blame.tolist(), strict=True)),
        runner_up=outcome.runner_up,
        mirror=tuple(case.stations[list(outcome.mirror)].tolist()),
        onset=question.onset,
        onset_sigma_ticks=sigma_ticks,
        is_sudden=question.is_sudden,
        ticks=min(float(case.after_weight[rows].max()), span),
        pairs=len(rows),
        restored=outcome.restored,
        unchanged_match=outcome.unchanged_match,
        explanation=best,
    )
