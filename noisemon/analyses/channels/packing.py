"""An hour's spectrum as the bytes that are stored, and the octaves that it is read at.

A step is a place on the grid of periods that all channels share (see `noisemon.science.noise`).
The first byte is the spectrum's first step plus STEP_OFFSET. Each step then has two bytes, which
hold its power in tenths of a dB above FLOOR_DB, big-endian.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from noisemon.science.arrays import Array

if TYPE_CHECKING:
    from noisemon.science.noise import PowerSpectrum

OCTAVES = range(-9, 9)
"""Octave k runs from 2^k to 2^(k + 1) seconds. The first begins at the Nyquist period of about
1,000 Hz, and the last ends beyond the longest period that an hour's spectrum resolves."""

STEP_OFFSET = 128
"""Steps are negative at periods under a second. This makes them fit an unsigned byte."""

FLOOR_DB = -1000
"""The power that is stored as zero. It lies far below any that a sensor records, in any unit."""

_TENTHS_PER_DB = 10
_TENTHS = np.dtype(">u2")


def pack_spectrum(spectrum: "PowerSpectrum") -> bytes:
    """The spectrum as it is stored, to the nearest tenth of a dB."""
    tenths: Array = np.rint(_TENTHS_PER_DB * (spectrum.power_db - FLOOR_DB))
    tenths = tenths.clip(0, np.iinfo(_TENTHS).max).astype(_TENTHS)
    return bytes([spectrum.first_step + STEP_OFFSET]) + tenths.tobytes()


def unpack_spectra(blobs: Sequence[bytes], steps: Array) -> Array:
    """The power at these steps, as (blobs, steps) in dB; NaN where a spectrum does not reach."""
    # Spectra of one sample rate have the same steps, so they are decoded together.
    rows_by_extent: dict[tuple[int, int], list[int]] = defaultdict(list)
    for row, blob in enumerate(blobs):
        rows_by_extent[blob[0], len(blob)].append(row)
    power_db = np.full((len(blobs), len(steps)), np.nan)
    for (first_byte, _), rows in rows_by_extent.items():
        joined = b"".join(blobs[row][1:] for row in rows)
        tenths = np.frombuffer(joined, _TENTHS).reshape(len(rows), -1)
        places = steps - (first_byte - STEP_OFFSET)
        reached = np.flatnonzero((places >= 0) & (places < tenths.shape[1]))
        cells = np.ix_(np.array(rows), reached)
        power_db[cells] = tenths[:, places[reached]] / _TENTHS_PER_DB + FLOOR_DB
    return power_db


def octave_steps() -> Array:
    """The step at the centre of each of OCTAVES."""
    # That package loads scipy's transforms, which a reader of the tables need not wait for.
    from noisemon.science.noise import STEPS_PER_OCTAVE

    return np.array([octave * STEPS_PER_OCTAVE + STEPS_PER_OCTAVE // 2 for octave in OCTAVES])
