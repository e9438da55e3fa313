"""Make XML from outside safe and plain before ObsPy reads it."""

import io
import re

from lxml import etree

from noisemon.errors import InputError
from noisemon.text import decode

MAX_DEPTH = 64
"""StationXML and QuakeML nest about ten deep. Far deeper nesting could exhaust a reader's stack."""

_SNIFFED_BYTES = 400
"""Enough to get past a byte-order mark and blank lines, at up to four bytes a character."""

_DECLARATION_BYTES = 200
"""Enough to hold the declaration, <?xml ... ?>, with which a document may begin."""

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>", re.IGNORECASE)
_ENCODING = re.compile(rb"encoding\s*=\s*[\"']([\w.-]+)")


def looks_like_xml(content: bytes) -> bool:
    """Whether the text, in whatever encoding, begins with a tag."""
    return decode(content[:_SNIFFED_BYTES]).lstrip().startswith("<")


def clean_xml(content: bytes, source: str) -> io.BytesIO:
    """The document as well-formed UTF-8. Entities and deep nesting are refused.

    `source` names the document in the message of an InputError.
    """
    text = _text_without_declaration(content)
    if "<!ENTITY" in text:
        raise InputError(f"{source}: XML that declares entities is not accepted")
    document = io.BytesIO(text.encode())
    try:
        _check_depth(document, source)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{source}: not well-formed XML: {error.msg}") from None
    document.seek(0)
    return document


def _text_without_declaration(content: bytes) -> str:
    """An editor may save a file in another encoding and leave the declaration, so that must go."""
    declared = _ENCODING.search(content[:_DECLARATION_BYTES])
    text = decode(content, declared[1].decode() if declared else None)
    declaration = _DECLARATION.match(text)
    if declaration is None:
        return text
    # Its line ends stay, so that the line numbers in messages are those of the file.
    line_ends = "\n" * declaration[0].count("\n")
    return line_ends + text[declaration.end() :]


def _check_depth(document: io.BytesIO, source: str) -> None:
    """Parse the whole document, emptying each element at its end so that memory stays small."""
    events = etree.iterparse(
        document, events=("start", "end"), resolve_entities=False, no_network=True
    )
    depth = 0
    for event, element in events:
        if event == "end":
            depth -= 1
            element.clear()
            continue
        depth += 1
        if depth > MAX_DEPTH:
            raise InputError(f"{source}: XML nested more than {MAX_DEPTH} deep is not accepted")
