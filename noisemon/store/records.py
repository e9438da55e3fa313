"""Dataclasses of arrays and plain values as blobs, and digests that tell whether inputs changed."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.store.arrays import from_blob, to_blob

_DIGEST_CHARACTERS = 16
"""These are 64 bits in hexadecimal, which two inputs will not share by chance."""


def pack(fields: Mapping[str, Any]) -> bytes:
    """A blob of an array of the fields' names, and then each value as an array."""
    names = np.array(list(fields), str)
    return to_blob([names, *fields.values()])


def unpack_arrays(blob: bytes) -> dict[str, Array]:
    """The fields that were packed, each as a read-only array."""
    names, *arrays = from_blob(blob)
    return dict(zip(names.tolist(), arrays, strict=True))


def unpack(blob: bytes) -> dict[str, Any]:
    """The fields that were packed. Arrays are read-only, and single values are Python's own."""
    arrays = unpack_arrays(blob)
    return {name: array if array.ndim else array.item() for name, array in arrays.items()}


def digest(array: Array, *settings: object) -> str:
    """A short name that changes with the array's values and with the `repr` of the settings."""
    return _short_digest(array.tobytes() + repr(settings).encode())


def digest_of_repr(value: object) -> str:
    """A short name that changes with the value's `repr`, and so with the names of its fields."""
    return _short_digest(repr(value).encode())


def _short_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGEST_CHARACTERS]
