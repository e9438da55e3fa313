"""Arrays in numpy's own format, one after another, in immutable files or in blobs.

Each array is a .npy header of version 1.0, its values in C order, and padding up to the next.
"""

import io
import math
import mmap
import os
import threading
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO, Any
from weakref import WeakSet

import numpy as np
from numpy.lib import format as npy

from noisemon.science.arrays import Array

MAPPED_BYTES = 2**18
"""A smaller file is read whole. Mapping it would save little, and would hold it open."""

_ALIGNMENT_BYTES = 64
"""The .npy format pads a header to a multiple of this. Padding the values too aligns all arrays."""

# A .npy header begins with six bytes of magic, two of version, and two that give the length of
# the rest.
_LENGTH_OFFSET_BYTES = 8
_PREAMBLE_BYTES = 10

_CHECKSUM_MODULUS = 2**32
"""An array's words are summed as 32-bit integers, which wrap around."""

_CACHED_HEADERS = 512
"""Enough for the five arrays of sums with a hundred different numbers of pairs."""

_maps: "WeakSet[mmap.mmap]" = WeakSet()
_maps_lock = threading.Lock()


def write_rows(path: Path, count: int, sheets: Iterable[Sequence[Array]]) -> int:
    """Write arrays of `count` rows to a new file, and return their `checksum`.

    Each sheet has the next rows of every array, so no array need ever be whole in memory.
    """
    positions: list[int] = []
    checksums: list[int] = []
    written_rows = 0
    with path.open("xb") as file:
        for sheet in sheets:
            if not positions:
                positions = [_reserve(file, count, like=rows) for rows in sheet]
                checksums = [0 for _ in sheet]
            for index, rows in enumerate(sheet):
                file.seek(positions[index])
                positions[index] += file.write(_bytes_of(rows))
                checksums[index] += _word_sum(rows)
            written_rows += len(sheet[0])
    if written_rows != count:
        raise ValueError(f"{path} was given {written_rows} rows, not {count}")
    return sum(each % _CHECKSUM_MODULUS for each in checksums)


def _reserve(file: IO[bytes], count: int, like: Array) -> int:
    """Append a header and room for the rows, and return where they go."""
    shape = (count, *like.shape[1:])
    _write_header(file, shape, like.dtype)
    position = file.tell()
    size_bytes = math.prod(shape) * like.itemsize
    end = file.seek(size_bytes + _padding_after(size_bytes), os.SEEK_CUR)
    file.truncate(end)
    return position


def sync(path: Path) -> None:
    """Wait until a file or folder is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def read_arrays(path: Path) -> list[Array]:
    """Read-only views of the file. Only the parts that are used are read from the disk."""
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size < MAPPED_BYTES:
            return from_blob(file.read())
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    with _maps_lock:
        _maps.add(mapped)
    return _views_of(mapped)


def release_pages() -> None:
    """Give back the memory of all that has been read. Views stay valid, and are read again."""
    with _maps_lock:
        for mapped in _maps:
            mapped.madvise(mmap.MADV_DONTNEED)


def to_blob(arrays: Sequence[Array]) -> bytes:
    """The arrays as the bytes that a file of them would hold."""
    buffer = io.BytesIO()
    for array in map(np.asarray, arrays):
        _write_header(buffer, array.shape, array.dtype)
        buffer.write(_bytes_of(array))
        buffer.write(bytes(_padding_after(array.nbytes)))
    return buffer.getvalue()


def from_blob(blob: bytes) -> list[Array]:
    """Read-only views of the blob."""
    return _views_of(blob)


def checksum(arrays: Sequence[Array]) -> int:
    """The sum of all 32-bit words, which costs far less than a CRC at a gigabyte a slot."""
    return sum(_word_sum(array) for array in arrays)


def _word_sum(array: Array) -> int:
    words = np.ascontiguousarray(array).reshape(-1).view(np.uint32)
    return int(words.sum(dtype=np.uint32))


def _padding_after(size_bytes: int) -> int:
    return -size_bytes % _ALIGNMENT_BYTES


def _write_header(file: IO[bytes], shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.hasobject:
        raise TypeError("arrays of objects are never stored")
    layout = {"descr": npy.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    npy.write_array_header_1_0(file, layout)


def _bytes_of(array: Array) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def _views_of(buffer: bytes | mmap.mmap) -> list[Array]:
    arrays = []
    header_start = 0
    while header_start < len(buffer):
        preamble_end = header_start + _PREAMBLE_BYTES
        length_field = buffer[header_start + _LENGTH_OFFSET_BYTES : preamble_end]
        values_start = preamble_end + int.from_bytes(length_field, "little")
        shape, dtype = _parse_header(buffer[header_start:values_start])
        values = np.frombuffer(buffer, dtype, count=math.prod(shape), offset=values_start)
        arrays.append(values.reshape(shape))
        header_start = values_start + values.nbytes + _padding_after(values.nbytes)
    return arrays


@lru_cache(maxsize=_CACHED_HEADERS)
def _parse_header(header: bytes) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """Parsing a header takes longer than reading a small array, and most headers recur."""
    reader = io.BytesIO(header)
    npy.read_magic(reader)
    shape, _, dtype = npy.read_array_header_1_0(reader)
    return shape, dtype
