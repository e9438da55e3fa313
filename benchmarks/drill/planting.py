"""Put faults into a copy of the records."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from obspy import Trace
from obspy.signal.interpolation import lanczos_interpolation
from scipy import signal

from benchmarks.drill.faults import END_S, Fault
from benchmarks.drill.records import Records, station_of
from noisemon.times import HOUR_S

Samples = NDArray[np.float64]

OUTAGE_S = (300, 1200)
"""A station's fault begins and ends in a gap about as long as a restart.

Without one, the step between two records' stamps would give a clock error away, and the
correlations would not be tested.
"""

_MARGIN_S = 1
"""The healthy records stop this long before the onset, so that no sample is written twice."""

_SCRAP_SAMPLES = 100
"""A faulty trace of no more samples than this is dropped, as too short to filter or resample."""

_LANCZOS_HALF_WIDTH = 20
"""In samples. A wider kernel is true closer to the Nyquist frequency, and is slower."""

_SENSOR_POLES = 2
"""Below its corner, a seismometer's response to velocity falls as the square of frequency."""

_NOISE_TAPER_FRACTION = 0.05
"""Enough to keep the microseism from leaking into the quiet bands of the added noise."""


def plant(records: Records, faults: Sequence[Fault], rng: np.random.Generator) -> Records:
    """The records as they would be with the faults, of which each station has one at most."""
    traces = []
    untouched = set(records.stations())
    for fault in faults:
        stations = [fault.station] if fault.station else records.stations()
        for station in stations:
            traces += _station_with_fault(records, station, fault, rng)
            untouched.remove(station)
    traces += [trace for trace in records.traces if station_of(trace) in untouched]
    return Records(traces, records.start)


def _station_with_fault(
    records: Records, station: str, fault: Fault, rng: np.random.Generator
) -> list[Trace]:
    """All traces of the station: before, during and after the fault."""
    outage_s = _outage_s(fault, rng)
    traces = []
    if fault.onset_s > 0:
        traces += records.between(station, 0, fault.onset_s - _MARGIN_S)
    source = fault.records_from or station
    for trace in records.between(source, fault.onset_s + outage_s, fault.end_s):
        if trace.stats.npts <= _SCRAP_SAMPLES:
            continue
        faulty = trace.copy()
        faulty.data = _faulty_samples(trace, fault, rng)
        faulty.stats.starttime += fault.clock_error_s(trace.stats.starttime - records.start)
        if fault.records_from:
            _rename(faulty, records.of(station))
        traces.append(faulty)
    if fault.is_mended:
        traces += records.between(station, fault.end_s + outage_s, END_S)
    return traces


def _outage_s(fault: Fault, rng: np.random.Generator) -> float:
    if fault.station is None:
        return 0.0  # A change in the Earth restarts no station.
    # The gap includes the step, so that the stamps never overlap, whatever its sign.
    return abs(fault.offset_s) + round(rng.uniform(*OUTAGE_S))


def _rename(trace: Trace, namesakes: Sequence[Trace]) -> None:
    """Give the trace the codes of another station's channel, so that metadata describe it."""
    stats = trace.stats
    stats.network = namesakes[0].stats.network
    stats.station = namesakes[0].stats.station
    if any(other.id == trace.id for other in namesakes):
        return
    for other in namesakes:
        if other.stats.component == stats.component:
            stats.location = other.stats.location
            stats.channel = other.stats.channel
            return


def _faulty_samples(trace: Trace, fault: Fault, rng: np.random.Generator) -> NDArray[np.number]:
    """What the faulty station would have recorded. Whole counts stay whole."""
    rate_hz = trace.stats.sampling_rate
    samples: Samples = fault.gain * trace.data.astype(np.float64)
    if fault.highpass_hz:
        samples = _through_sensor(samples, rate_hz, fault.highpass_hz)
    if fault.added_noise:
        samples = samples + fault.added_noise * _noise_like(samples, rate_hz, rng)
    if fault.drift:
        samples = _resampled(samples, fault.drift)
    if trace.data.dtype.kind != "i":
        return samples
    limits = np.iinfo(np.int32)
    counts: Samples = np.rint(samples).clip(limits.min, limits.max)
    return counts.astype(np.int32)


def _through_sensor(samples: Samples, rate_hz: float, corner_hz: float) -> Samples:
    """A causal high-pass, which shifts the phase as a real sensor does."""
    sections = signal.butter(_SENSOR_POLES, corner_hz, "highpass", fs=rate_hz, output="sos")
    # Starting from zero keeps the digitiser's offset from making the filter ring.
    filtered: Samples = signal.sosfilt(sections, samples - samples[0])
    return filtered


def _noise_like(samples: Samples, rate_hz: float, rng: np.random.Generator) -> Samples:
    """Noise with the amplitude spectrum of each hour of the samples, and random phases."""
    hour_count = max(1, int(len(samples) / rate_hz / HOUR_S))
    pieces = []
    for hour in np.array_split(samples, hour_count):
        taper = signal.windows.tukey(len(hour), _NOISE_TAPER_FRACTION)
        spectrum = np.fft.rfft(signal.detrend(hour) * taper)
        turns = rng.random(len(spectrum))
        pieces.append(np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), len(hour)))
    return np.concatenate(pieces)


def _resampled(samples: Samples, drift: float) -> Samples:
    """The samples of a clock that gains: it takes 1 + drift of them for each true one."""
    spacing = 1 / (1 + drift)
    count = int((len(samples) - 1) / spacing)
    # The interpolation takes zeros to lie beyond the ends, where an offset would be a step.
    mean = float(samples.mean())
    resampled: Samples = lanczos_interpolation(
        samples - mean,
        old_start=0,
        old_dt=1,
        new_start=0,
        new_dt=spacing,
        new_npts=count,
        a=_LANCZOS_HALF_WIDTH,
    )
    return resampled + mean
