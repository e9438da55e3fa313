"""A channel's stored spectra, as a spectrogram and as a probability density."""

from dataclasses import dataclass

import numpy as np

from noisemon.analyses.channels.tables import ACCELERATION, CHANNEL_HOURS, COUNTS, unpack_spectra
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.noise import Density, density, periods_of
from noisemon.store.project import Project
from noisemon.times import EARLIEST, HOUR, LATEST

_ALL_STEPS = np.arange(-64, 48)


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
    def unit(self) -> str:
        return ACCELERATION if self.calibrated else COUNTS

    def density(self) -> Density:
        return density(self.period_s, self.power_db)


def measured_channels(project: Project, station: str | None = None) -> list[str]:
    """The channels that have hourly rows, by station and with the vertical first."""
    db, found, prefix = project.results.db, list[str](), f"{station.upper()}." if station else ""
    sql = "select min(channel) from channel_hours where channel > ?"
    channel = db.value(sql, prefix) if CHANNEL_HOURS.exists(db) else None
    while channel and channel.startswith(prefix):
        found.append(channel)
        channel = db.value(sql, channel)
    return sorted(found, key=lambda name: (name[:-1], name[-1] != "Z", name))


def spectrogram(
    project: Project, channel: str, start_ns: int = EARLIEST, end_ns: int = LATEST
) -> Spectrogram:
    """Raises NotEnoughDataError without any spectrum. Units never mix: the newest one counts."""
    db = project.results.db
    sql = (
        "select start, calibrated, spectrum from channel_hours"
        " where channel = ? and start > ? and start < ? and spectrum is not null order by start"
    )
    rows = db.tuples(sql, channel, start_ns - HOUR, end_ns) if CHANNEL_HOURS.exists(db) else []
    if not rows:
        raise NotEnoughDataError(f"{channel} has no hour that is fit for a spectrum")
    starts, _, blobs = zip(*(row for row in rows if row[1] == rows[-1][1]), strict=True)
    stored = unpack_spectra(list(blobs), _ALL_STEPS)
    reached = np.isfinite(stored).any(axis=0)
    hours = starts[0] + HOUR * np.arange((starts[-1] - starts[0]) // HOUR + 1)
    power_db = np.full((len(hours), reached.sum()), np.nan)
    power_db[np.searchsorted(hours, starts)] = stored[:, reached]
    return Spectrogram(channel, hours, periods_of(_ALL_STEPS[reached]), power_db, bool(rows[-1][1]))
