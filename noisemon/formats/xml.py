"""Make XML from outside safe and plain before ObsPy reads it."""

import io
import re

from lxml import etree

from noisemon.errors import InputError
from noisemon.text import decode

MAX_DEPTH = 64

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>", re.IGNORECASE)
_ENCODING = re.compile(rb"encoding\s*=\s*[\"']([\w.-]+)")


def looks_like_xml(content: bytes) -> bool:
    return decode(content[:400]).lstrip().startswith("<")


def clean_xml(content: bytes, source: str) -> io.BytesIO:
    """The document as well-formed UTF-8. Entities and deep nesting are refused."""
    declared = _ENCODING.search(content[:200])
    text = decode(content, declared[1].decode() if declared else None)
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if "<!ENTITY" in text:
        raise InputError(f"{source}: XML that declares entities is not accepted")
    document, depth = io.BytesIO(text.encode()), 0
    try:
        for event, element in etree.iterparse(
            document, events=("start", "end"), resolve_entities=False, no_network=True
        ):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH:
                raise InputError(f"{source}: XML nested more than {MAX_DEPTH} deep is not accepted")
            if event == "end":
                element.clear()
    except etree.XMLSyntaxError as error:
        raise InputError(f"{source}: not well-formed XML: {error.msg}") from None
    document.seek(0)
    return document
