"""What the clock job keeps between its steps, besides the arrays of its memory."""

from dataclasses import dataclass

from noisemon.science.diagnosis.incident import Incident
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.state import State


@dataclass(frozen=True)
class StoredIncident:
    """An incident with its stations by name, since their numbers belong to one profile's store."""

    station: str
    others: list[str]
    incident: Incident


TIMELINE = State[dict[str, list[Segment]] | None](
    "diagnosis_timeline", dict[str, list[Segment]] | None, None
)
"""Each station's segments. It is None until the job's first step, also after an upgrade."""

INCIDENTS = State[list[StoredIncident]]("diagnosis_incidents", list[StoredIncident], [])
"""Those that are not over."""

UPGRADED_NS = State[int | None]("diagnosis_upgraded", int | None, None)
"""The data time up to which store format 1 had come, if the project began in that format."""

METADATA_VERSION = State[str | None]("diagnosis_metadata_version", str | None, None)
METADATA_DIGESTS = State[dict[str, str]]("diagnosis_metadata", dict[str, str], {})
"""The version of the metadata that was last seen, and a digest of each station's part of it."""

LAST_DAY = State[int | None]("clock_day", int | None, None)
"""The day of the last step, counted from 1970."""

LAST_RECORDED_NS = State[int]("clock_recorded", int, 0)
"""The end of the newest rows of the clock table."""

ABSORBED_SLOTS = State[dict[str, str]]("clock_files", dict[str, str], {})
"""By tick of the last day, the versions of its slots, joined by commas. Late data change them."""
