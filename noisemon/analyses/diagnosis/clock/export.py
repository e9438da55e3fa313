"""Write the table of corrections, and corrected copies of the records."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pymseed import MiniSEEDError

from noisemon.analyses.diagnosis.clock.corrections import corrections_of
from noisemon.analyses.diagnosis.clock.tables import SEGMENTS, SegmentKind
from noisemon.errors import InputError
from noisemon.formats.output import write_csv
from noisemon.formats.restamp import corrected_record
from noisemon.formats.sds import day_path, is_storable
from noisemon.formats.waveforms import Recording
from noisemon.science.corrections import Corrections
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.query import Query, select
from noisemon.times import DAY


class Exported(NamedTuple):
    """How many segments and records were written, and how many of those records were corrected."""

    segments: int
    records: int
    corrected_records: int


def export_corrections(
    project: Project, out: Path, start_ns: int, end_ns: int, station: str | None, waveforms: bool
) -> Exported:
    """Write corrections.csv and, with `waveforms`, an SDS tree of every channel."""
    for each in project.holdings.values():
        if out.resolve().is_relative_to(each.root.resolve()):
            raise InputError(
                f"--out {out} is inside the archive {each.root}, which is never changed"
            )
    if waveforms and out.is_dir() and any(out.glob("[0-9][0-9][0-9][0-9]/*")):
        raise InputError(f"--out {out} already holds waveforms")
    out.mkdir(parents=True, exist_ok=True)
    rows = select(project, SEGMENTS, Query(station, start_ns, end_ns))
    with (out / "corrections.csv").open("w", newline="", encoding="utf-8") as file:
        write_csv(rows, SEGMENTS.shown, file)
    attributed = project.table(SEGMENTS).where(col("kind").differs_from(SegmentKind.UNATTRIBUTED))
    corrections = Corrections(map(corrections_of, attributed.rows()))
    written = changed = 0
    for channel, recording, span in (
        _recordings(project, start_ns, end_ns, station) if waveforms else ()
    ):
        files: dict[str, list[bytes]] = {}
        for stamp_ns, content in recording.records(*span):
            error_s, sign = corrections.at(station_of(channel), stamp_ns)
            sign = sign if channel.endswith("Z") else 1
            try:
                content = corrected_record(content, error_s, sign)
            except MiniSEEDError:
                error_s, sign = 0.0, 1  # a corrupt record is copied as it is
            files.setdefault(day_path(channel, stamp_ns - round(error_s * 1e9)), []).append(content)
            written, changed = written + 1, changed + (error_s != 0 or sign != 1)
        for path, records in files.items():
            (out / path).parent.mkdir(parents=True, exist_ok=True)
            with (out / path).open("ab") as copy:
                copy.writelines(records)
    return Exported(segments=len(rows), records=written, corrected_records=changed)


def _recordings(
    project: Project, start_ns: int, end_ns: int, station: str | None
) -> Iterator[tuple[str, Recording, tuple[int, int]]]:
    """Day by day, so that memory stays bounded."""
    days = {day for each in project.holdings.values() for day in each.days(start_ns, end_ns)}
    for day in sorted(days):
        span = max(day, start_ns), min(day + DAY, end_ns)
        for channel, held in sorted(project.held(*span).items()):
            if is_storable(channel) and (not station or station.upper() == station_of(channel)):
                yield channel, Recording(channel, sorted({each.path for each in held}), *span), span
