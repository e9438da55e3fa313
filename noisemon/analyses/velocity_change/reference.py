"""The references against which dv/v is measured.

They are not the clock monitor's, for two reasons: they hold nothing of the day that is measured,
and known velocity changes are taken out of the data that join them. Like those, they grow by ticks.
A tick is an hour, or a slot if that is longer.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.analyses.diagnosis import Watch
from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.alignment import Distortion, undone
from noisemon.science.stretch import stretch
from noisemon.store.state import ArrayState
from noisemon.times import DAY, SECOND

LONGEST_CATCH_UP_NS = 2 * DAY
"""No more than this joins in one run, which bounds its time after a long stop."""


@dataclass(frozen=True)
class SavedReferences:
    """References as they are stored, with the store and the pairs that they belong to.

    `signs` and `shifts` are what had been taken out of each pair for faults as old as the data.
    `until` is the time up to which they had grown.
    `known` and `newest` are `known_dvv` and `newest_dvv`.
    """

    store: Array
    pair_ids: Array
    reference: Array
    weight: Array
    known: Array
    signs: Array
    until: Array
    newest: Array | None = None
    shifts: Array | None = None


SAVED_REFERENCES = ArrayState("dvv", SavedReferences)
"""The references as the last run left them."""


@dataclass
class References:
    """`traces` is (pairs, lags), and each is the sum of `weight` ticks of unit rms.

    `known_dvv` is the change that each pair is believed to have in the ticks that join next, and
    `newest_dvv` that of the last run. Ticks that began before `until_ns` have had their turn.
    """

    traces: Array
    weight: Array
    known_dvv: Array
    newest_dvv: Array
    until_ns: int

    @classmethod
    def blank(cls, pair_count: int, lag_count: int) -> "References":
        """References that hold no data."""
        return cls(
            traces=np.zeros((pair_count, lag_count), np.float32),
            weight=np.zeros(pair_count, np.float32),
            known_dvv=np.zeros(pair_count, np.float32),
            newest_dvv=np.zeros(pair_count, np.float32),
            until_ns=0,
        )

    def believe(self, dvv: Array) -> None:
        """Note the (pairs,) changes that a run has found, for use after the next run.

        The ticks that join next are the oldest of this run's day, and so nearer to the middle of
        the day of the run before. The newest change would be taken out of data that precede it.
        """
        self.known_dvv = self.newest_dvv
        self.newest_dvv = dvv

    def add(self, rows: Array, traces: Array, share: Array) -> None:
        """Add one tick's (rows, lags) traces. `share` is the part of the tick that each covers."""
        # Scaling to the peak first keeps the squares within the range of float32.
        traces = traces / (np.abs(traces).max(axis=1, keepdims=True) + TINY)
        mean_square = np.mean(traces**2, axis=1)
        traces *= np.sqrt(share / (mean_square + TINY))[:, None]

        known_dvv = self.known_dvv[rows]
        changed = known_dvv != 0
        if changed.any():
            opposite_dvv = 1 / (1 + known_dvv[changed]) - 1
            traces[changed] = stretch(traces[changed], opposite_dvv)
        self.traces[rows] += traces
        self.weight[rows] += share


def grow_references(watch: Watch, references: References, until_ns: int) -> None:
    """Add the ticks up to that time to the references that are not yet full."""
    tick_ns = watch.tick_ns
    since_ns = max(references.until_ns, until_ns - LONGEST_CATCH_UP_NS)
    for tick in range(since_ns // tick_ns, until_ns // tick_ns):
        growing = np.flatnonzero(references.weight < watch.network.reference_ticks)
        if len(growing):
            traces, seconds = watch.aligned(tick * tick_ns, (tick + 1) * tick_ns)
            share = seconds[growing, 0] * SECOND / tick_ns
            references.add(growing, traces[growing, 0], share)
    references.until_ns = until_ns


def load_references(watch: Watch) -> References:
    """The saved references, for the present pairs and in their present polarity."""
    saved = watch.project.results.load(SAVED_REFERENCES)
    if saved is None or saved.store != watch.store:
        return References.blank(len(watch.pairs), len(watch.stacks.lag_windows.lags_s))
    traces = watch.for_present_pairs(saved.reference, saved.pair_ids)
    # A fault that turns out to be as old as the data is taken out of the newer ticks from then on,
    # so it is taken out of the references too.
    shifts_s, signs = watch.inherited_distortion()
    signs = signs * watch.for_present_pairs(saved.signs, saved.pair_ids)
    if saved.shifts is not None:
        shifts_s = shifts_s - watch.for_present_pairs(saved.shifts, saved.pair_ids)
    traces = undone(watch.layout, traces, Distortion(shifts_s, signs, np.zeros(len(signs))))
    newest = saved.known if saved.newest is None else saved.newest
    return References(
        traces=traces,
        weight=watch.for_present_pairs(saved.weight, saved.pair_ids),
        known_dvv=watch.for_present_pairs(saved.known, saved.pair_ids),
        newest_dvv=watch.for_present_pairs(newest, saved.pair_ids),
        until_ns=int(saved.until),
    )


def save_references(watch: Watch, references: References) -> None:
    """Keep the references for the next run."""
    shifts_s, signs = watch.inherited_distortion()
    saved = SavedReferences(
        store=watch.store,
        pair_ids=watch.pairs.ids,
        reference=references.traces,
        weight=references.weight,
        known=references.known_dvv,
        signs=signs,
        shifts=shifts_s,
        until=np.array(references.until_ns),
        newest=references.newest_dvv,
    )
    watch.project.results.save(SAVED_REFERENCES, saved)
