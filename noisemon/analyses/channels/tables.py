"""One row for each channel and hour. The `noise` table is a view of the spectra in those rows."""

from enum import StrEnum
from typing import NamedTuple

from noisemon.analyses.channels.packing import FLOOR_DB, OCTAVES, STEP_OFFSET, octave_steps
from noisemon.store.noise_view import create_hour_list, create_noise_view, has_noise_view
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time


class Mark(StrEnum):
    """What an hour of a channel is like. The first that fits is given."""

    NO_DATA = "no data"
    """No record reaches into the hour."""
    UNREADABLE = "unreadable"
    """The file or its records cannot be decoded."""
    CONSTANT = "constant"
    """The counts stand still, or only their last bits flicker."""
    SPIKE = "spike"
    """A few samples swing far more than is typical of the hour."""
    GAPPY = "gappy"
    """Too much is missing, or the unbroken stretches are too short for a spectrum."""
    FAINT = "faint"
    """Only a few counts, far below the channel's past or the sensor's other channels."""
    OK = "ok"


class PowerUnit(StrEnum):
    """What a power in dB is relative to."""

    ACCELERATION = "(m/s^2)^2/Hz"
    COUNTS = "count^2/Hz"
    """For a channel whose metadata give no response."""


class ChannelHour(NamedTuple):
    """One channel in one hour.

    A step is a record's stamp minus the time at which it was due. One within half a sample is a
    tear, and a larger one a gap if positive and an overlap if negative.
    """

    channel: str
    station: str
    start: Time
    end: Time
    mark: Mark
    availability: float
    """The share of the hour that has samples."""
    gaps: int = 0
    gap_s: float = 0.0
    overlaps: int = 0
    overlap_s: float = 0.0
    tear_s: float = 0.0
    """The signed sum of the tears."""
    largest_step_s: float | None = None
    largest_step_time: Time | None = None
    timing_quality: int | None = None
    """The lowest that a record states, in percent."""
    locked: float | None = None
    """The share of records with the clock-locked flag. None if the stream has never set it."""
    calibrated: bool = False
    """Whether the metadata give a response, so that the spectrum is one of acceleration."""
    spectrum: bytes | None = None
    """As `pack_spectrum` makes it. Only an hour that is marked ok can have one."""
    signature: bytes | None = None
    """A digest of the records and the response, which tells whether the row is up to date."""


CHANNEL_HOURS = Table(
    "channel_hours",
    (
        "Each channel's continuity and timing by the hour, marked ok, gappy, constant, faint, "
        "spike, unreadable or no data."
    ),
    ChannelHour,
    key=("channel", "start"),
    span=("start", "end"),
    expires=True,
)


class OctavePower(NamedTuple):
    """A channel's mean power over one hour and one octave of period, in dB of 1 `unit`."""

    channel: str
    start: Time
    end: Time
    period_min_s: float
    period_max_s: float
    power_db: float
    unit: PowerUnit


NOISE = Table(
    "noise",
    "Power by channel, hour and octave, in dB of the unit. Only hours marked ok have any.",
    OctavePower,
    key=("channel", "start", "period_min_s"),
    span=("start", "end"),
)


class StaleHour(NamedTuple):
    """An hour that has gained data since it was measured."""

    start: Time


STALE_HOURS = Table(
    "channel_todo",
    "The hours that wait to be measured again.",
    StaleHour,
    key=("start",),
    public=False,
)


def ensure_tables(project: Project) -> None:
    """Make the tables and the view, unless they are there. This comes before any is written."""
    db = project.results.db
    if has_noise_view(db):
        return
    centres = zip(OCTAVES, octave_steps().tolist(), strict=True)
    with db.writing():
        project.table(CHANNEL_HOURS).ensure()
        create_hour_list(db)
        create_noise_view(
            db,
            octave_bytes={2.0**octave: step + STEP_OFFSET for octave, step in centres},
            floor_db=FLOOR_DB,
            calibrated_unit=PowerUnit.ACCELERATION,
            raw_unit=PowerUnit.COUNTS,
        )
