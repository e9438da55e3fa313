"""Fit a faulty clock's course anew, from its errors over all the time that is remembered.

Errors are measured against the reference, and that may hold some of the fault. So they are known
only up to a constant, which the station's first data fix: the clock had its inherited error then,
or none. That is why a drift from the first day needs no clean reference (Hable et al. 2018).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.estimates import unsteady
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.lines import BREAK_COST, Partition, Piece, Points, Shape, partition
from noisemon.science.diagnosis.network import SHORT_HOURS
from noisemon.science.diagnosis.scatter import DAY_LONG, Scatter, solved
from noisemon.science.diagnosis.timeline import Segment, first_of_run
from noisemon.times import DAY, DAY_S, SECOND

_HARMLESS_SHARE = 0.75
"""A piece that stays under this share of the threshold is no fault."""

_LEAST_SIGMA_SHARE = 1 / 8
"""No day is trusted to less than this share of the threshold: a misfit so small is not worth a
piece of its own."""

_MOST_SIGMA_PERIODS = 1.0
"""A point with a larger sigma, in longest periods, has measured nothing."""

_HEALTH_SIGMAS = 2
"""A clock is shown to be right if it is under the threshold by this many sigmas,"""
_REPAIR_SIGMAS = 4
"""or if it has left its faulty line by this many."""

_INHERITED_SIGMAS = 2.5
"""What is left of an inherited error after a repair is put down to its sigma up to this."""

_NEIGHBOURHOOD = 3
_STRAY_SIGMAS = 2

_DATUM_TRIALS = 5
"""So many lengths of the first stretch are tried for the zero."""

_UNSEEN_START_DAYS = 0.2
"""A drift that began this long after the first data would look the same."""

_MOST_UNSEEN_NS = 2 * DAY
"""A line that began longer before the first point is kept as it is, until the points leave it."""

_SETTLED_LINE = 2
"""Its place among the lines that cost nothing."""


def measured_points(history: History, scatter: Scatter, stations: Sequence[int]) -> list[Points]:
    """Each station's errors: by the day where they are old, and by short stacks where new."""
    network = history.network
    series = history.series()
    strength = history.strength(series)
    breaks_ns = [time_ns for each in stations for time_ns in history.timeline.clock_breaks_ns(each)]
    break_ticks = np.rint(np.array(breaks_ns) / network.tick_ns)
    is_short = series.first % network.ticks(SHORT_HOURS) == 0
    series = series.where(~history.layout.touching(unsteady(history, series)))
    blocks = series.merged(is_short | np.isin(series.first, break_ticks))
    # The sources' bias lasts for a day, so the blocks of one day share that variance.
    per_day = np.maximum(network.day_ticks / (blocks.stop - blocks.first), 1)
    floor_rad = scatter.weighting_floor_rad(history) * np.sqrt(per_day)[:, None]
    _, solution = solved(history, blocks, floor_rad, strength)
    believed_s = _mean_believed_s(history, blocks.first, blocks.stop)
    most_sigma_s = _MOST_SIGMA_PERIODS * history.layout.lag_windows.bands_s[0][1]
    least_variance_s2 = (_LEAST_SIGMA_SHARE * network.least_error_s) ** 2 * per_day
    points = []
    for station in stations:
        variance_s2 = solution.sigma_s[station] ** 2 * scatter.variance_scale[station, DAY_LONG]
        measured = variance_s2 < most_sigma_s**2
        first = np.maximum(blocks.first, history.memory.first_tick[station])
        variance_s2 = variance_s2[measured] + least_variance_s2[measured]
        residual_s = solution.error_s[station, measured]
        own = Points(
            start=first[measured] * (network.tick_ns / DAY),
            stop=blocks.stop[measured] * (network.tick_ns / DAY),
            error_s=believed_s[station, measured] + residual_s,
            sigma_s=np.sqrt(variance_s2 + _stray_variance_s2(residual_s, variance_s2)),
        )
        points.append(own)
    return points


def _stray_variance_s2(residual_s: Array, variance_s2: Array) -> Array:
    """What a point adds to its variance by lying far from the median of it and its neighbours."""
    if len(residual_s) < _NEIGHBOURHOOD:
        return np.zeros(len(residual_s))
    medians_s = np.median(sliding_window_view(residual_s, _NEIGHBOURHOOD), axis=1)
    stray_s = residual_s - np.pad(medians_s, _NEIGHBOURHOOD // 2, mode="edge")
    return np.asarray(np.maximum(stray_s**2 - _STRAY_SIGMAS**2 * variance_s2, 0))


def _mean_believed_s(history: History, first: Array, stop: Array) -> Array:
    """(stations, blocks): the mean of the errors that were taken out of consecutive blocks."""
    error_s = history.believed(np.arange(first[0], stop[-1])).error_s
    return np.asarray(np.add.reduceat(error_s, first - first[0], axis=1) / (stop - first))


@dataclass(frozen=True)
class Course:
    """A station's present clock segments and its points, from which new segments are fitted."""

    lines: Sequence[Segment]
    points: Points
    first_ns: int
    """When the station's data begin."""
    is_anchored: bool
    """Whether the points go back that far."""
    threshold_s: float
    tick_ns: int
    synchronised_ns: int | None = None

    def refitted(self) -> list[Segment]:
        """All the station's clock segments. A fault that lasts ends only on evidence of health."""
        if not self._has_seen_latest_line():
            return list(self.lines)
        points = self._from_datum() if self.is_anchored else self.points
        pieces = self._pieces(points, may_be_right=True)
        if not self._is_harmless(points, pieces[-1]):
            return self._segments(points, pieces, lasts=True)
        still_faulty = self._segments(points, self._pieces(points, may_be_right=False), lasts=True)
        if not self._is_shown_right(points, pieces[-1]):
            return still_faulty
        mended = self._segments(points, pieces, lasts=False)
        is_recorded = mended and mended[-1].stop_ns > first_of_run(self.lines).onset_ns
        if is_recorded or self._is_just_mended:
            return mended
        # The fault was never more than chance. Its segment stays, with what little there is to it.
        *earlier, last = still_faulty
        return [*earlier, last.ended(self._ns(points.stop[-1]), self.tick_ns / SECOND)]

    def _has_seen_latest_line(self) -> bool:
        """Until a point lies after the latest break, the examination's estimate is the best."""
        latest_ns = max(each.end_ns or each.onset_ns for each in self.lines)
        return len(self.points) > 1 and bool(self.points.day[-1] * DAY > latest_ns)

    @property
    def _is_just_mended(self) -> bool:
        latest = self.lines[-1]
        is_small = abs(latest.value) < _HARMLESS_SHARE * self.threshold_s
        return latest.sudden and is_small and not latest.drift_s_per_day

    @property
    def _oldest(self) -> Segment | None:
        """The segment that holds when the points begin."""
        time_ns = self._ns(self.points.start[0])
        return next((each for each in self.lines if each.onset_ns <= time_ns < each.stop_ns), None)

    @property
    def _settled(self) -> Segment | None:
        """The oldest segment, if so much of it lies before the points that it is not refitted."""
        oldest = self._oldest
        if oldest is None or self.is_anchored:
            return None
        is_old = self._ns(self.points.start[0]) - oldest.onset_ns > _MOST_UNSEEN_NS
        return oldest if is_old or oldest.is_inherited else None

    @property
    def _inherited(self) -> Segment | None:
        """The segment with the error that the clock had from the first, if it had one."""
        first = self.lines[0]
        is_free_running = self.synchronised_ns is not None
        return first if first.is_inherited and first.value and not is_free_running else None

    def _known_s(self) -> list[Array]:
        """The lines that cost nothing: the level from which ramps start, zero, and an old line."""
        zero_s = np.zeros(len(self.points))
        if self.is_anchored:
            return [zero_s + (self._inherited.value if self._inherited else 0), zero_s]
        if self._settled is None:
            return [zero_s, zero_s]
        return [zero_s, zero_s, self._settled.at(self.points.day * DAY)]

    def _break_costs(self) -> Array:
        """A break is free before the first point, and where the correlations have shown one.

        So is one that has lasted into the older half of the points. Otherwise it would give way to
        a line from the first point, as the points before it are forgotten.
        """
        older_ns = 0 if self.is_anchored else self._ns(self.points.day[[0, -1]].mean())
        costs = np.full(len(self.points), BREAK_COST)
        costs[0] = 0
        for each in self.lines:
            seen_ns = [each.onset_ns] if each.sudden or each.onset_ns < older_ns else []
            for time_ns in seen_ns:
                place = np.searchsorted(self.points.day * DAY, time_ns)
                costs[place : place + 1] = 0
        return costs

    def _pieces(self, points: Points, may_be_right: bool) -> list[Piece]:
        known_s = self._known_s()
        faulty = [line for line, values_s in enumerate(known_s) if values_s.any()]
        last_known = range(len(known_s)) if may_be_right else faulty
        return partition(points, self._break_costs(), known_s, last_known).pieces

    def _from_datum(self) -> Points:
        """The points, moved so that they begin at the inherited error.

        The zero is the level of their first stretch, or where a line through that stretch begins.
        Stretches of several lengths are tried, and the zero that gives the best partition is kept.
        """
        known_s = self._known_s()
        break_costs = self._break_costs()

        def moved(datum_s: float) -> Points:
            return replace(self.points, error_s=self.points.error_s - datum_s + known_s[0])

        def fitted(datum_s: float) -> Partition:
            return partition(moved(datum_s), break_costs, known_s, range(len(known_s)))

        lengths = np.unique(np.geomspace(1, len(self.points), _DATUM_TRIALS).round().astype(int))
        trials_s = [self._datum_s(n, drifts) for n in lengths.tolist() for drifts in (False, True)]
        first, *_ = min(map(fitted, dict.fromkeys(trials_s)), key=lambda each: each.cost).pieces
        return moved(self._datum_s(first.stop, drifts=bool(first.drift_s_per_day)))

    def _datum_s(self, count: int, drifts: bool) -> float:
        """The error at the first data, going by that many of the first points."""
        days = self.points.day[:count] - self.first_ns / DAY
        error_s = self.points.error_s[:count]
        weight = 1 / self.points.sigma_s[:count]
        if drifts and count > 1:
            return float(np.polyfit(days, error_s, 1, w=weight)[1])
        return float(np.average(error_s, weights=weight**2))

    def _values_s(self, points: Points, piece: Piece) -> Array:
        """The piece's errors at its first and its last point."""
        ends = [piece.first, piece.stop - 1]
        if piece.shape is Shape.KNOWN:
            return np.asarray(self._known_s()[piece.known][ends])
        days = points.stop[ends] - points.start[piece.first]
        return np.asarray(piece.offset_s + piece.drift_s_per_day * days)

    def _is_harmless(self, points: Points, piece: Piece) -> bool:
        least_s = _HARMLESS_SHARE * self.threshold_s
        if piece.shape is Shape.OFFSET and piece.first and self._inherited:
            least_s = max(least_s, _INHERITED_SIGMAS * self._inherited.sigma)
        return bool(np.abs(self._values_s(points, piece)).max() < least_s)

    def _is_shown_right(self, points: Points, piece: Piece) -> bool:
        own = slice(piece.first, piece.stop)
        weight = points.sigma_s[own] ** -2.0
        mean_s = np.average(points.error_s[own], weights=weight)
        sigma_s = weight.sum() ** -0.5
        if abs(mean_s) + _HEALTH_SIGMAS * sigma_s < self.threshold_s and piece.first:
            return True
        # An examination has seen the clock jump back, and the points do not gainsay it.
        if self._is_just_mended and abs(mean_s) < self.threshold_s:
            return True
        before_ns = self._ns(points.start[piece.first]) - 1
        earlier = [each for each in self.lines if each.onset_ns <= before_ns] or self.lines
        faulty_s = np.average(earlier[-1].at(points.day[own] * DAY), weights=weight)
        return bool(abs(faulty_s - mean_s) > _REPAIR_SIGMAS * sigma_s)

    def _segments(self, points: Points, pieces: list[Piece], lasts: bool) -> list[Segment]:
        begin_ns = self._ns(points.start[0])
        settled = [each for each in self.lines if each.stop_ns <= begin_ns]
        oldest = self._settled
        if oldest and (pieces[0].shape, pieces[0].known) != (Shape.KNOWN, _SETTLED_LINE):
            settled.append(oldest.ended(begin_ns, DAY_S))
        segments = []
        for piece in pieces:
            is_last = piece is pieces[-1]
            if self._is_harmless(points, piece) and not (is_last and lasts):
                continue
            segment = self._segment(points, piece)
            if not is_last:
                end_ns, sigma_s, _ = self._boundary(points, piece.stop)
                segment = segment.ended(end_ns, sigma_s)
            segments.append(segment)
        return self._with_datum([*settled, *segments], points, pieces, lasts)

    def _segment(self, points: Points, piece: Piece) -> Segment:
        onset_ns, onset_sigma_s, sudden = self._boundary(points, piece.first)
        if piece.shape is Shape.KNOWN and self._settled:
            line = replace(self._settled, end_ns=None, end_sigma_s=None)
            if piece.first == 0:
                return line
            value = float(line.at(onset_ns))
            return replace(line, onset_ns=onset_ns, onset_sigma_s=onset_sigma_s, value=value)
        offset_s = piece.offset_s + piece.drift_s_per_day * (
            onset_ns / DAY - points.start[piece.first]
        )
        sigma_s = piece.offset_sigma_s
        if piece.shape is Shape.RAMP:
            offset_s = piece.offset_s
            onset_sigma_s = max(onset_sigma_s, sigma_s / abs(piece.drift_s_per_day) * DAY_S)
        is_from_start = self.is_anchored and piece.first == 0
        if is_from_start or piece.shape is Shape.KNOWN:
            offset_s = float(self._known_s()[0][0])
        if self._inherited:
            sigma_s = max(sigma_s, self._inherited.sigma)
        end_ns = self._ns(points.stop[piece.stop - 1])
        overlapping = [e for e in self.lines if e.onset_ns < end_ns and e.stop_ns > onset_ns]
        drift_sigma = piece.drift_sigma_s_per_day
        if is_from_start and piece.shape is Shape.RAMP:
            # Its zero was fitted too, which doubles the sigma of a line through evenly spread days.
            drift_sigma *= 2
            sigma_s = float(np.hypot(sigma_s, _UNSEEN_START_DAYS * piece.drift_s_per_day))
        return Segment(
            Cause.CLOCK,
            onset_ns=self.first_ns if is_from_start else onset_ns,
            onset_sigma_s=None if is_from_start else onset_sigma_s,
            value=float(offset_s),
            sigma=self._inherited.sigma if is_from_start and self._inherited else sigma_s,
            drift_s_per_day=piece.drift_s_per_day,
            drift_sigma_s_per_day=drift_sigma if np.isfinite(drift_sigma) else None,
            sudden=sudden and piece.shape is not Shape.RAMP,
            attributed=all(each.attributed for each in overlapping),
        )

    def _boundary(self, points: Points, place: int) -> tuple[int, float, bool]:
        """When the piece that begins at a point began, its sigma, and whether it was seen to."""
        day_ns = points.day * DAY
        after_ns = day_ns[place - 1] if place else self._ns(points.start[0]) - 1
        if place == 0 and self._oldest and not (self._settled or self.is_anchored):
            return self._oldest.onset_ns, self._oldest.onset_sigma_s or 0.0, self._oldest.sudden
        for each in self.lines:
            if each.sudden and after_ns < each.onset_ns <= day_ns[place]:
                return each.onset_ns, each.onset_sigma_s or 0.0, True
        length_s = (points.stop[place] - points.start[place]) * DAY_S
        return self._ns(points.start[place]), float(round(length_s)), False

    def _with_datum(
        self, segments: list[Segment], points: Points, pieces: list[Piece], lasts: bool
    ) -> list[Segment]:
        """The segments, counted from the best zero there is: a repair, or a synchronisation."""
        last = pieces[-1]
        change_s = 0.0
        further_s = 0.0
        if self._inherited and not lasts and last.shape is Shape.OFFSET:
            change_s = -last.offset_s
        first = segments[0] if segments else None
        if self.is_anchored and self.synchronised_ns is not None and first and first.is_inherited:
            change_s = -float(first.at(self.synchronised_ns))
            lead_days = (first.onset_ns - self.synchronised_ns) / DAY
            further_s = lead_days * (first.drift_sigma_s_per_day or 0)
        return [
            replace(each, value=each.value + change_s, sigma=float(np.hypot(each.sigma, further_s)))
            for each in segments
        ]

    def _ns(self, day: float) -> int:
        """The nearest start of a tick, since days as floats do not hold nanoseconds."""
        return round(day * DAY / self.tick_ns) * self.tick_ns
