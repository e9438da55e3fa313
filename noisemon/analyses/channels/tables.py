"""One row for each channel and hour. The `noise` table is a view of the spectra in those rows."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.noise import STEPS_PER_OCTAVE, PowerSpectrum
from noisemon.store.catalogue import Catalogue
from noisemon.store.tables import Table, Time

ACCELERATION, COUNTS = "(m/s^2)^2/Hz", "count^2/Hz"

OCTAVES = range(-9, 9)
"""Band k runs from 2^k to 2^(k + 1) seconds."""

_FLOOR_DB = -1000


class ChannelHourRow(NamedTuple):
    channel: str
    station: str | None
    start: Time
    end: Time | None
    mark: str | None
    availability: float | None
    gaps: int | None
    gap_s: float | None
    overlaps: int | None
    overlap_s: float | None
    tear_s: float | None
    largest_step_s: float | None
    largest_step_time: Time | None
    timing_quality: int | None
    locked: float | None
    calibrated: bool | None
    spectrum: bytes | None
    signature: bytes | None


CHANNEL_HOURS = Table(
    "channel_hours",
    (
        "Each channel's continuity and timing by the hour, marked ok, gappy, constant, spike, "
        "unreadable or no data."
    ),
    ChannelHourRow,
    key=("channel", "start"),
    span=("start", "end"),
    expires=True,
)


class NoiseRow(NamedTuple):
    channel: str
    start: Time
    end: Time | None
    period_min_s: float
    period_max_s: float | None
    power_db: float | None
    unit: str | None


NOISE = Table(
    "noise",
    "Power by channel, hour and octave, in dB of the unit. Only hours marked ok have any.",
    NoiseRow,
    key=("channel", "start", "period_min_s"),
    span=("start", "end"),
)


def pack_spectrum(spectrum: PowerSpectrum) -> bytes:
    """One byte for the first step plus 128, then tenths of a dB above the floor, big-endian."""
    tenths: Array = np.rint(10 * (spectrum.power_db - _FLOOR_DB)).clip(0, 65535).astype(">u2")
    return bytes([spectrum.first_step + 128]) + tenths.tobytes()


def unpack_spectra(blobs: list[bytes], steps: Array) -> Array:
    """(blobs, steps) in dB, and NaN where a spectrum does not reach."""
    power_db = np.full((len(blobs), len(steps)), np.nan)
    shapes: dict[tuple[int, int], list[int]] = {}
    for row, blob in enumerate(blobs):
        shapes.setdefault((blob[0] - 128, len(blob) // 2), []).append(row)
    for (first, count), rows in shapes.items():
        tenths = np.frombuffer(b"".join(blobs[row][1:] for row in rows), ">u2").reshape(-1, count)
        columns = np.flatnonzero((steps >= first) & (steps < first + count))
        power_db[np.array(rows)[:, None], columns] = (
            tenths[:, steps[columns] - first] / 10 + _FLOOR_DB
        )
    return power_db


def octave_steps() -> Array:
    """The step of the grid at the centre of each of OCTAVES."""
    return np.array([k * STEPS_PER_OCTAVE + STEPS_PER_OCTAVE // 2 for k in OCTAVES])


def ensure_tables(db: Catalogue) -> None:
    """Stored as rows, the octaves would take five times the space of the spectra themselves."""
    if NOISE.exists(db):
        return

    def byte(position: str) -> str:
        return f"(instr(x'{bytes(range(256)).hex()}', substr(spectrum, {position}, 1)) - 1)"

    steps = zip(OCTAVES, octave_steps().tolist(), strict=True)
    octaves = ", ".join(f"({2.0**k}, {step + 128})" for k, step in steps)
    at = f"2 * (step - {byte('1')}) + 2"
    with db.writing():
        CHANNEL_HOURS.ensure(db)
        db.run("create table if not exists channel_todo (start integer primary key)")
        db.run(
            f"create view if not exists noise as with octaves (period, step) as (values {octaves})"
            ' select channel, start, "end", period as period_min_s, 2 * period as period_max_s,'
            f" (256 * {byte(at)} + {byte(at + ' + 1')} + {10 * _FLOOR_DB}) / 10.0 as power_db,"
            f" case when calibrated then '{ACCELERATION}' else '{COUNTS}' end as unit"
            f" from channel_hours cross join octaves where {at} between 2 and length(spectrum)"
        )
