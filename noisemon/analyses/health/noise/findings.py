"""What the alert says of a station whose noise is over its limit."""

from dataclasses import asdict, dataclass

import numpy as np

from noisemon.alerts.lifecycle import Finding, Kind, LoggedAlert
from noisemon.analyses.channels import DEAD_DB
from noisemon.analyses.health.noise.levels import MICROSEISM_BAND, describe_band
from noisemon.analyses.health.noise.windows import Window
from noisemon.science.arrays import Array
from noisemon.science.robust import median
from noisemon.times import DAY, HOUR, iso

_GAIN_SPREAD = 0.2
"""A band has moved like the blamed one if it is within this share of that one's excess."""

_MIN_GAIN_BANDS = 3
"""Fewer bands than this may well move alike for another cause than a gain."""

_ONSET_SHARE = 0.5
"""A fault is dated to the first hour that shows this share of its median excess."""

_SAME_FAULT_NS = DAY
"""A change that reaches the microseism this soon after an alert's onset belongs to that alert."""


@dataclass(frozen=True)
class Evidence:
    """The evidence of a station's alert, as it is stored."""

    channel: str
    band: int
    broad: bool
    """Whether the change has reached the microseism."""
    other_channels: list[str]
    excess_db: dict[str, float]
    """Of the channel, in each band that has one, by the band's periods."""


@dataclass(frozen=True)
class _Blamed:
    """The channel and band that an alert tells of. Levels are medians over the window."""

    channel: str
    band: int
    excess_db: float
    departure_db: float
    neighbours_departure_db: float
    excess_by_band_db: dict[int, float]
    onset_ns: int
    other_channels: list[str]

    @property
    def is_dead(self) -> bool:
        """Whether the channel has lost the microseism."""
        return self.excess_by_band_db.get(MICROSEISM_BAND, 0) <= DEAD_DB


def station_finding(window: Window, station: str, alert: LoggedAlert | None) -> Finding:
    """The finding for a station that is over its limit. `alert` is its open one, if it has any.

    A change in the microseism is news even at a station that has long had another alert.
    """
    blamed = _blame(window, station)
    was_broad = alert is not None and Evidence(**alert.evidence).broad
    broad = was_broad or blamed.band == MICROSEISM_BAND
    is_news = broad and not was_broad
    if alert is None or (is_news and window.end_ns - alert.onset > _SAME_FAULT_NS):
        kind: Kind = "dead_channel" if blamed.is_dead else "noise_level"
        subject = "broad" if broad else ""
        onset_ns = blamed.onset_ns
    else:
        # The kind and the subject identify an alert, so these keep it going.
        kind = alert.kind
        subject = alert.subject
        onset_ns = alert.onset
    return Finding(
        kind=kind,
        station=station,
        onset_ns=onset_ns,
        value=round(blamed.excess_db, 1),
        message=_message(blamed, onset_ns),
        subject=subject,
        evidence=asdict(_evidence(blamed, broad)),
    )


def _blame(window: Window, station: str) -> _Blamed:
    row, column = _worst(window, station)
    channel = str(window.channels[row])
    excess_db = median(window.excess_db[row], axis=0)
    departure_db = median(window.departure_db[row], axis=0)
    by_band_db = zip(window.bands, excess_db.tolist(), strict=True)
    hours = _hours_since_onset(window.excess_db[row, :, column], excess_db[column])
    affected = window.channels[(window.stations == station) & window.over_limit]
    return _Blamed(
        channel=channel,
        band=window.bands[column],
        excess_db=float(excess_db[column]),
        departure_db=float(departure_db[column]),
        neighbours_departure_db=float(departure_db[column] - excess_db[column]),
        excess_by_band_db={band: db for band, db in by_band_db if not np.isnan(db)},
        onset_ns=window.end_ns - hours * HOUR,
        other_channels=sorted(set(affected.tolist()) - {channel}),
    )


def _worst(window: Window, station: str) -> tuple[int, int]:
    """The row and column that are furthest over the limit, the microseism before other bands."""
    rows = np.flatnonzero(window.stations == station)
    share = np.nan_to_num(window.share[rows])
    microseism_share = np.where(np.array(window.bands) == MICROSEISM_BAND, share, 0)
    if microseism_share.max() >= 1:
        share = microseism_share
    own_row, column = np.unravel_index(share.argmax(), share.shape)
    return int(rows[own_row]), int(column)


def _hours_since_onset(hourly_db: Array, excess_db: float) -> int:
    shows = hourly_db / excess_db >= _ONSET_SHARE
    return len(hourly_db) - int(shows.argmax())


def _evidence(blamed: _Blamed, broad: bool) -> Evidence:
    by_band_db = blamed.excess_by_band_db.items()
    return Evidence(
        channel=blamed.channel,
        band=blamed.band,
        broad=broad,
        other_channels=blamed.other_channels,
        excess_db={describe_band(band): round(db, 1) for band, db in by_band_db},
    )


def _message(blamed: _Blamed, onset_ns: int) -> str:
    sense = "loud" if blamed.excess_db > 0 else "quiet"
    message = (
        f"{blamed.channel} is {abs(blamed.excess_db):.1f} dB too {sense} at "
        f"{describe_band(blamed.band)}, since {iso(onset_ns)}: it is {blamed.departure_db:+.1f} dB "
        f"from its baseline, and its neighbours {blamed.neighbours_departure_db:+.1f} dB from "
        "theirs."
    )
    gain = _gain(blamed)
    if blamed.is_dead:
        message += " It has lost the microseism, so it is probably not recording ground motion."
    elif gain and blamed.band == MICROSEISM_BAND:
        message += f" Most bands moved alike, as with about {gain:g} times the stated gain."
    if blamed.other_channels:
        message += f" Also affected: {', '.join(blamed.other_channels)}."
    return message


def _gain(blamed: _Blamed) -> float | None:
    """The factor in amplitude, to two digits, if half the bands have moved like the blamed one."""
    bands_db = np.array(list(blamed.excess_by_band_db.values()))
    alike = np.abs(bands_db - blamed.excess_db) <= _GAIN_SPREAD * abs(blamed.excess_db)
    if alike.sum() < max(_MIN_GAIN_BANDS, len(bands_db) / 2):
        return None
    # excess = 20 log10(gain)
    gain = 10 ** (blamed.excess_db / 20)
    return float(f"{gain:.2g}")
