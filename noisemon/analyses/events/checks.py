"""What `noisemon check` says of relocation."""

import importlib.util
import time
from collections.abc import Iterator, Sequence

import numpy as np

from noisemon.analyses.analysis import Level, Remark
from noisemon.analyses.events.coverage import station_coverage
from noisemon.analyses.events.self_test import located_stations
from noisemon.analyses.events.service import ask_service
from noisemon.formats.fdsn_events import ServiceError, service_name
from noisemon.science.location.methods import Method
from noisemon.store.project import Project
from noisemon.times import HOUR

_MOST_NAMED_STATIONS = 8
"""More would not fit on a line."""


def check_relocation(project: Project) -> Iterator[Remark]:
    """Where events can be relocated, how well, and whether every method can run."""
    coverage = list(station_coverage(project))
    covered = [row.station for row in coverage if row.possible]
    yield _coverage_remark(project, covered, len(coverage))

    errors_km = [row.error_km for row in located_stations(project)]
    if errors_km:
        mean_km = np.mean(errors_km)
        text = f"{len(errors_km)} stations as virtual events: mean error {mean_km:.2g} km"
        yield Remark(Level.OK, text)

    needs_disba = Method.DOUBLE_DIFFERENCE.value in project.settings.events.methods
    if covered and needs_disba and not importlib.util.find_spec("disba"):
        text = "relocation by double differences needs disba; install noisemon[shear]"
        yield Remark(Level.NOTE, text)


def check_service(project: Project) -> Iterator[Remark]:
    """Whether the event service answers, if one is set."""
    url = project.settings.events.service
    if not url:
        return
    now_ns = time.time_ns()
    try:
        count = len(ask_service(project, now_ns - HOUR, now_ns))
    except ServiceError as error:
        yield Remark(Level.FAILED, str(error))
    else:
        text = f"{service_name(url)} lists {count} events near the network in the last hour"
        yield Remark(Level.OK, text)


def _coverage_remark(project: Project, covered: Sequence[str], station_count: int) -> Remark:
    settings = project.settings
    if covered:
        level = Level.OK
        text = (
            f"relocation is possible within {settings.events.reference_km:g} km of "
            f"{len(covered)} of {station_count} stations ({_first_few(covered)})"
        )
    else:
        # Only someone who has set a service is known to want relocations.
        level = Level.WARNING if settings.events.service else Level.NOTE
        text = "relocation is possible near no station"
    if len(covered) < station_count:
        text += "; `noisemon show location_coverage` gives the reasons"
    if not (settings.pairs.everything or settings.pairs.remote):
        text += "; pairs.remote = 8 would add the long paths that it needs"
    return Remark(level, text)


def _first_few(stations: Sequence[str]) -> str:
    named = ", ".join(stations[:_MOST_NAMED_STATIONS])
    return f"{named}, ..." if len(stations) > _MOST_NAMED_STATIONS else named
