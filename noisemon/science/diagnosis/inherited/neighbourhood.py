"""The pairs that bear on each station: its own, and those around it."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.evidence import Evidence, gather_evidence
from noisemon.science.diagnosis.inherited.peaks import PairSet, Peaks, find_peaks
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.geodesy import geodesics, heading

MAX_OTHER_PAIRS = 20
"""How many pairs teach the medium around a station. More cost time, and lie further away."""


@dataclass(frozen=True)
class Neighbourhoods:
    """The peaks and geometry of all pairs. `aside` always masks stations whose pairs are unused."""

    layout: Layout
    peaks: Peaks
    from_a: Array
    """(pairs, 2), the unit vector east and north at A that points to B."""
    from_b: Array
    rows: list[Array]
    """For each station, its pairs that have data."""

    @classmethod
    def of(
        cls, layout: Layout, stack: Array, hours: Array, lat: Array, lon: Array
    ) -> "Neighbourhoods":
        """Measure the (pairs, lags) stacks, leaving out those without hours or finite values."""
        usable = (hours > 0) & (layout.trust > 0) & np.isfinite(stack).all(axis=1)
        peaks = find_peaks(layout.lag_windows, np.where(usable[:, None], stack, 0))
        paths = geodesics(lat[layout.a], lon[layout.a], lat[layout.b], lon[layout.b])
        rows: list[list[int]] = [[] for _ in range(layout.stations)]
        for row in np.flatnonzero(usable).tolist():
            rows[layout.a[row]].append(row)
            rows[layout.b[row]].append(row)
        from_a = heading(paths.azimuth_deg)
        from_b = heading(paths.back_azimuth_deg)
        return cls(layout, peaks, from_a, from_b, [np.array(own, int) for own in rows])

    def partners(self, station: int, aside: Array) -> Array:
        """The stations with which it has a pair."""
        rows = self.rows[station]
        partners = self.layout.a[rows] + self.layout.b[rows] - station
        return np.asarray(partners[~aside[partners]])

    def evidence(self, station: int, aside: Array) -> Evidence:
        """What is needed to judge a station that has at least one partner."""
        layout = self.layout
        rows = self.rows[station]
        own = rows[~aside[layout.a[rows] + layout.b[rows] - station]]
        partners = self.partners(station, aside)
        theirs = np.concatenate([self.rows[partner] for partner in partners])
        others, shared_ends = np.unique(theirs, return_counts=True)
        # The pairs between two partners cross the same ground as its own, so they come first.
        others = others[np.lexsort((layout.distance_km[others], -shared_ends))]
        ends = np.stack([layout.a[others], layout.b[others]])
        others = others[~(aside[ends] | (ends == station)).any(axis=0)][:MAX_OTHER_PAIRS]
        return gather_evidence(
            self._pair_set(own, mirrored=layout.a[own] == station),
            self._pair_set(others, mirrored=np.zeros(len(others), bool)),
        )

    def _pair_set(self, rows: Array, mirrored: Array) -> PairSet:
        layout = self.layout
        # The direction is taken at the pair's second station, which is the one that may be moved.
        backwards = np.where(mirrored[:, None], self.from_a[rows], self.from_b[rows])
        separation_km = -backwards * layout.distance_km[rows, None]
        peaks = self.peaks.of(rows, mirrored)
        return PairSet(peaks, separation_km, layout.trust[rows], layout.lag_windows.velocity_km_s)
