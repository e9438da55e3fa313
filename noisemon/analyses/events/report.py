"""Write an event's results: rows, figures and QuakeML."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from noisemon.analyses.events.attempt import Attempt
from noisemon.analyses.events.figures import evidence_of
from noisemon.analyses.events.folder import subfolder, write_whole
from noisemon.analyses.events.tables import DOCUMENTS, EVENTS, FIGURES, RESIDUALS
from noisemon.formats.quakeml import Entry, Hypocentre, NewOrigin, file_stem, with_origins
from noisemon.science.location.solution import Location, Point
from noisemon.settings.events import METHODS
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import ns


def quakeml_path(project: Project, event_id: str) -> Path:
    return subfolder(project, "relocated") / f"{file_stem(event_id)}.xml"


def record_status(project: Project, held: Row, status: str, reason: str) -> None:
    """Replace whatever was found for the event, a row of the agenda, by a status and a reason."""
    rows = [
        _row(held, method) | {"status": status, "reason": reason}
        for method in project.settings.events.methods
    ]
    Report(held, rows).write(project)


class Report:
    """Made outside a transaction, since that takes a while, and then written inside one."""

    def __init__(self, held: Row, rows: list[Row]) -> None:
        self.event_id, self.rows = held["event_id"], rows
        self.residuals, self.figures = list[Row](), list[Row]()
        self.document: bytes | None = None

    def write(self, project: Project) -> None:
        db, path = project.results.db, quakeml_path(project, self.event_id)
        with db.writing():
            for table, rows in (
                (EVENTS, self.rows),
                (RESIDUALS, self.residuals),
                (FIGURES, self.figures),
            ):
                table.delete(db, "event_id = ?", self.event_id)
                table.put(db, rows)
            db.run("create index if not exists events_by_id on events (event_id)")
            sql = "update event_documents set relocated = ? where event_id = ?"
            db.run(sql, self.document, self.event_id)
            if self.document:
                write_whole(path, self.document)
            else:
                path.unlink(missing_ok=True)


def report_of(project: Project, held: Row, found: Attempt) -> Report:
    event, report, origins = Hypocentre(**held["hypocentre"]), Report(held, []), []
    for method, outcome in found.outcomes.items():
        row = _row(held, method)
        if found.references:
            row["reference_station"], row["reference_km"] = next(iter(found.references.items()))
        if isinstance(outcome, Location) and found.scene:
            report.rows.append(row | _located(event, outcome))
            report.residuals += [row | each for each in _residuals(outcome, method)]
            report.figures.append(row | {"arrays": evidence_of(found.scene, outcome).to_bytes()})
            origins.append(NewOrigin(method, outcome, list(found.references)))
        elif not isinstance(outcome, Location):
            report.rows.append(row | {"status": outcome.status, "reason": str(outcome)})
    if origins:
        (documents,) = DOCUMENTS.get(project.results.db, "event_id = ?", report.event_id)
        entry = Entry(report.event_id, documents["original"])
        report.document = with_origins(entry, event, origins, time.time_ns())
    return report


def _row(held: Row, method: str) -> Row:
    event = Hypocentre(**held["hypocentre"])
    return {
        **{name: held[name] for name in ("event_id", "magnitude", "revision")},
        "method": method,
        "rank": bytes([METHODS.index(method)]),
        "catalogue_time": event.time_ns,
        "catalogue_lat": event.lat,
        "catalogue_lon": event.lon,
        "depth_km": event.depth_km,
        "updated": time.time_ns(),
    }


def _located(event: Hypocentre, location: Location) -> Row:
    shift = Point(event.lat, event.lon).to(*location.epicentre)
    return {
        "status": "ok",
        "time": event.time_ns + ns(round(location.time_s, 3)),
        "lat": location.epicentre.lat,
        "lon": location.epicentre.lon,
        "major_km": location.ellipse.major_km,
        "minor_km": location.ellipse.minor_km,
        "major_azimuth_deg": location.ellipse.azimuth_deg,
        "time_sigma_s": location.time_sigma_s,
        "remote_stations": len(location.stations),
        "gap_deg": location.gap_deg,
        "misfit_s": location.misfit_s,
        "shift_km": shift.distance_km,
        "shift_azimuth_deg": shift.azimuth_deg,
        "shift_s": location.time_s,
    }


def _residuals(location: Location, method: str) -> Iterator[Row]:
    """The two group velocities are the comparison of Xie (2017, chapter 3)."""
    arrivals = location.arrivals
    rays = location.epicentre.to(arrivals.lat, arrivals.lon)
    columns = {
        "station": arrivals.station,
        "wave": arrivals.wave,
        "period_s": np.round(arrivals.period_s, 3),
        "distance_km": rays.distance_km,
        "azimuth_deg": rays.azimuth_deg,
        "residual_s": location.residual_s,
        "weight": location.weight,
    }
    if method != "double-difference":
        columns["event_km_s"] = rays.distance_km / (arrivals.time_s - location.time_s)
        columns["noise_km_s"] = 1 / arrivals.slowness_s_km
    for values in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield dict(zip(columns, values, strict=True))
