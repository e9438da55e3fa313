"""Measure the pairs of one profile whose total stacks have changed enough."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.correlation import Correlation, StackNoise
from noisemon.science.dispersion.green import sides
from noisemon.science.dispersion.measure import Measured, measure, measure_nonlinear
from noisemon.science.dispersion.periods import standard_periods
from noisemon.science.dispersion.selection import Survey
from noisemon.science.onl import noise_levels
from noisemon.science.stack import Sums
from noisemon.settings.dispersion import DispersionSettings
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.substacks import restack, stored_spans, substacks
from noisemon.store.tables import Table


class DispersionMeasuredRow(NamedTuple):
    profile: str
    component: str
    pair_id: int
    stacked_s: float | None
    distance_km: float | None
    sketch: bytes | None
    measured: bytes | None


MEASURED = Table(
    "dispersion_measured",
    "What each stack gave before its cycles were fixed, and a sketch of the stack as it was then.",
    DispersionMeasuredRow,
    key=("profile", "component", "pair_id"),
    public=False,
)

_LAYOUT = 1
"""Raised whenever the fields of `Measured` or the sketches change."""
_REPEATS = 12
_SKETCH = 24
_ROUNDING = 0.01


@dataclass(frozen=True)
class Plan:
    """How a profile is measured. `shown` indexes the periods that are reported."""

    stacks: Stacks
    settings: DispersionSettings
    components: tuple[str, ...]
    period_s: Array
    shown: Array

    @classmethod
    def of(cls, project: Project, profile: str) -> "Plan":
        """Cycles are followed across the whole band, however few periods are asked for."""
        stacks, settings = project.stacks(profile), project.settings.dispersion
        short_s, long_s = stacks.profile.band_s
        standard = standard_periods((short_s, long_s))
        wanted = [p for p in settings.periods_s or standard if short_s <= p <= long_s]
        period_s = np.union1d(standard, wanted)
        components = tuple(c for c in stacks.components if c in settings.components)
        return cls(
            stacks, settings, components, period_s, np.flatnonzero(np.isin(period_s, wanted))
        )

    @property
    def velocity_km_s(self) -> tuple[float, float]:
        slow, fast = self.stacks.profile.velocity_km_s
        return self.settings.velocity_km_s or (0.6 * slow, 1.1 * fast)

    @property
    def identity(self) -> list[object]:
        """Stored measurements are void once this changes."""
        search = [*self.velocity_km_s], self.period_s.tolist(), self.shown.tolist()
        return [
            _LAYOUT,
            self.stacks.profile.fingerprint,
            self.settings.stack,
            [*self.components],
            *search,
        ]

    def correlation(self, trace: Array, distance_km: float) -> Correlation:
        search = self.stacks.profile.band_s, self.velocity_km_s
        return Correlation(
            sides(trace), self.stacks.lag_windows.rate_hz, float(distance_km), *search
        )

    def survey(self, component: str, pairs: Pairs, measured: Measured) -> Survey:
        ends_deg = np.stack([pairs.lat_a, pairs.lon_a, pairs.lat_b, pairs.lon_b], axis=1)
        return Survey(component, self.period_s, pairs.distance_km, ends_deg, measured)


def measure_changed(project: Project, plan: Plan) -> int:
    """Bring `MEASURED` up to date with the total stacks. Returns how many were measured."""
    db, name, total = project.results.db, plan.stacks.name, plan.stacks.total()
    stored = {(r["pair_id"], r["component"]): r for r in MEASURED.get(db, "profile = ?", name)}
    count = 0
    for pair_ids in plan.stacks.sheets(total.pair_ids):
        sums = total.only(pair_ids)
        distance_km, sketches = plan.stacks.pairs.of(sums.pair_ids).distance_km, _sketches(sums)
        stale = np.zeros(sums.slots.shape, bool)
        for component in plan.components:
            column = plan.stacks.components.index(component)
            for row in np.flatnonzero(sums.slots[:, column]):
                was = stored.pop((sums.pair_ids[row], component), None)
                now = sums.seconds[row, column], distance_km[row], sketches[row, column]
                stale[row, column] = was is None or _changed(was, *now, plan.settings.min_change)
        rows = [
            (
                *(name, plan.stacks.components[column], int(sums.pair_ids[row])),
                *(float(sums.seconds[row, column]), float(distance_km[row])),
                *(
                    sketches[row, column].tobytes(),
                    measured.as_array().astype(np.float32).tobytes(),
                ),
            )
            for row, column, measured in measure_stacks(plan, sums, stale)
        ]
        if rows:
            MEASURED.put_tuples(db, rows)
        count += len(rows)
    for pair_id, component in stored:
        MEASURED.delete(
            db, "profile = ? and component = ? and pair_id = ?", name, component, pair_id
        )
    return count


def _sketches(sums: Sums) -> Array:
    """Fixed random projections of each stack, which keep the distances between waveforms."""
    signs = np.random.default_rng(0).integers(0, 2, (sums.traces.shape[-1], _SKETCH)) * 2.0 - 1
    return np.asarray(sums.mean() @ signs)


def _changed(
    was: dict[str, Any], stacked_s: float, distance_km: float, sketch: Array, least: float
) -> bool:
    """More data change even pure noise by only sqrt(growth); anything more is a correction."""
    growth = abs(stacked_s / was["stacked_s"] - 1)
    moved = np.linalg.norm(sketch - np.frombuffer(was["sketch"]))
    corrected = moved > (_ROUNDING + 1.5 * growth**0.5) * np.linalg.norm(sketch)
    return bool(growth > least or corrected or distance_km != was["distance_km"])


def measure_stacks(plan: Plan, sums: Sums, which: Array) -> Iterator[tuple[int, int, Array]]:
    """The row, column and measurement of those of the total `sums` for which `which` is true."""
    rows = np.flatnonzero(which.any(axis=1))
    if not len(rows):
        return
    stacks, sums, method = plan.stacks, sums.rows(rows), plan.settings.stack
    other = restack(stacks, sums, method)
    for row, column, correlation in correlations(plan, sums, which[rows]):
        if method == "linear":
            yield rows[row], column, measure(correlation, plan.period_s)
        else:
            measured = measure_nonlinear(correlation, sides(other[row, column]), plan.period_s)
            yield rows[row], column, measured


def correlations(plan: Plan, sums: Sums, which: Array) -> Iterator[tuple[int, int, Correlation]]:
    """With their ONL, and a fixed number of sub-stacks from across the whole history."""
    stacks, lag_windows, means = plan.stacks, plan.stacks.lag_windows, sums.mean()
    distance_km = stacks.pairs.of(sums.pair_ids).distance_km
    onl = noise_levels(sums, distance_km, lag_windows).onl_spectrum
    spans = stored_spans(stacks)
    spans = [spans[k] for k in np.linspace(0, len(spans) - 1, min(len(spans), _REPEATS), dtype=int)]
    parts, seconds = substacks(stacks, spans, sums.pair_ids)
    for row, column in zip(*np.nonzero(which), strict=True):
        stacked_s, held = sums.seconds[row, column], seconds[row, column] > 0
        repeats = StackNoise(
            sides(parts[row, column, held]),
            seconds[row, column, held] / stacked_s,
            lag_windows.bin_periods_s[::-1],
            onl[row, column, ::-1] / stacked_s**0.5,
        )
        correlation = plan.correlation(means[row, column], distance_km[row])
        yield row, column, replace(correlation, noise=repeats)


def stored_survey(
    project: Project, plan: Plan, component: str
) -> tuple[Pairs, Array, Survey] | None:
    """The measured pairs, the time that each had stacked, and their measurements."""
    where = "profile = ? and component = ? order by pair_id"
    rows = MEASURED.get(project.results.db, where, plan.stacks.name, component)
    if not rows:
        return None
    pairs = plan.stacks.pairs.of(np.array([row["pair_id"] for row in rows]))
    measured = np.frombuffer(b"".join(row["measured"] for row in rows), np.float32)
    survey = plan.survey(
        component, pairs, Measured.from_array(measured.reshape(len(rows), -1, len(plan.period_s)))
    )
    return pairs, np.array([row["stacked_s"] for row in rows]), survey
