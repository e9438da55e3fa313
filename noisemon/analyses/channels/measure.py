"""Read hours of one day from the archive, and describe each channel in each."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from noisemon.analyses.channels.faint import MeasuredHour, mark_faint_hours
from noisemon.analyses.channels.marks import Signal, judge_samples
from noisemon.analyses.channels.tables import CHANNEL_HOURS, ChannelHour, Mark
from noisemon.formats.records import LOCKED, NO_QUALITY, ends_ns
from noisemon.formats.waveforms import Recording
from noisemon.pipeline.correlation.network import stations_between
from noisemon.pipeline.correlation.station import Station
from noisemon.science.arrays import Array
from noisemon.science.continuity import continuity
from noisemon.science.sensors import Epoch, in_force
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import HOUR, MINUTE

log = logging.getLogger(__name__)

SIGNATURE_BYTES = 6
"""Every row stores them, and 48 bits leave no real chance that a change goes unseen."""

SIGNATURE_LEAD_NS = MINUTE
"""The records just before an hour count as its own, since its first step is measured from them."""

Signatures = Mapping[tuple[str, int], bytes | None]
"""The stored rows' signatures, by channel and start."""


class _Signed(NamedTuple):
    channel: str
    start: int
    signature: bytes | None


def measure_hours(
    project: Project, hours: Sequence[int], only: Container[str] | None = None
) -> None:
    """Store the rows of those ascending hours whose records or metadata are new.

    `hours` are their starts in nanoseconds, and `only` names the stations to look at.
    """
    start_ns = hours[0]
    end_ns = hours[-1] + HOUR
    stored = _stored_signatures(project, start_ns, end_ns)
    measured: list[MeasuredHour] = []
    # The hour before is read too, for the record that the first hour's records follow on from.
    for station in stations_between(project, project.stacks(), start_ns - HOUR, end_ns):
        if only is not None and station.code not in only:
            continue
        for channel, epochs in _epochs_by_channel(station, hours).items():
            measured.extend(_changed_rows(project, station, channel, epochs, stored))
    with project.results.db.writing():
        project.table(CHANNEL_HOURS).put([each.row for each in measured])
        mark_faint_hours(project, measured)


def _stored_signatures(project: Project, start_ns: int, end_ns: int) -> Signatures:
    within = project.table(CHANNEL_HOURS).where(col("end") > start_ns, col("end") <= end_ns)
    return {(row.channel, row.start): row.signature for row in within.parts(_Signed)}


def _epochs_by_channel(station: Station, hours: Sequence[int]) -> dict[str, dict[int, Epoch]]:
    """For each channel of the sensor in use, its epoch in the middle of each hour."""
    found: dict[str, dict[int, Epoch]] = defaultdict(dict)
    for hour_ns in hours:
        middle_ns = hour_ns + HOUR // 2
        _, sensor_epochs = station.sensor_at(middle_ns, middle_ns + 1)
        for epoch in in_force(sensor_epochs, middle_ns):
            found[epoch.channel][hour_ns] = epoch
    return found


def _changed_rows(
    project: Project,
    station: Station,
    channel: str,
    epochs: Mapping[int, Epoch],
    stored: Signatures,
) -> Iterator[MeasuredHour]:
    """The rows that differ from those stored. A channel has none before its first data."""
    first_ns = min(epochs)
    paths = sorted({held.path for held in station.files.get(channel, ())})
    recording = Recording(channel, paths, first_ns - HOUR, max(epochs) + HOUR)
    earlier = project.table(CHANNEL_HOURS).where(col("start") < first_ns, channel=channel)
    last_locked = earlier.order_by("-start").limit(1).values("locked")
    has_begun = bool(last_locked)
    # Many digitisers never set the clock-locked flag, so it counts only once it has been seen.
    reports_lock = has_begun and last_locked[0] is not None
    for hour_ns, epoch in epochs.items():
        headers = recording.headers(hour_ns, hour_ns + HOUR)
        if len(headers):
            has_begun = True
        if _is_locked(headers).any():
            reports_lock = True
        signature = _signature(recording, epoch, hour_ns)
        if has_begun and signature != stored.get((channel, hour_ns)):
            yield _describe(recording, epoch, hour_ns, reports_lock, signature)


def _signature(recording: Recording, epoch: Epoch, hour_ns: int) -> bytes:
    """A digest of all that an hour's row is made from."""
    records = recording.signature(hour_ns - SIGNATURE_LEAD_NS, hour_ns + HOUR)
    response = epoch.response.digest if epoch.response else ""
    return hashlib.sha256(records + response.encode()).digest()[:SIGNATURE_BYTES]


def _describe(
    recording: Recording, epoch: Epoch, hour_ns: int, reports_lock: bool, signature: bytes
) -> MeasuredHour:
    end_ns = hour_ns + HOUR
    headers = recording.headers(hour_ns - HOUR, end_ns)
    record_ends_ns = ends_ns(headers)
    flow = continuity(headers["start_ns"], record_ends_ns, headers["rate_hz"], hour_ns, end_ns)
    own_headers = headers[record_ends_ns > hour_ns]
    signal = _read_signal(recording, epoch, hour_ns, flow.availability)
    row = ChannelHour(
        channel=epoch.channel,
        station=epoch.station,
        start=hour_ns,
        end=end_ns,
        mark=signal.mark,
        availability=flow.availability,
        gaps=flow.gaps,
        gap_s=flow.gap_s,
        overlaps=flow.overlaps,
        overlap_s=flow.overlap_s,
        tear_s=flow.tear_s,
        largest_step_s=flow.largest_step_s,
        largest_step_time=flow.largest_step_ns,
        timing_quality=_lowest_quality(own_headers),
        locked=_locked_share(own_headers) if reports_lock else None,
        calibrated=epoch.response is not None,
        spectrum=signal.spectrum,
        signature=signature,
    )
    return MeasuredHour(row, signal.sigma_counts)


def _is_locked(headers: Array) -> Array:
    """For each record, whether it has the clock-locked flag."""
    locked: Array = (headers["flags"] & LOCKED) > 0
    return locked


def _locked_share(headers: Array) -> float:
    return float(_is_locked(headers).mean()) if len(headers) else 0.0


def _lowest_quality(headers: Array) -> int | None:
    qualities = headers["quality"]
    stated = qualities[qualities != NO_QUALITY]
    return int(stated.min()) if len(stated) else None


def _read_signal(recording: Recording, epoch: Epoch, hour_ns: int, availability: float) -> Signal:
    """Decode the hour and judge it. What cannot be decoded is marked so, and raises nothing."""
    if not availability:
        return Signal(Mark.UNREADABLE if recording.errors else Mark.NO_DATA)
    try:
        decoded = recording.read(hour_ns, hour_ns + HOUR)
        if not decoded.pieces:
            return Signal(Mark.UNREADABLE if decoded.corrupt else Mark.GAPPY)
        return judge_samples(decoded.pieces, availability, epoch.response)
    except MemoryError:
        # That is the machine's fault, and must not be stored as the station's.
        raise
    except Exception as error:  # noqa: BLE001  one bad station never stops the network
        log.warning("%s could not be read: %r", epoch.channel, error)
        return Signal(Mark.UNREADABLE)
