"""Measure where the noise comes from, on single days and in the total stacks."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from noisemon.analyses.sources.asymmetry import ASYMMETRY, PairAsymmetry, pair_asymmetries
from noisemon.analyses.sources.direction_tables import (
    DIRECTIONS,
    SOURCES,
    AzimuthStrength,
    NoiseDirection,
    StackKind,
)
from noisemon.analyses.sources.gathers import Wave, all_stacks, examined_total, gather_of, waves_of
from noisemon.analyses.sources.reasons import Reasons
from noisemon.analyses.sources.sampling import MAX_SAMPLED_PAIRS, candidate_pair_ids
from noisemon.errors import NotEnoughDataError
from noisemon.science.filters import Band
from noisemon.science.sources.direction import AZIMUTHS_DEG, Direction, noise_direction
from noisemon.science.sources.gather import Gather
from noisemon.store.conditions import Condition, col
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, HOUR, floor_to

MIN_PARTIAL_DAY_NS = 6 * HOUR
"""The day in progress is measured once this much has passed. Less gives an earlier, noisier row."""


@dataclass(frozen=True)
class _StackSpan:
    """The stack that is being measured: whose it is, and the time that it covers."""

    stacks: Stacks
    kind: StackKind
    start_ns: int
    end_ns: int | None


@dataclass
class _Measurements:
    """The rows that have been gathered for the two tables, which are always written together."""

    strengths: list[AzimuthStrength] = field(default_factory=list)
    directions: list[NoiseDirection] = field(default_factory=list)

    def measure(self, gather: Gather, span: _StackSpan, wave: Wave) -> None:
        """Add the rows of each of the profile's bands. One with too few pairs gets the reason."""
        for band_s in span.stacks.lag_windows.bands_s:
            blank = _blank_direction(span, wave, band_s)
            try:
                found = noise_direction(gather.envelopes(band_s))
            except NotEnoughDataError as error:
                self.directions.append(blank._replace(reason=str(error)))
            else:
                self.directions.append(_with_measurements(blank, found))
                self.strengths.extend(_strengths(blank, found))

    def replace(self, project: Project, outdated: Condition) -> None:
        """Store the rows in place of those that are outdated."""
        with project.results.db.writing():
            project.table(SOURCES).where(outdated).replace_with(self.strengths)
            project.table(DIRECTIONS).where(outdated).replace_with(self.directions)


def measure_directions(project: Project, now_ns: int) -> None:
    """Measure the total stacks of every profile, and the day in progress once it has some hours."""
    if now_ns % DAY >= MIN_PARTIAL_DAY_NS:
        measure_day(project, floor_to(now_ns, DAY), now_ns)
    reasons = Reasons()
    totals = _measure_totals(project, reasons)
    totals.replace(project, col("stack").equals(StackKind.TOTAL))
    if not totals.strengths:
        for direction in totals.directions:
            reasons.note(direction.reason)
        reasons.raise_first()


def _measure_totals(project: Project, reasons: Reasons) -> _Measurements:
    """Also store the main profile's asymmetries, which come from the same gathers."""
    totals = _Measurements()
    asymmetries: list[PairAsymmetry] = []
    for stacks in all_stacks(project):
        span = _StackSpan(stacks, StackKind.TOTAL, stacks.first_step_ns or 0, stacks.through_ns)
        for wave in waves_of(stacks):
            with reasons.noted():
                named = examined_total(stacks, wave)
                if stacks.name == project.settings.main_profile:
                    for band_s in stacks.lag_windows.bands_s:
                        asymmetries.extend(pair_asymmetries(named, wave, band_s))
                totals.measure(named.sampled().gather, span, wave)
    project.table(ASYMMETRY).replace_with(asymmetries)
    return totals


def measure_day(project: Project, day_ns: int, end_ns: int) -> None:
    """Store the main profile's rows for the UTC day that starts at `day_ns`, as far as `end_ns`."""
    stacks = project.stacks()
    sums = stacks.stack(day_ns, end_ns, candidate_pair_ids(stacks), project.results.corrections())
    start_ns = max(day_ns, stacks.first_step_ns or 0)
    span = _StackSpan(stacks, StackKind.DAY, start_ns, end_ns)
    day = _Measurements()
    for wave in waves_of(stacks):
        with suppress(NotEnoughDataError):
            named = gather_of(stacks, sums, wave, MAX_SAMPLED_PAIRS)
            day.measure(named.without_clock_faults(stacks.profile.band_s).gather, span, wave)
    # Rows of an earlier part of this day have another `end`, so a plain put would leave them.
    day.replace(project, days_ending_within(day_ns, day_ns + DAY))


def days_ending_within(after_ns: int, until_ns: int) -> Condition:
    """The rows of single days that end after the one time, and no later than the other."""
    ends_within = (col("end") > after_ns) & (col("end") <= until_ns)
    return ends_within & col("stack").equals(StackKind.DAY)


def _blank_direction(span: _StackSpan, wave: Wave, band_s: Band) -> NoiseDirection:
    """A row that says what was measured, and holds no measurement yet."""
    return NoiseDirection(
        start=span.start_ns,
        end=span.end_ns,
        period_min_s=band_s[0],
        period_max_s=band_s[1],
        azimuth_deg=None,
        sigma_deg=None,
        contrast=None,
        mean_strength=None,
        mean_sigma=None,
        gap_deg=None,
        pairs=None,
        wave=wave,
        stack=span.kind,
        profile=span.stacks.name,
        reason=None,
    )


def _with_measurements(blank: NoiseDirection, found: Direction) -> NoiseDirection:
    return blank._replace(
        azimuth_deg=found.azimuth_deg,
        sigma_deg=found.sigma_deg,
        contrast=found.contrast,
        mean_strength=found.mean_strength,
        mean_sigma=found.mean_sigma,
        gap_deg=found.gap_deg,
        pairs=found.pairs,
        reason=found.reason,
    )


def _strengths(blank: NoiseDirection, found: Direction) -> Iterator[AzimuthStrength]:
    for azimuth_deg, strength, sigma in zip(AZIMUTHS_DEG, found.strength, found.sigma, strict=True):
        yield AzimuthStrength(
            start=blank.start,
            end=blank.end,
            period_min_s=blank.period_min_s,
            period_max_s=blank.period_max_s,
            azimuth_deg=azimuth_deg,
            strength=strength,
            sigma=sigma,
            wave=blank.wave,
            stack=blank.stack,
            profile=blank.profile,
        )
