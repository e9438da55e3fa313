"""Read the real records, and write a copy of them as an SDS archive.

ObsPy does both, so that a mistake in noisemon's own readers cannot cancel out.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import obspy
from obspy import Stream, Trace, UTCDateTime

from benchmarks.drill.faults import DAYS, END_S
from noisemon.times import DAY_S

STEADY_FRACTION = 0.8
"""Only a station that records more of the time than this gets a fault, which gaps could hide."""

_STAMP_RESOLUTION_S = 1e-4
"""The unit of a miniSEED 2 header's time. A day's file ends that long before midnight."""

_RECORD_BYTES = 4096

_KEPT_HEADERS = ("network", "station", "location", "channel", "starttime", "sampling_rate")


@dataclass(frozen=True)
class Records:
    """The traces of a network, over the days of a drill from the midnight at `start`."""

    traces: list[Trace]
    start: UTCDateTime

    def stations(self) -> list[str]:
        """Every NET.STA, in alphabetical order."""
        return sorted({station_of(trace) for trace in self.traces})

    def of(self, station: str) -> Stream:
        """The traces of all the station's channels."""
        return Stream([trace for trace in self.traces if station_of(trace) == station])

    def between(self, station: str, first_s: float, last_s: float) -> list[Trace]:
        """The station's samples from one time to another, inclusive. They are not copied."""
        first = self.start + first_s
        last = self.start + last_s
        return list(self.of(station).slice(first, last, nearest_sample=False))

    def steady_stations(self) -> list[str]:
        """The stations that record enough of the time to be given a fault."""
        least_s = STEADY_FRACTION * END_S
        return [station for station in self.stations() if self._recorded_s(station) > least_s]

    def _recorded_s(self, station: str) -> float:
        """For how long any channel has samples. Channels that run together count once."""
        total_s = 0.0
        counted_to_s = -math.inf
        for trace in self.of(station).sort(["starttime"]):
            first_s = trace.stats.starttime - self.start
            end_s = first_s + trace.stats.npts * trace.stats.delta
            if end_s > counted_to_s:
                total_s += end_s - max(first_s, counted_to_s)
                counted_to_s = end_s
        return total_s


def station_of(trace: Trace) -> str:
    """The trace's NET.STA."""
    return f"{trace.stats.network}.{trace.stats.station}"


def files_in(folder: Path) -> list[Path]:
    """The files at any depth of the folder, in order."""
    return sorted(path for path in folder.rglob("*") if path.is_file())


def read_records(folder: Path, start: UTCDateTime) -> Records:
    """The waveforms of the drill's days. Files of other kinds are passed over."""
    stream = Stream()
    for path in files_in(folder):
        # ObsPy would take a name for a pattern, so it gets the open file.
        with path.open("rb") as file:
            try:
                traces = obspy.read(file, starttime=start, endtime=start + END_S)
            except TypeError:  # This is how ObsPy says that it knows no such format.
                continue
        # Log channels hold text, and have no sampling rate.
        stream.extend([trace for trace in traces if trace.stats.sampling_rate > 0])
    # This method joins only traces that abut, and leaves every gap as it is.
    stream.merge(method=-1)
    return Records(list(stream), start)


def write_archive(records: Records, root: Path) -> None:
    """Write a new SDS tree. Samples that are stamped outside the drill's days are left out."""
    stream = Stream(records.traces)
    for index in range(DAYS):
        midnight = records.start + index * DAY_S
        last = midnight + DAY_S - _STAMP_RESOLUTION_S
        for trace in stream.slice(midnight, last, nearest_sample=False).sort():
            _append(trace, root / _sds_path(trace, midnight))


def _sds_path(trace: Trace, day: UTCDateTime) -> Path:
    stats = trace.stats
    folder = Path(str(day.year), stats.network, stats.station, f"{stats.channel}.D")
    return folder / f"{trace.id}.D.{day.year}.{day.julday:03d}"


def _append(trace: Trace, path: Path) -> None:
    """Add the trace to the file, without the quality flags and encoding of its source."""
    bare = Trace(trace.data, {key: trace.stats[key] for key in _KEPT_HEADERS})
    # Steim compression cannot hold the differences that a large glitch makes.
    if bare.data.dtype.kind == "i":
        bare.data = bare.data.astype("int32")
        encoding = "INT32"
    else:
        bare.data = bare.data.astype("float64")
        encoding = "FLOAT64"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        bare.write(file, format="MSEED", encoding=encoding, reclen=_RECORD_BYTES)
