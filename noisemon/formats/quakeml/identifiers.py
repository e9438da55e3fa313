"""Names for what noisemon writes about an event."""

import hashlib
import re

OWN_ID_PREFIX = "smi:local/noisemon/"
"""Begins the id of everything that noisemon adds to QuakeML, so that it can be told apart."""

_READABLE_CHARACTERS = 40
"""Enough of an id for a person to recognise the event, and short enough for any file system."""

_DIGEST_CHARACTERS = 10
"""Forty bits, which keep apart the few ids whose readable parts agree."""


def file_stem(event_id: str) -> str:
    """A name that is safe in a path or URI, and differs for different ids."""
    # An id usually ends with what is particular to the event, as in ...query?eventid=1234.
    last_words = re.findall(r"[A-Za-z0-9]+", event_id)[-2:]
    readable = "-".join(last_words)[-_READABLE_CHARACTERS:] or "event"
    digest = hashlib.sha256(event_id.encode()).hexdigest()[:_DIGEST_CHARACTERS]
    return f"{readable}-{digest}"


def valid_id(text: str) -> str:
    """The id as a QuakeML URI. One that no prefix can make valid is replaced."""
    from obspy.core.event import ResourceIdentifier

    given = text.strip()
    try:
        return str(ResourceIdentifier(given).get_quakeml_uri_str())
    except ValueError:
        return f"smi:local/{file_stem(given)}"
