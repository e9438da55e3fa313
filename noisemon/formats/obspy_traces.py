"""Waveform files other than miniSEED, read through ObsPy and indexed as if traces were records."""

import warnings
import zlib
from functools import lru_cache
from typing import Any

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.index_cache import FileVersion
from noisemon.formats.records import HEADER, NO_QUALITY, RecordIndex
from noisemon.science.arrays import Array
from noisemon.science.runs import Run

_FORMATS = ("SAC", "SACXY", "GSE2", "SEISAN", "GCF", "SH_ASC", "SLIST", "TSPAIR")
"""Only these are tried, since ObsPy's own detection would also try to unpickle the file."""

_TRACE_LENGTH = 0
"""The `length` that marks a header as a trace's. Its `offset` is then its number in the file."""

_FILES_KEPT = 64
"""ObsPy reads a file whole, so its traces are kept for the next slot. More would cost memory."""


def index_traces(version: FileVersion) -> RecordIndex:
    """A header for each trace with samples. Raises InputError if the file is in no known format."""
    traces = _read_traces(version)
    channels = sorted({trace.id.upper() for trace in traces})
    rows = []
    for number, trace in enumerate(traces):
        samples = trace.stats.npts
        rate_hz = trace.stats.sampling_rate
        if samples and rate_hz > 0:
            channel = channels.index(trace.id.upper())
            start_ns = trace.stats.starttime.ns
            flags = 0
            tag = zlib.crc32(trace.data.tobytes())
            rows.append(
                (number, _TRACE_LENGTH, channel, start_ns, samples, rate_hz, NO_QUALITY, flags, tag)
            )
    return RecordIndex(channels, np.array(rows, HEADER), version.size_bytes)


def are_traces(headers: Array) -> bool:
    """Whether these headers, one or more from a single file, were made by `index_traces`."""
    return bool(headers["length"][0] == _TRACE_LENGTH)


def runs_of_traces(version: FileVersion, headers: Array) -> list[Run]:
    """The samples of the traces that these headers stand for."""
    traces = _read_traces(version)
    rows = headers[["offset", "rate_hz", "start_ns"]].tolist()
    return [
        Run.uniform(traces[number].data, rate_hz, start_ns) for number, rate_hz, start_ns in rows
    ]


@lru_cache(maxsize=_FILES_KEPT)
def _read_traces(version: FileVersion) -> Any:
    """The file as an ObsPy stream."""
    import obspy
    from obspy.core.util.base import ENTRY_POINTS, buffered_load_entry_point

    path = version.path
    for name, entry in ENTRY_POINTS["waveform"].items():
        if name not in _FORMATS:
            continue
        plugin = f"obspy.plugin.waveform.{name}"
        try:
            is_format = buffered_load_entry_point(entry.dist.name, plugin, "isFormat")
            with warnings.catch_warnings(action="ignore"):
                if is_format(str(path)):
                    with path.open("rb") as file:
                        return obspy.read(file, format=name)
        except Exception as error:  # noqa: BLE001  ObsPy's readers raise many types
            raise InputError(f"{path}: not readable as {name} ({error})") from None
    raise InputError(f"{path}: not a waveform file")
