"""The tables of strength by azimuth, for single days and for the total stacks."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import BAND, Reasons, Stacked
from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.direction import AZIMUTHS_DEG, measure_sides, noise_direction
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Row, Table, Time
from noisemon.times import DAY, HOUR, floor_to

_LEAST_OF_A_DAY_NS = 6 * HOUR
_SPAN: dict[str, type] = {"start": Time, "end": Time}
_KIND: dict[str, type] = {"wave": str, "stack": str, "profile": str}
_KEY = "end", "stack", "profile", "wave", *BAND


class SourceRow(NamedTuple):
    start: Time | None
    end: Time
    period_min_s: float
    period_max_s: float
    azimuth_deg: float
    strength: float | None
    sigma: float | None
    wave: str
    stack: str
    profile: str


SOURCES = Table(
    "sources",
    "The strength of the noise by the azimuth that it comes from, for each day and in total.",
    SourceRow,
    key=("end", "stack", "profile", "wave", "period_min_s", "period_max_s", "azimuth_deg"),
    span=("start", "end"),
    expires=True,
)


class NoiseDirectionRow(NamedTuple):
    start: Time | None
    end: Time
    period_min_s: float
    period_max_s: float
    azimuth_deg: float | None
    sigma_deg: float | None
    contrast: float | None
    mean_strength: float | None
    mean_sigma: float | None
    gap_deg: float | None
    pairs: int | None
    wave: str
    stack: str
    profile: str
    reason: str | None


DIRECTIONS = Table(
    "noise_direction",
    "The azimuth from which the noise is strongest and its mean strength, by day and in total.",
    NoiseDirectionRow,
    key=("end", "stack", "profile", "wave", "period_min_s", "period_max_s"),
    span=("start", "end"),
)


class AsymmetryRow(NamedTuple):
    station_a: str
    station_b: str
    wave: str
    period_min_s: float
    period_max_s: float
    distance_km: float | None
    causal: float | None
    acausal: float | None
    noise: float | None
    asymmetry: float | None
    from_deg: float | None


ASYMMETRY = Table(
    "asymmetry",
    "The amplitudes on the two sides of each pair's total stack, corrected for spreading.",
    AsymmetryRow,
    key=("station_a", "station_b", "wave", "period_min_s", "period_max_s"),
)


@dataclass
class Findings:
    """Rows for SOURCES and for DIRECTIONS."""

    strengths: list[Row] = field(default_factory=list)
    directions: list[Row] = field(default_factory=list)

    def add(self, stacks: Stacks, held: Stacked, about: Row) -> None:
        for band_s in stacks.lag_windows.bands_s:
            row = about | common.band_row(band_s) | {"profile": stacks.name}
            try:
                found = noise_direction(held.gather.envelopes(band_s))
            except NotEnoughDataError as error:
                self.directions.append(row | {"reason": str(error)})
                continue
            self.directions.append(row | common.attributes(found, DIRECTIONS))
            columns = {
                "azimuth_deg": AZIMUTHS_DEG,
                "strength": found.strength,
                "sigma": found.sigma,
            }
            self.strengths += common.rows_of(row, columns)

    def store(self, project: Project, where: str, *parameters: object) -> None:
        """Replace the rows that match."""
        db = project.results.db
        with db.writing():
            for table, rows in ((SOURCES, self.strengths), (DIRECTIONS, self.directions)):
                table.delete(db, where, *parameters)
                table.put(db, rows)


def write_day(project: Project, day_ns: int, end_ns: int) -> None:
    """The main profile's rows for the UTC day that starts then, as far as `end_ns`."""
    stacks, findings = project.stacks(), Findings()
    sums = stacks.stack(day_ns, end_ns, common.sample(stacks), project.results.corrections())
    about = {"start": max(day_ns, common.first_time(stacks)), "end": end_ns, "stack": "day"}
    for wave in common.waves_of(stacks):
        with suppress(NotEnoughDataError):
            held = common.stacked(stacks, sums, wave, common.MOST_PAIRS)
            findings.add(stacks, held.in_step(stacks.profile.band_s), about | {"wave": wave})
    findings.store(project, "end > ? and end <= ? and stack = 'day'", day_ns, day_ns + DAY)


def run(project: Project, now_ns: int) -> None:
    """The total stacks of every profile, and the day in progress once it has some hours."""
    if now_ns % DAY >= _LEAST_OF_A_DAY_NS:
        write_day(project, floor_to(now_ns, DAY), now_ns)
    findings, sides, reasons = Findings(), list[Row](), Reasons()
    for stacks in common.all_stacks(project):
        about = {"start": common.first_time(stacks), "end": stacks.through_ns, "stack": "total"}
        for wave in common.waves_of(stacks):
            with reasons:
                held = common.total_of(stacks, wave, most=None)
                if stacks.name == project.settings.main_profile:
                    sides += _asymmetries(stacks, held, wave)
                findings.add(stacks, held.thinned(), about | {"wave": wave})
    common.replace_rows(project, ASYMMETRY, sides)
    findings.store(project, "stack = 'total'")
    reasons += [row["reason"] for row in findings.directions]
    reasons.require(findings.strengths)


def _asymmetries(stacks: Stacks, held: Stacked, wave: str) -> list[Row]:
    rows: list[Row] = []
    for band_s in stacks.lag_windows.bands_s:
        sides = measure_sides(held.gather.envelopes(band_s))
        columns = held.names() | common.attributes(sides, ASYMMETRY)
        columns["distance_km"], columns["asymmetry"] = held.gather.distance_km, sides.asymmetry
        columns["from_deg"] = (held.gather.azimuth_deg + 180 * (sides.asymmetry > 0)) % 360
        clear = {name: values[sides.clear] for name, values in columns.items()}
        rows += common.rows_of({"wave": wave} | common.band_row(band_s), clear)
    return rows
