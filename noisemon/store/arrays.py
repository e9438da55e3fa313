"""Arrays in numpy's own format, one after another, in immutable files or in blobs."""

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
"""A smaller file is read whole."""
_ALIGNMENT = 64

_maps: "WeakSet[mmap.mmap]" = WeakSet()
_maps_lock = threading.Lock()


def write_rows(path: Path, count: int, sheets: Iterable[Sequence[Array]]) -> int:
    """Write arrays of `count` rows to a new file, and return its checksum.

    Each sheet has the next rows of every array.
    """
    places, sums, written = list[int](), [], 0
    with path.open("xb") as file:
        for arrays in sheets:
            places = places or [_reserve(file, count, array) for array in arrays]
            for k, array in enumerate(arrays):
                file.seek(places[k])
                places[k] += file.write(_bytes_of(array))
            sums.append([checksum([array]) for array in arrays])
            written += len(arrays[0])
    if written != count:
        raise ValueError(f"{path} was given {written} rows, not {count}")
    return sum(sum(column) % 2**32 for column in zip(*sums, strict=True))


def _reserve(file: IO[bytes], count: int, like: Array) -> int:
    """Append a header and room for the rows, and return where they go."""
    shape = count, *like.shape[1:]
    _write_header(file, shape, like.dtype)
    place, size = file.tell(), math.prod(shape) * like.itemsize
    file.truncate(file.seek(size + -size % _ALIGNMENT, os.SEEK_CUR))
    return place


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
    return _load(mapped)


def release_pages() -> None:
    """Give back the memory of all that has been read. Views stay valid, and are read again."""
    with _maps_lock:
        for mapped in _maps:
            mapped.madvise(mmap.MADV_DONTNEED)


def to_blob(arrays: Sequence[Array]) -> bytes:
    buffer = io.BytesIO()
    for array in map(np.asarray, arrays):
        _write_header(buffer, array.shape, array.dtype)
        buffer.write(_bytes_of(array))
        buffer.write(bytes(-array.nbytes % _ALIGNMENT))
    return buffer.getvalue()


def from_blob(blob: bytes) -> list[Array]:
    """Read-only views of the blob."""
    return _load(blob)


def checksum(arrays: Sequence[Array]) -> int:
    """The sum of all 32-bit words, which costs far less than a CRC at a gigabyte a slot."""
    words = (np.ascontiguousarray(array).reshape(-1).view(np.uint32) for array in arrays)
    return sum(int(each.sum(dtype=np.uint32)) for each in words)


def _write_header(file: IO[bytes], shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.hasobject:
        raise TypeError("arrays of objects are never stored")
    layout = {"descr": npy.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    npy.write_array_header_1_0(file, layout)


def _bytes_of(array: Array) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def _load(buffer: Any) -> list[Array]:
    arrays, at = [], 0
    while at < len(buffer):
        begin = at + 10 + int.from_bytes(buffer[at + 8 : at + 10], "little")
        shape, dtype = _layout(buffer[at:begin])
        arrays.append(np.frombuffer(buffer, dtype, math.prod(shape), begin).reshape(shape))
        at = begin + arrays[-1].nbytes + -arrays[-1].nbytes % _ALIGNMENT
    return arrays


@lru_cache(maxsize=512)
def _layout(header: bytes) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """Parsing a header takes longer than reading a small array, and most headers recur."""
    reader = io.BytesIO(header)
    npy.read_magic(reader)
    shape, _, dtype = npy.read_array_header_1_0(reader)
    return shape, dtype
