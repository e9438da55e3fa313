"""What is stored of events.

When results are forgotten, tables and states whose names begin with "event" are kept, since the
events cannot be had again from the archive.
"""

from enum import StrEnum
from typing import Any, NamedTuple

from noisemon.formats.quakeml import Hypocentre
from noisemon.science.location.methods import Method
from noisemon.science.location.solution import Status, Wave
from noisemon.store.tables import Table, Time


class EventStatus(StrEnum):
    """What has come of an event by one method. docs/events.md explains each."""

    OK = "ok"
    WAITING = "waiting"
    WITHDRAWN = "withdrawn"
    FAILED = "failed"

    # The rest are the reasons that an UnlocatedError gives.
    TOO_DEEP = Status.TOO_DEEP.value
    NO_REFERENCE = Status.NO_REFERENCE.value
    UNCONVERGED = Status.UNCONVERGED.value
    NO_DATA = Status.NO_DATA.value
    POOR_COVERAGE = Status.POOR_COVERAGE.value
    POOR_FIT = Status.POOR_FIT.value
    SKIPPED = Status.SKIPPED.value


class EventResult(NamedTuple):
    """One event by one method. With status OK it has a solution, and with any other a reason.

    `major_km` and `minor_km` are the semi-axes of the 90% ellipse. The shifts lead from the
    catalogue's origin to the new one. `reference_station` is the nearest reference. `updated` is
    by the wall clock. `rank` sorts the methods, and is a blob so that it is never shown.
    """

    event_id: str
    method: Method
    status: EventStatus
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
    catalogue_lat: float
    catalogue_lon: float
    depth_km: float | None
    magnitude: float | None
    revision: int
    updated: Time
    rank: bytes


EVENTS = Table(
    "events",
    "Each event's relocation by each method, with its 90% ellipse, or the reason why it has none.",
    EventResult,
    key=("catalogue_time", "event_id", "rank"),
    span=("catalogue_time", "catalogue_time"),
    indexes={"events_by_id": ("event_id",)},
)


class Residual(NamedTuple):
    """One arrival, seen from the new epicentre. `residual_s` is observed less predicted time.

    `event_km_s` is the event's group velocity and `noise_km_s` the stacks'. Double differences
    measure phase, and have neither.
    """

    event_id: str
    method: Method
    station: str
    wave: Wave
    period_s: float
    catalogue_time: Time
    distance_km: float
    azimuth_deg: float
    residual_s: float
    weight: float
    event_km_s: float | None
    noise_km_s: float | None


RESIDUALS = Table(
    "event_residuals",
    "Each measurement behind a relocation, with the event's group velocity beside the stacks'.",
    Residual,
    key=("event_id", "method", "station", "wave", "period_s"),
    span=("catalogue_time", "catalogue_time"),
    expires=True,
)


class Problem(NamedTuple):
    """What could not be read from a file or the service, and when, by the wall clock."""

    time: Time
    source: str
    message: str


PROBLEMS = Table(
    "event_problems",
    "Files and events that could not be read, and were set aside.",
    Problem,
    key=("time", "source", "message"),
    span=("time", "time"),
    expires=True,
)


class VirtualEvent(NamedTuple):
    """A station that was located as if it were an event.

    `error_km` is how far from the station the solution lies, and `inside` whether its 90% ellipse
    holds the station. Without a solution there is only a status and a reason.
    """

    station: str
    status: EventStatus
    reason: str | None = None
    error_km: float | None = None
    major_km: float | None = None
    minor_km: float | None = None
    inside: bool | None = None
    reference_station: str | None = None
    reference_km: float | None = None
    remote_stations: int | None = None
    gap_deg: float | None = None
    data_time: Time | None = None


SELF_TEST = Table(
    "location_test",
    "Stations located as virtual events by group times: the error, and whether the ellipse held.",
    VirtualEvent,
    key=("station",),
)

StationFaults = dict[str, list[float]]
"""For each faulty station, its clock error in seconds and its sign."""


class AgendaEntry(NamedTuple):
    """An event's newest revision, and what the last attempt at it rested on."""

    event_id: str
    hypocentre: dict[str, Any]
    """The fields of `catalogue`. They are not checked on loading, so that an event with a tensor
    that is not finite fails alone, rather than making the whole agenda unreadable."""
    magnitude: float | None
    updated: Time | None
    """When the catalogue says that it made this copy."""
    revision: int
    withdrawn: str | None = None
    """The reason, if it has been withdrawn."""
    due: Time | None = None
    """The data time from which an attempt is wanted, if one is."""
    tried: Time | None = None
    """The wall time of the last attempt, unless that only found that it must wait."""
    located: bool | None = None
    start: Time | None = None
    end: Time | None = None
    """`start` and `end` bound the records that were read."""
    inputs: str | None = None
    """The digest of those records. An attempt that meets the same again stops there."""
    faults: StationFaults | None = None
    """The corrections that were known for the event's time."""
    first_slots: int | None = None
    """How many slots had been correlated when it was first tried against the stacks."""
    retry_slots: int | None = None
    """It is due again once this many have been."""

    @property
    def catalogue(self) -> Hypocentre:
        """The catalogue's origin."""
        return Hypocentre(**self.hypocentre)


AGENDA = Table(
    "event_agenda",
    "Each event's newest revision, and when it is to be tried again.",
    AgendaEntry,
    key=("event_id",),
    span=("start", "end"),
    public=False,
    indexes={"event_agenda_due": ("due",), "event_agenda_retry_slots": ("retry_slots",)},
)


class Documents(NamedTuple):
    """An event's QuakeML. There is no `relocated` one until a method has a solution."""

    event_id: str
    original: bytes
    relocated: bytes | None


DOCUMENTS = Table(
    "event_documents",
    "Each event's QuakeML, as it came and with the new origins.",
    Documents,
    key=("event_id",),
    public=False,
)


class StoredPlotData(NamedTuple):
    """`arrays` are the bytes of a relocation's `PlotData`."""

    event_id: str
    method: Method
    catalogue_time: Time
    arrays: bytes


FIGURES = Table(
    "event_figures",
    "The misfit surface and the waveforms of each relocation.",
    StoredPlotData,
    key=("event_id", "method"),
    span=("catalogue_time", "catalogue_time"),
    expires=True,
    public=False,
)
