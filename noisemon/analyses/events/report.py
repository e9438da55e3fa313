"""Write an event's results: rows, the data of its plots, and QuakeML."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from noisemon.analyses.events.attempt import Attempt
from noisemon.analyses.events.folder import subfolder, write_whole
from noisemon.analyses.events.plot_data import plot_data_of
from noisemon.analyses.events.tables import (
    DOCUMENTS,
    EVENTS,
    FIGURES,
    RESIDUALS,
    AgendaEntry,
    EventResult,
    EventStatus,
    Residual,
    StoredPlotData,
)
from noisemon.formats.quakeml import Entry, NewOrigin, file_stem, with_origins
from noisemon.science.geodesy import Point
from noisemon.science.location.event_data import EventData
from noisemon.science.location.methods import Method
from noisemon.science.location.solution import Location, UnlocatedError
from noisemon.store.project import Project
from noisemon.store.tables import RowT, Table
from noisemon.times import ns

_TIME_DECIMALS = 3
"""An origin time is given to the millisecond, which is far finer than its error."""
_PERIOD_DECIMALS = 3
"""A period is part of a residual's key, so it is rounded to a number that a user can type."""


@dataclass
class Report:
    """All of an event's results. It is slow to make, so that is done outside the transaction."""

    event_id: str
    results: list[EventResult] = field(default_factory=list)
    residuals: list[Residual] = field(default_factory=list)
    plot_data: list[StoredPlotData] = field(default_factory=list)
    document: bytes | None = None

    def write(self, project: Project) -> None:
        """Replace whatever was stored of the event, in the tables and in the folder."""
        path = subfolder(project, "relocated") / f"{file_stem(self.event_id)}.xml"
        with project.results.db.writing():
            self._replace_rows(project, EVENTS, self.results)
            self._replace_rows(project, RESIDUALS, self.residuals)
            self._replace_rows(project, FIGURES, self.plot_data)
            project.table(DOCUMENTS).where(event_id=self.event_id).update(relocated=self.document)
            if self.document:
                write_whole(path, self.document)
            else:
                path.unlink(missing_ok=True)

    def _replace_rows(self, project: Project, table: Table[RowT], rows: Sequence[RowT]) -> None:
        project.table(table).where(event_id=self.event_id).delete()
        project.table(table).put(rows)


def status_report(project: Project, entry: AgendaEntry, status: EventStatus, reason: str) -> Report:
    """A report that gives every method the same status and reason, and no solution."""
    methods = project.settings.events.methods
    results = [_result(entry, Method(method), status, reason) for method in methods]
    return Report(entry.event_id, results)


def record_status(project: Project, entry: AgendaEntry, status: EventStatus, reason: str) -> None:
    """Replace whatever was found for the event by a status and a reason."""
    status_report(project, entry, status, reason).write(project)


def report_of(project: Project, entry: AgendaEntry, found: Attempt) -> Report:
    """The report of an attempt's outcomes."""
    report = Report(entry.event_id)
    origins = []
    for name, outcome in found.outcomes.items():
        method = Method(name)
        if isinstance(outcome, UnlocatedError):
            refusal = _result(entry, method, EventStatus(outcome.status), str(outcome))
            report.results.append(_with_reference(refusal, found))
        elif found.data:
            result = _with_solution(_result(entry, method, EventStatus.OK), outcome)
            report.results.append(_with_reference(result, found))
            report.residuals += _residuals(result, outcome)
            report.plot_data.append(_plot_data(result, found.data, outcome))
            origins.append(NewOrigin(name, outcome, list(found.references_km)))
    if origins:
        report.document = _document(project, entry, origins)
    return report


def _result(
    entry: AgendaEntry, method: Method, status: EventStatus, reason: str | None = None
) -> EventResult:
    """A row with what the catalogue says, and neither a reference nor a solution."""
    catalogue = entry.catalogue
    return EventResult(
        event_id=entry.event_id,
        method=method,
        status=status,
        reason=reason,
        time=None,
        lat=None,
        lon=None,
        major_km=None,
        minor_km=None,
        reference_station=None,
        reference_km=None,
        major_azimuth_deg=None,
        time_sigma_s=None,
        remote_stations=None,
        gap_deg=None,
        misfit_s=None,
        shift_km=None,
        shift_azimuth_deg=None,
        shift_s=None,
        catalogue_time=catalogue.time_ns,
        catalogue_lat=catalogue.lat,
        catalogue_lon=catalogue.lon,
        depth_km=catalogue.depth_km,
        magnitude=entry.magnitude,
        revision=entry.revision,
        updated=time.time_ns(),
        rank=bytes([list(Method).index(method)]),
    )


def _with_reference(result: EventResult, found: Attempt) -> EventResult:
    """The row with the nearest reference, if the attempt came so far as to find one."""
    if not found.references_km:
        return result
    station, distance_km = next(iter(found.references_km.items()))
    return result._replace(reference_station=station, reference_km=distance_km)


def _with_solution(result: EventResult, location: Location) -> EventResult:
    shift = Point(result.catalogue_lat, result.catalogue_lon).to(*location.epicentre)
    return result._replace(
        time=result.catalogue_time + ns(round(location.time_s, _TIME_DECIMALS)),
        lat=location.epicentre.lat,
        lon=location.epicentre.lon,
        major_km=location.ellipse.major_km,
        minor_km=location.ellipse.minor_km,
        major_azimuth_deg=location.ellipse.azimuth_deg,
        time_sigma_s=location.time_sigma_s,
        remote_stations=len(location.stations),
        gap_deg=location.gap_deg,
        misfit_s=location.misfit_s,
        shift_km=float(shift.distance_km),
        shift_azimuth_deg=float(shift.azimuth_deg),
        shift_s=location.time_s,
    )


def _residuals(result: EventResult, location: Location) -> Iterator[Residual]:
    """A row for each arrival. Its two group velocities are those of Xie (2017, chapter 3)."""
    arrivals = location.arrivals
    rays = location.epicentre.to(arrivals.lat, arrivals.lon)
    period_s = np.round(arrivals.period_s, _PERIOD_DECIMALS)
    travel_s = arrivals.time_s - location.time_s
    are_group_times = result.method is not Method.DOUBLE_DIFFERENCE
    for k in range(len(arrivals)):
        yield Residual(
            event_id=result.event_id,
            method=result.method,
            station=arrivals.station[k],
            wave=arrivals.wave[k],
            period_s=period_s[k],
            catalogue_time=result.catalogue_time,
            distance_km=rays.distance_km[k],
            azimuth_deg=rays.azimuth_deg[k],
            residual_s=location.residual_s[k],
            weight=location.weight[k],
            event_km_s=rays.distance_km[k] / travel_s[k] if are_group_times else None,
            noise_km_s=1 / arrivals.slowness_s_km[k] if are_group_times else None,
        )


def _plot_data(result: EventResult, data: EventData, location: Location) -> StoredPlotData:
    return StoredPlotData(
        event_id=result.event_id,
        method=result.method,
        catalogue_time=result.catalogue_time,
        arrays=plot_data_of(data, location).to_bytes(),
    )


def _document(project: Project, entry: AgendaEntry, origins: Sequence[NewOrigin]) -> bytes:
    """The event's QuakeML as it came, with the new origins added."""
    (original,) = project.table(DOCUMENTS).where(event_id=entry.event_id).values("original")
    return with_origins(Entry(entry.event_id, original), entry.catalogue, origins, time.time_ns())
