"""Dataclasses of arrays and plain values as blobs, and digests that tell whether inputs changed."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.store.arrays import from_blob, to_blob


def pack(fields: Mapping[str, Any]) -> bytes:
    return to_blob([np.array(list(fields), str), *map(np.asarray, fields.values())])


def unpack(blob: bytes) -> dict[str, Any]:
    """Arrays are read-only, and single values are Python's own again."""
    names, *arrays = from_blob(blob)
    values = (array if array.ndim else array.item() for array in arrays)
    return dict(zip(names.tolist(), values, strict=True))


def digest(array: Array, *settings: object) -> str:
    return hashlib.sha256(array.tobytes() + repr(settings).encode()).hexdigest()[:16]
