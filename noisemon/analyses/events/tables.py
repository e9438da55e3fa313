"""What is stored of events."""

from noisemon.store.tables import Json, Table, Time

EVENTS = Table(
    "events",
    "Each event's relocation by each method, with its 90% ellipse, or the reason why it has none.",
    {
        "event_id": str,
        "method": str,
        "status": str,
        "reason": str,
        "time": Time,
        "lat": float,
        "lon": float,
        "major_km": float,
        "minor_km": float,
        "reference_station": str,
        "reference_km": float,
        "major_azimuth_deg": float,
        "time_sigma_s": float,
        "remote_stations": int,
        "gap_deg": float,
        "misfit_s": float,
        "shift_km": float,
        "shift_azimuth_deg": float,
        "shift_s": float,
        "catalogue_time": Time,
        "catalogue_lat": float,
        "catalogue_lon": float,
        "depth_km": float,
        "magnitude": float,
        "revision": int,
        "updated": Time,
        "rank": bytes,
    },
    key=("catalogue_time", "event_id", "rank"),
    span=("catalogue_time", "catalogue_time"),
)
RESIDUALS = Table(
    "event_residuals",
    "Each measurement behind a relocation, with the event's group velocity beside the stacks'.",
    {
        "event_id": str,
        "method": str,
        "station": str,
        "wave": str,
        "period_s": float,
        "catalogue_time": Time,
        "distance_km": float,
        "azimuth_deg": float,
        "residual_s": float,
        "weight": float,
        "event_km_s": float,
        "noise_km_s": float,
    },
    key=("event_id", "method", "station", "wave", "period_s"),
    span=("catalogue_time", "catalogue_time"),
    expires=True,
)
PROBLEMS = Table(
    "event_problems",
    "Files and events that could not be read, and were set aside.",
    {"time": Time, "source": str, "message": str},
    key=("time", "source", "message"),
    span=("time", "time"),
    expires=True,
)
SELF_TEST = Table(
    "location_test",
    "Stations located as virtual events by group times: the error, and whether the ellipse held.",
    {
        "station": str,
        "status": str,
        "reason": str,
        "error_km": float,
        "major_km": float,
        "minor_km": float,
        "inside": bool,
        "reference_station": str,
        "reference_km": float,
        "remote_stations": int,
        "gap_deg": float,
        "data_time": Time,
    },
    key=("station",),
)
AGENDA = Table(
    "event_agenda",
    "Each event's newest revision, and when it is to be tried again.",
    {
        "event_id": str,
        "hypocentre": Json,
        "magnitude": float,
        "updated": Time,
        "revision": int,
        "withdrawn": str,
        "due": Time,
        "tried": Time,
        "located": bool,
        "start": Time,
        "end": Time,
        "inputs": str,
        "faults": Json,
        "first_slots": int,
        "retry_slots": int,
    },
    key=("event_id",),
    span=("start", "end"),
    public=False,
)
"""`due` is the data time from which an attempt is wanted. `start` and `end` bound the records
that were read, `inputs` is their digest, and `faults` their stations' corrections. The event is
due again once `retry_slots` slots have been stacked. `withdrawn` holds the reason."""
DOCUMENTS = Table(
    "event_documents",
    "Each event's QuakeML, as it came and with the new origins.",
    {"event_id": str, "original": bytes, "relocated": bytes},
    key=("event_id",),
    public=False,
)
FIGURES = Table(
    "event_figures",
    "The misfit surface and the waveforms of each relocation.",
    {"event_id": str, "method": str, "catalogue_time": Time, "arrays": bytes},
    key=("event_id", "method"),
    span=("catalogue_time", "catalogue_time"),
    expires=True,
    public=False,
)
STORED = (EVENTS, RESIDUALS, PROBLEMS, SELF_TEST, AGENDA, DOCUMENTS, FIGURES)
