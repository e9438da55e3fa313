"""Decode text files however they were saved."""

import codecs
from pathlib import Path

from noisemon.errors import InputError

_MEBIBYTE = 2**20

MAX_FILE_BYTES = 512 * _MEBIBYTE
"""Files are read whole. This trades the largest usable inventory against the memory that a
mistaken path, such as that of a disk image, can take."""

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# In UTF-16, every other byte of Latin text is zero, and in 8-bit encodings none is. So the line
# between them is drawn at a quarter of the bytes, judged on a line or two.
_UTF16_ZERO_SHARE = 0.25
_INSPECTED_BYTES = 200

_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file of at most `limit` bytes, as `decode` gives it."""
    return decode(read_bytes(path, limit))


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file. Raises InputError if it is unreadable, or over `limit` bytes."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            if size > limit:
                raise InputError(f"{path}: larger than the limit of {limit / _MEBIBYTE:g} MB")
            # A pipe or a device has a size of zero, and may never end.
            return file.read(size or limit)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def decode(content: bytes, declared: str | None = None) -> str:
    """Text with LF line ends.

    The first that fits decides: a byte-order mark, the zero bytes of UTF-16, valid UTF-8, the
    `declared` encoding, Windows-1252.
    """
    text = _decode_as_first_that_fits(content, _likely_encodings(content, declared))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)


def _likely_encodings(content: bytes, declared: str | None) -> list[str]:
    encodings = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    head = content[:_INSPECTED_BYTES]
    if head.count(0) > _UTF16_ZERO_SHARE * len(head):
        encodings.append(_utf16_by_its_zeros(head))
    encodings.append("utf-8")
    # The bytes themselves have shown whether they are Unicode. A header that says so may be left
    # from before an editor saved the file in another encoding.
    if declared and not declared.lower().startswith("utf"):
        encodings.append(declared)
    return encodings


def _utf16_by_its_zeros(head: bytes) -> str:
    """The zero is the high byte of a Latin letter, which big-endian order puts first."""
    zeros_first = head[0::2].count(0)
    zeros_second = head[1::2].count(0)
    return "utf-16-be" if zeros_first > zeros_second else "utf-16-le"


def _decode_as_first_that_fits(content: bytes, encodings: list[str]) -> str:
    for encoding in encodings:
        try:
            return content.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            continue
    return content.decode("cp1252", errors="replace")
