"""What is stored of events."""

from typing import Any, NamedTuple

from noisemon.store.tables import Table, Time


class EventRow(NamedTuple):
    event_id: str
    method: str | None
    status: str | None
    reason: str | None
    time: Time | None
    lat: float | None
    lon: float | None
    major_km: float | None
    minor_km: float | None
    reference_station: str | None
    reference_km: float | None
    major_azimuth_deg: float | None
    time_sigma_s: float | None
    remote_stations: int | None
    gap_deg: float | None
    misfit_s: float | None
    shift_km: float | None
    shift_azimuth_deg: float | None
    shift_s: float | None
    catalogue_time: Time
    catalogue_lat: float | None
    catalogue_lon: float | None
    depth_km: float | None
    magnitude: float | None
    revision: int | None
    updated: Time | None
    rank: bytes


EVENTS = Table(
    "events",
    "Each event's relocation by each method, with its 90% ellipse, or the reason why it has none.",
    EventRow,
    key=("catalogue_time", "event_id", "rank"),
    span=("catalogue_time", "catalogue_time"),
)


class EventResidualRow(NamedTuple):
    event_id: str
    method: str
    station: str
    wave: str
    period_s: float
    catalogue_time: Time | None
    distance_km: float | None
    azimuth_deg: float | None
    residual_s: float | None
    weight: float | None
    event_km_s: float | None
    noise_km_s: float | None


RESIDUALS = Table(
    "event_residuals",
    "Each measurement behind a relocation, with the event's group velocity beside the stacks'.",
    EventResidualRow,
    key=("event_id", "method", "station", "wave", "period_s"),
    span=("catalogue_time", "catalogue_time"),
    expires=True,
)


class EventProblemRow(NamedTuple):
    time: Time
    source: str
    message: str


PROBLEMS = Table(
    "event_problems",
    "Files and events that could not be read, and were set aside.",
    EventProblemRow,
    key=("time", "source", "message"),
    span=("time", "time"),
    expires=True,
)


class LocationTestRow(NamedTuple):
    station: str
    status: str | None
    reason: str | None
    error_km: float | None
    major_km: float | None
    minor_km: float | None
    inside: bool | None
    reference_station: str | None
    reference_km: float | None
    remote_stations: int | None
    gap_deg: float | None
    data_time: Time | None


SELF_TEST = Table(
    "location_test",
    "Stations located as virtual events by group times: the error, and whether the ellipse held.",
    LocationTestRow,
    key=("station",),
)


class EventAgendaRow(NamedTuple):
    event_id: str
    hypocentre: Any
    magnitude: float | None
    updated: Time | None
    revision: int | None
    withdrawn: str | None
    due: Time | None
    tried: Time | None
    located: bool | None
    start: Time | None
    end: Time | None
    inputs: str | None
    faults: Any
    first_slots: int | None
    retry_slots: int | None


AGENDA = Table(
    "event_agenda",
    "Each event's newest revision, and when it is to be tried again.",
    EventAgendaRow,
    key=("event_id",),
    span=("start", "end"),
    public=False,
)
"""`due` is the data time from which an attempt is wanted. `start` and `end` bound the records
that were read, `inputs` is their digest, and `faults` their stations' corrections. The event is
due again once `retry_slots` slots have been stacked. `withdrawn` holds the reason."""


class EventDocumentRow(NamedTuple):
    event_id: str
    original: bytes | None
    relocated: bytes | None


DOCUMENTS = Table(
    "event_documents",
    "Each event's QuakeML, as it came and with the new origins.",
    EventDocumentRow,
    key=("event_id",),
    public=False,
)


class EventFigureRow(NamedTuple):
    event_id: str
    method: str
    catalogue_time: Time | None
    arrays: bytes | None


FIGURES = Table(
    "event_figures",
    "The misfit surface and the waveforms of each relocation.",
    EventFigureRow,
    key=("event_id", "method"),
    span=("catalogue_time", "catalogue_time"),
    expires=True,
    public=False,
)
STORED = (EVENTS, RESIDUALS, PROBLEMS, SELF_TEST, AGENDA, DOCUMENTS, FIGURES)
