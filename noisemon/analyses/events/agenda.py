"""Which events are due: the new ones, and those whose result could have changed."""

import time
from dataclasses import dataclass

from noisemon.analyses.events.data_time import newest_data_ns, recorded_until_ns
from noisemon.analyses.events.tables import AGENDA, AgendaEntry, StationFaults
from noisemon.store.conditions import Condition, col
from noisemon.store.project import Project
from noisemon.store.records import digest_of_repr
from noisemon.store.state import State
from noisemon.times import DAY, EARLIEST

_RECENT_NS = 60 * DAY
"""Located events this recent follow changes of settings, metadata and clock corrections. Without
a limit, the cost of such a change would grow with the catalogue."""
_CLOCK_ERROR_DECIMALS = 1
"""Every refit nudges a clock error. It counts as changed when its tenths of a second do."""


@dataclass(frozen=True)
class Circumstances:
    """All that results depend on, besides the events themselves."""

    serials: dict[str, int]
    """For each archive, the serial of the last arrival of data."""
    basis: str
    """A digest of the settings, the profile, the metadata and the number of pairs."""
    corrections: str
    """A digest of the stations' corrections."""
    slots: int
    """How many slots have been correlated."""


SEEN = State[Circumstances | None]("event_agenda", Circumstances | None, None)
"""The circumstances that the agenda was last brought up to date with."""


def due_entries(project: Project, tried_by_ns: int) -> list[AgendaEntry]:
    """The entries to try, less those last tried after the wall time `tried_by_ns`.

    New revisions come before repeats, and recent events before old ones.
    """
    agenda = project.table(AGENDA)
    if not agenda.exists():
        return []
    _notice_changes(project)
    tried = col("tried")
    # An attempt that seems to lie in the future was made before the wall clock was set back.
    has_rested = tried.equals(None) | (tried <= tried_by_ns) | (tried > time.time_ns())
    entries = agenda.where(col("due") <= recorded_until_ns(project), has_rested).rows()
    return sorted(entries, key=lambda entry: (bool(entry.tried), -entry.catalogue.time_ns))


def faults_at(project: Project, time_ns: int) -> StationFaults:
    """The rounded clock error, and the sign, of each station that was faulty at that time."""
    corrections = project.results.corrections()
    faults: StationFaults = {}
    for station in sorted(corrections.by_station):
        adjustment = corrections.at(station, time_ns)
        error_s = round(adjustment.error_s, _CLOCK_ERROR_DECIMALS)
        if error_s != 0 or adjustment.sign != 1:
            faults[station] = [error_s, adjustment.sign]
    return faults


def _notice_changes(project: Project) -> None:
    """Make due the events that late data, longer stacks or other news could change."""
    db = project.results.db
    seen = db.recall(SEEN)
    arrived, serials = _arrivals_since(project, seen.serials if seen else {})
    now = _circumstances(project, serials)
    if now == seen:
        return

    is_recent = col("end") > (newest_data_ns(project) or 0) - _RECENT_NS
    with db.writing():
        for start_ns, end_ns in arrived:
            # The digest stays, so the attempt stops early if the event's own records are the same.
            touched = project.table(AGENDA).where(col("end") > start_ns, col("start") < end_ns)
            touched.update(due=EARLIEST)
        _try_afresh(project, col("retry_slots") <= now.slots)
        if seen is not None and now.basis != seen.basis:
            _try_afresh(project, col("located").differs_from(True) | is_recent)
        if seen is None or now.corrections != seen.corrections:
            for entry in project.table(AGENDA).where(is_recent).rows():
                if entry.faults != faults_at(project, entry.catalogue.time_ns):
                    _try_afresh(project, col("event_id").equals(entry.event_id))
        db.remember(SEEN, now)


def _arrivals_since(
    project: Project, serials: dict[str, int]
) -> tuple[list[tuple[int, int]], dict[str, int]]:
    """The spans of time for which any archive has had data since, and the serials to ask next."""
    arrived = []
    next_serials = {}
    for name, holdings in project.holdings.items():
        spans, next_serials[name] = holdings.arrivals_since(serials.get(name, 0))
        arrived += spans
    return arrived, next_serials


def _circumstances(project: Project, serials: dict[str, int]) -> Circumstances:
    settings = project.settings.events
    stacks = project.stacks(settings.profile)
    basis = (settings, stacks.folder.name, project.metadata.version, len(stacks.pairs))
    corrections = sorted(project.results.corrections().by_station.items())
    return Circumstances(
        serials=serials,
        basis=digest_of_repr(basis),
        corrections=digest_of_repr(corrections),
        slots=stacks.slot_count,
    )


def _try_afresh(project: Project, which: Condition) -> None:
    """Make these events due, for a whole attempt even if their records are the same."""
    project.table(AGENDA).where(which, withdrawn=None).update(due=EARLIEST, inputs=None)
