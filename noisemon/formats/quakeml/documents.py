"""Split a QuakeML document into one for each event, and join such documents, without ObsPy."""

import copy
import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lxml import etree

from noisemon.errors import InputError
from noisemon.formats.quakeml.identifiers import OWN_ID_PREFIX
from noisemon.formats.xml import clean_xml

MAX_QUAKEML_BYTES = 64 * 2**20
"""A document is parsed whole, and its tree takes several times its size in memory."""

_DIGEST_CHARACTERS = 24
"""96 bits, so that two versions of an event never share a digest by chance."""

_MAX_QUOTED_CHARACTERS = 40
"""How much of a strange document's root tag goes into a message."""

# The namespaces of QuakeML 1.2: of the root element, and of the Basic Event Description in it.
_ROOT_NAMESPACE = "http://quakeml.org/xmlns/quakeml/1.2"
_BED_NAMESPACE = "http://quakeml.org/xmlns/bed/1.2"


@dataclass(frozen=True)
class Entry:
    """One event of a document, not yet read, as a QuakeML document of its own."""

    event_id: str
    document: bytes

    @property
    def digest(self) -> str:
        """Changes when anything in the event does, other than its layout and XML comments."""
        return hashlib.sha256(self.document).hexdigest()[:_DIGEST_CHARACTERS]


def split_quakeml(content: bytes, source: str) -> list[Entry]:
    """The document's events. `source` names it in the message of an InputError.

    This is cheap beside `read_event`, so that what has not changed need not be read again.
    """
    root = etree.parse(clean_xml(content, source), _parser()).getroot()
    root_name = etree.QName(root).localname
    if root_name != "quakeml":
        raise InputError(f"{source}: not QuakeML, but <{root_name[:_MAX_QUOTED_CHARACTERS]}>")
    parameters = root.find("{*}eventParameters")
    if parameters is None:
        return []
    entries = []
    for event in parameters.findall("{*}event"):
        event_id = event.get("publicID", "").strip()
        entries.append(Entry(event_id, _document_of([event])))
    return entries


def join_quakeml(documents: Iterable[bytes]) -> bytes:
    """One document with all the events of these, which noisemon has made."""
    events = []
    for document in documents:
        events += parse_document(document).findall("*/{*}event")
    return _document_of(events)


def parse_document(document: bytes) -> Any:
    """The root element of a document that noisemon has made."""
    return etree.fromstring(document, _parser())


def _parser() -> Any:
    """It drops indentation and comments, so that they cannot change a digest."""
    return etree.XMLParser(
        resolve_entities=False, no_network=True, remove_blank_text=True, remove_comments=True
    )


def _document_of(events: Sequence[Any]) -> bytes:
    """A document with copies of these elements, in the namespace that the first of them uses."""
    namespace = _BED_NAMESPACE
    if events:
        namespace = etree.QName(events[0]).namespace or _BED_NAMESPACE
    root = etree.Element(
        etree.QName(_ROOT_NAMESPACE, "quakeml"), nsmap={"q": _ROOT_NAMESPACE, None: namespace}
    )
    parameters = etree.SubElement(
        root, etree.QName(namespace, "eventParameters"), publicID=f"{OWN_ID_PREFIX}events"
    )
    parameters.extend(copy.deepcopy(event) for event in events)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True))
