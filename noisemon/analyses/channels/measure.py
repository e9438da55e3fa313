"""Read hours of one day from the archive, and describe each channel in each."""

import hashlib
import logging
from collections.abc import Container, Iterator, Sequence

from noisemon.analyses.channels.tables import CHANNEL_HOURS, pack_spectrum
from noisemon.errors import NotEnoughDataError
from noisemon.formats.records import LOCKED, NO_QUALITY, ends_ns
from noisemon.formats.waveforms import Recording
from noisemon.pipeline.correlation.network import stations_between
from noisemon.pipeline.correlation.station import Station
from noisemon.science.continuity import continuity
from noisemon.science.noise import power_spectrum
from noisemon.science.runs import Run, screen
from noisemon.science.sensors import Epoch, in_force
from noisemon.store.catalogue import Catalogue
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import HOUR, MINUTE

log = logging.getLogger(__name__)

_LEAST_AVAILABILITY = 0.9
_MOST_FLAT_S = 360
_FLICKER_COUNTS = 2


def measure_hours(
    project: Project, hours: Sequence[int], only: Container[str] | None = None
) -> None:
    """Store the rows of those ascending hours whose records or metadata are new.

    `only` names the stations to look at.
    """
    db, span = project.results.db, (hours[0] - HOUR, hours[-1] + HOUR)
    sql = 'select channel, start, signature from channel_hours where "end" > ? and "end" <= ?'
    stored = {(channel, start): s for channel, start, s in db.tuples(sql, hours[0], span[1])}
    rows = [
        row
        for station in stations_between(project, project.stacks(), *span)
        if only is None or station.code in only
        for channel, epochs in _epochs(station, hours).items()
        for row in _channel_rows(db, station, channel, epochs, stored)
    ]
    CHANNEL_HOURS.put(db, rows)


def _epochs(station: Station, hours: Sequence[int]) -> dict[str, dict[int, Epoch]]:
    """For each channel of the sensor in use, its epoch in the middle of each hour."""
    found: dict[str, dict[int, Epoch]] = {}
    for hour in hours:
        middle = hour + HOUR // 2
        for epoch in in_force(station.sensor_at(middle, middle + 1)[1], middle):
            found.setdefault(epoch.channel, {})[hour] = epoch
    return found


def _channel_rows(
    db: Catalogue,
    station: Station,
    channel: str,
    epochs: dict[int, Epoch],
    stored: dict[tuple[str, int], bytes],
) -> Iterator[Row]:
    """A channel has no rows before its first data."""
    paths = sorted({held.path for held in station.files.get(channel, ())})
    recording = Recording(channel, paths, min(epochs) - HOUR, max(epochs) + HOUR)
    sql = "select locked from channel_hours where channel = ? and start < ? order by start desc"
    earlier = db.tuples(f"{sql} limit 1", channel, min(epochs))
    seen, locks = bool(earlier), bool(earlier) and earlier[0][0] is not None
    for hour, epoch in epochs.items():
        headers = recording.headers(hour, hour + HOUR)
        seen, locks = seen or len(headers) > 0, locks or bool((headers["flags"] & LOCKED).any())
        response = epoch.response.digest if epoch.response else ""
        records = recording.signature(hour - MINUTE, hour + HOUR)
        signature = hashlib.sha256(records + response.encode()).digest()[:6]
        if seen and signature != stored.get((channel, hour)):
            row = {"channel": channel, "station": station.code, "start": hour, "end": hour + HOUR}
            row |= {"signature": signature, "calibrated": epoch.response is not None}
            yield row | _describe(recording, epoch, hour, locks)


def _describe(recording: Recording, epoch: Epoch, hour: int, locks: bool) -> Row:
    headers = recording.headers(hour - HOUR, hour + HOUR)
    ends = ends_ns(headers)
    flow = continuity(headers["start_ns"], ends, headers["rate_hz"], hour, hour + HOUR)
    row: Row = vars(flow) | {"largest_step_time": flow.largest_step_ns}
    own = headers[ends > hour]
    if locks:
        row["locked"] = (own["flags"] & LOCKED > 0).mean() if len(own) else 0.0
    if len(qualities := own["quality"][own["quality"] != NO_QUALITY]):
        row["timing_quality"] = qualities.min()
    if not flow.availability:
        return row | {"mark": "unreadable" if recording.errors else "no data"}
    try:
        return row | _signal(recording, epoch, hour, flow.availability)
    except MemoryError:
        raise
    except Exception as error:  # noqa: BLE001  one bad station never stops the network
        log.warning("%s could not be read: %r", epoch.channel, error)
        return row | {"mark": "unreadable"}


def _signal(recording: Recording, epoch: Epoch, hour: int, availability: float) -> Row:
    """The mark, and the spectrum of an hour that is fit for one."""
    decoded = recording.read(hour, hour + HOUR)
    if not decoded.pieces:
        return {"mark": "unreadable" if decoded.corrupt else "gappy"}
    screened = screen(decoded.pieces)
    if screened.flat_s > _MOST_FLAT_S or (availability > 0.1 and _only_flickers(decoded.pieces)):
        return {"mark": "constant"}
    if screened.spike_s:
        return {"mark": "spike"}
    if availability < _LEAST_AVAILABILITY:
        return {"mark": "gappy"}
    try:
        spectrum = power_spectrum(screened.runs, epoch.response)
    except NotEnoughDataError:
        return {"mark": "gappy" if len(screened.runs) > 1 else "ok"}
    return {"mark": "ok", "spectrum": pack_spectrum(spectrum)}


def _only_flickers(runs: list[Run]) -> bool:
    """As the last bits of a digitiser do when no sensor drives them."""
    return all(
        run.samples.dtype.kind == "i"
        and int(run.samples.max()) - int(run.samples.min()) <= _FLICKER_COUNTS
        for run in runs
    )
