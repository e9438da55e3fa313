"""Arrays in numpy's own format, one after another, in immutable files or in blobs."""

import io
import math
import mmap
import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from noisemon.science.arrays import Array

_ALIGNMENT = 64


def write_arrays(path: Path, arrays: Sequence[Array]) -> int:
    """Write a new file through to the disk, and return its checksum."""
    with path.open("xb") as file:
        _dump(file, arrays)
        file.flush()
        os.fsync(file.fileno())
    return checksum(arrays)


def read_arrays(path: Path) -> list[Array]:
    """Read-only views of the file. Only the parts that are used are read from the disk."""
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size < 2**18:
            return from_blob(file.read())
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return _load(mapped)


def to_blob(arrays: Sequence[Array]) -> bytes:
    buffer = io.BytesIO()
    _dump(buffer, arrays)
    return buffer.getvalue()


def from_blob(blob: bytes) -> list[Array]:
    """Read-only views of the blob."""
    return _load(blob)


def checksum(arrays: Sequence[Array]) -> int:
    """The sum of all 32-bit words, which costs far less than a CRC at a gigabyte a slot."""
    words = (np.ascontiguousarray(array).reshape(-1).view(np.uint32) for array in arrays)
    return sum(int(each.sum(dtype=np.uint32)) for each in words)


def _dump(file: IO[bytes], arrays: Sequence[Array]) -> None:
    for array in arrays:
        array = np.asarray(array, order="C")
        if array.dtype.hasobject:
            raise TypeError("arrays of objects are never stored")
        npy.write_array_header_1_0(file, npy.header_data_from_array_1_0(array))
        file.write(array.reshape(-1).view(np.uint8).data)
        file.write(bytes(-array.nbytes % _ALIGNMENT))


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
