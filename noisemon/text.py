"""Decode text files however they were saved."""

import codecs
from pathlib import Path

from noisemon.errors import InputError

MAX_FILE_BYTES = 512 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            content = b"" if too_large else file.read(path.stat().st_size or limit)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if too_large:
        raise InputError(f"{path}: larger than the limit of {limit / 2**20:g} MB")
    return content


def decode(content: bytes, declared: str | None = None) -> str:
    """Text with LF line ends.

    The first that fits decides: a byte-order mark, the zero bytes of UTF-16, valid UTF-8, the
    `declared` encoding, Windows-1252.
    """
    candidates = [name for mark, name in _MARKS if content.startswith(mark)]
    head = content[:200]
    if head.count(0) > len(head) // 4:
        candidates.append("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le")
    candidates.append("utf-8")
    if declared and not declared.lower().startswith("utf"):
        candidates.append(declared)
    for encoding in candidates:
        try:
            text = content.decode(encoding)
            break
        except (UnicodeDecodeError, LookupError):
            continue
    else:
        text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit))
