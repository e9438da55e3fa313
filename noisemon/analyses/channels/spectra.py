"""A channel's stored spectra, as a spectrogram and as a probability density."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels.packing import unpack_spectra
from noisemon.analyses.channels.tables import CHANNEL_HOURS, PowerUnit
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.noise import Density, density, periods_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import EARLIEST, HOUR, LATEST

_ALL_STEPS = np.arange(-64, 48)
"""The grid of periods from 15 microseconds to nearly an hour, which holds any spectrum."""


@dataclass(frozen=True)
class Spectrogram:
    """`power_db` is (hours, periods), in dB of 1 `unit`, and NaN in hours without a spectrum.

    `start_ns` has every hour from the first spectrum to the last. Peterson's models apply only
    if it is `calibrated`, which means that the response was removed.
    """

    channel: str
    start_ns: Array
    period_s: Array
    power_db: Array
    calibrated: bool

    @property
    def unit(self) -> PowerUnit:
        """What `power_db` is relative to."""
        return PowerUnit.ACCELERATION if self.calibrated else PowerUnit.COUNTS

    def density(self) -> Density:
        """The share of the hours at each period and power."""
        return density(self.period_s, self.power_db)


class _StoredSpectrum(NamedTuple):
    start: int
    calibrated: bool
    spectrum: bytes


def measured_channels(project: Project, station: str | None = None) -> list[str]:
    """The channels that have hourly rows, by station and with the vertical first."""
    prefix = f"{station.upper()}." if station else ""
    hours = project.table(CHANNEL_HOURS)
    found = []
    # Stepping from each channel to the next takes one look into the index for each, where asking
    # for the distinct channels would read every hour.
    channel = hours.where(col("channel") > prefix).min("channel")
    while channel and channel.startswith(prefix):
        found.append(channel)
        channel = hours.where(col("channel") > channel).min("channel")
    return sorted(found, key=_vertical_first)


def _vertical_first(channel: str) -> tuple[str, bool, str]:
    sensor = channel[:-1]
    is_horizontal = not channel.endswith("Z")
    return sensor, is_horizontal, channel


def spectrogram(
    project: Project, channel: str, start_ns: int = EARLIEST, end_ns: int = LATEST
) -> Spectrogram:
    """The spectra of the hours that overlap a span. Raises NotEnoughDataError without any.

    Units never mix: only the hours that have the unit of the newest are given.
    """
    stored = _stored_spectra(project, channel, start_ns, end_ns)
    if not stored:
        raise NotEnoughDataError(f"{channel} has no hour that is fit for a spectrum")
    calibrated = stored[-1].calibrated
    stored = [row for row in stored if row.calibrated == calibrated]
    measured_ns = np.array([row.start for row in stored])
    measured_db = unpack_spectra([row.spectrum for row in stored], _ALL_STEPS)
    reached = np.isfinite(measured_db).any(axis=0)
    rows = (measured_ns - measured_ns[0]) // HOUR
    hours_ns = measured_ns[0] + HOUR * np.arange(rows[-1] + 1)
    power_db = np.full((len(hours_ns), reached.sum()), np.nan)
    power_db[rows] = measured_db[:, reached]
    return Spectrogram(channel, hours_ns, periods_of(_ALL_STEPS[reached]), power_db, calibrated)


def _stored_spectra(
    project: Project, channel: str, start_ns: int, end_ns: int
) -> list[_StoredSpectrum]:
    hours = project.table(CHANNEL_HOURS).where(channel=channel)
    hours = hours.where(col("start") > start_ns - HOUR, col("start") < end_ns)
    return hours.where(col("spectrum").is_known()).order_by("start").parts(_StoredSpectrum)
