"""Events from QuakeML, and the same events with new origins added."""

from noisemon.formats.quakeml.documents import MAX_QUAKEML_BYTES, Entry, join_quakeml, split_quakeml
from noisemon.formats.quakeml.events import Event, Hypocentre, read_event
from noisemon.formats.quakeml.identifiers import file_stem
from noisemon.formats.quakeml.origins import NewOrigin, with_origins

__all__ = [
    "MAX_QUAKEML_BYTES",
    "Entry",
    "Event",
    "Hypocentre",
    "NewOrigin",
    "file_stem",
    "join_quakeml",
    "read_event",
    "split_quakeml",
    "with_origins",
]
