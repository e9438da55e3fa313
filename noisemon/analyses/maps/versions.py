"""Save, find and thin the versions of each map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from noisemon.analyses.maps.rows import cell_rows, summarise
from noisemon.analyses.maps.tables import MAP_CONTENTS, MAP_VERSIONS, MAPS, MapContent, MapSummary
from noisemon.analyses.maps.tasks import MapOrReason, MapTask
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.records import pack, unpack
from noisemon.store.selection import Selection
from noisemon.store.tables import RowT, Table
from noisemon.times import DAY, LATEST

if TYPE_CHECKING:
    from noisemon.science.tomography import Paths, VelocityMap

WEEK = 7 * DAY
MONTH = 30 * DAY
"""In nanoseconds. Months are all of one length here, since they only space the versions."""

DAILY_VERSIONS_NS = WEEK
WEEKLY_VERSIONS_NS = 2 * MONTH
"""How far back a version is kept for each day, and for each week. Longer costs only disk."""


@dataclass(frozen=True)
class Version:
    """A map as it was at one data time, with the paths that it was made from."""

    time_ns: int
    paths: "Paths"
    map: "VelocityMap"


def _of_map(project: Project, table: Table[RowT], key: MapKey) -> Selection[RowT]:
    return project.table(table).where(wave=key.wave, kind=key.kind, period_s=key.period_s)


def versions_at(project: Project, time_ns: int = LATEST) -> dict[MapKey, MapSummary]:
    """Each map's version that was in force at the time; by default the current one."""
    until = project.table(MAP_VERSIONS).where(col("time") <= time_ns)
    # Each map's versions come oldest first, so its newest is the one that stays.
    return {summary.key: summary for summary in until.order_by(*MAP_VERSIONS.key).rows()}


def mapped_times(project: Project, key: MapKey) -> list[int]:
    """The times of the versions that have a map, oldest first."""
    return _of_map(project, MAP_VERSIONS, key).where(reason=None).order_by("time").values("time")


def load_version(project: Project, key: MapKey, time_ns: int) -> Version:
    """The version that was made at exactly that time."""
    from noisemon.science.tomography import Paths, VelocityMap

    stored = _of_map(project, MAP_CONTENTS, key).where(time=time_ns).first()
    if stored is None:
        raise NotEnoughDataError(f"that version of the map of {key} is no longer kept")
    fields = unpack(stored.content)
    paths = Paths(*fields.pop("inputs"))
    return Version(time_ns, paths, VelocityMap(**fields))


def save_version(project: Project, task: MapTask, time_ns: int, found: MapOrReason) -> None:
    """Make what the task found the current map, in one transaction."""
    key = task.key
    summary = summarise(key, time_ns, task.path_count, found)._replace(inputs=task.digest)
    with project.results.db.writing():
        project.table(MAP_VERSIONS).put([summary])
        _of_map(project, MAPS, key).delete()
        _of_map(project, MAP_CONTENTS, key).where(time=time_ns).delete()
        if not isinstance(found, str):
            content = pack(vars(found) | {"inputs": task.inputs})
            project.table(MAPS).put_plain(cell_rows(key, found))
            project.table(MAP_CONTENTS).put_plain([MapContent(*key, time=time_ns, content=content)])


def thin_versions(project: Project, key: MapKey, now_ns: int, keep_months: int) -> None:
    """Delete a map's versions other than those of `times_to_keep`."""
    times_ns = _of_map(project, MAP_VERSIONS, key).order_by("time").values("time")
    surplus_ns = set(times_ns) - times_to_keep(times_ns, now_ns, keep_months)
    with project.results.db.writing():
        for time_ns in surplus_ns:
            _of_map(project, MAP_VERSIONS, key).where(time=time_ns).delete()
            _of_map(project, MAP_CONTENTS, key).where(time=time_ns).delete()


def times_to_keep(times_ns: Sequence[int], now_ns: int, keep_months: int) -> set[int]:
    """Of ascending times: the newest, and the last of each recent day, week and month."""
    reach_by_step_ns = {
        DAY: DAILY_VERSIONS_NS,
        WEEK: WEEKLY_VERSIONS_NS,
        MONTH: keep_months * MONTH,
    }
    kept = set(times_ns[-1:])
    for step_ns, reach_ns in reach_by_step_ns.items():
        recent_ns = [time_ns for time_ns in times_ns if now_ns - time_ns <= reach_ns]
        last_of_each_step = {time_ns // step_ns: time_ns for time_ns in recent_ns}
        kept.update(last_of_each_step.values())
    return kept
