"""What `noisemon check` says of relocation."""

import importlib.util
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.analysis import Remark
from noisemon.analyses.events.paths import measuring_of
from noisemon.analyses.events.service import ask_service
from noisemon.analyses.events.tables import SELF_TEST
from noisemon.formats.fdsn_events import ServiceError, service_name
from noisemon.pipeline.correlation.network import wanted_pairs
from noisemon.science.location.coverage import azimuthal_gap_deg, require_coverage
from noisemon.science.location.measure import FEWEST_WAVELENGTHS
from noisemon.science.location.solution import Point, UnlocatedError
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Row
from noisemon.times import HOUR


def _prospects(project: Project) -> Iterator[Row]:
    """From the pair rule alone, so it needs no data. A path must hold two waves of the band's
    middle period, and its arrival must fit in the lags."""
    settings, sites = project.settings.events, project.metadata.sites()
    stacks, measuring = project.stacks(settings.profile), measuring_of(project)
    partners: dict[str, list[str]] = {code: [] for code in sites}
    for a, b in wanted_pairs(project, stacks.profile, sites):
        partners[a].append(b)
        partners[b].append(a)
    wavelength_km = np.sqrt(np.prod(measuring.band_s) * np.prod(measuring.velocity_km_s))
    for code, others in partners.items():
        rays = Point(*sites[code]).to(*np.array([sites[b] for b in others]).reshape(-1, 2).T)
        long = rays.distance_km >= FEWEST_WAVELENGTHS * wavelength_km
        azimuth_deg = rays.azimuth_deg[long & stacks.lag_windows.holds_signal(rays.distance_km)]
        row = {"station": code, "lat": sites[code][0], "lon": sites[code][1], "possible": True}
        try:
            require_coverage(azimuth_deg, settings.max_gap_deg)
        except UnlocatedError as error:
            row |= {"possible": False, "reason": str(error)}
        yield row | {"remote_stations": len(azimuth_deg), "gap_deg": azimuthal_gap_deg(azimuth_deg)}


class LocationCoverageRow(NamedTuple):
    station: str
    lat: float | None
    lon: float | None
    possible: bool | None
    remote_stations: int | None
    gap_deg: float | None
    reason: str | None


PROSPECTS = ComputedTable(
    "location_coverage",
    "Whether the pairs that are correlated allow an event near each station to be relocated.",
    LocationCoverageRow,
    key=("station",),
    compute=_prospects,
)


def _coverage(project: Project) -> Iterator[Remark]:
    settings, rows = project.settings.events, list(_prospects(project))
    good = [row["station"] for row in rows if row["possible"]]
    named = ", ".join(good[:8]) + (", ..." if len(good) > 8 else "")
    where = f"within {settings.reference_km:g} km of {len(good)} of {len(rows)} stations ({named})"
    text = f"relocation is possible {where}" if good else "relocation is possible near no station"
    if len(good) < len(rows):
        text += "; `noisemon show location_coverage` gives the reasons"
    if not (project.settings.pairs.everything or project.settings.pairs.remote):
        text += "; pairs.remote = 8 would add the long paths that it needs"
    yield "ok" if good else "warning" if settings.service else "note", text
    if errors := [row["error_km"] for row in SELF_TEST.get(project.results.db, "status = 'ok'")]:
        yield (
            "ok",
            f"{len(errors)} stations as virtual events: mean error {np.mean(errors):.2g} km",
        )
    if good and "double-difference" in settings.methods and not importlib.util.find_spec("disba"):
        yield "note", "relocation by double differences needs disba; install noisemon[shear]"


def _service(project: Project) -> Iterator[Remark]:
    if url := project.settings.events.service:
        try:
            count = len(ask_service(project, time.time_ns() - HOUR, time.time_ns()))
        except ServiceError as error:
            yield "FAILED", str(error)
        else:
            yield (
                "ok",
                f"{service_name(url)} lists {count} events near the network in the last hour",
            )


CHECKS = (_coverage, _service)
