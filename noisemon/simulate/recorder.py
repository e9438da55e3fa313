"""Sensors and digitisers, with faults: from ground motion to miniSEED and StationXML."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft

from noisemon.formats.miniseed import pack
from noisemon.formats.sds import day_path
from noisemon.science.arrays import Array
from noisemon.simulate.world import Site
from noisemon.times import DAY, EARLIEST, LATEST, SECOND, ns

_RESTAMP_S = 600


@dataclass(frozen=True)
class Sensor:
    """A force-balance or moving-coil seismometer: flat in velocity above its corner."""

    corner_s: float = 120.0
    counts_per_m_s: float = 6e8
    damping: float = 0.707

    @property
    def poles(self) -> list[complex]:
        root = complex(self.damping**2 - 1) ** 0.5
        return [2 * np.pi / self.corner_s * (-self.damping + sign * root) for sign in (1, -1)]

    def response(self, frequency_hz: Array) -> Array:
        s = 2j * np.pi * frequency_hz
        return np.asarray(self.counts_per_m_s * s**2 / (s - self.poles[0]) / (s - self.poles[1]))


@dataclass(frozen=True)
class Fault:
    """What is wrong with a station between two true times. The metadata never show it.

    Stamps are late by offset + drift * days since the start. `twist_deg` turns the horizontals
    clockwise. A `gain` of -1 is a reversal and 0 a dead sensor. A `silent` station sends nothing.
    """

    station: str
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    offset_s: float = 0.0
    drift_s_per_day: float = 0.0
    gain: float = 1.0
    twist_deg: float = 0.0
    silent: bool = False


def channels_of(station: str, rate_hz: float, components: int) -> list[str]:
    band = "H" if rate_hz >= 80 else "B" if rate_hz >= 10 else "M" if rate_hz > 1 else "L"
    return [f"{station}..{band}H{letter}" for letter in "ZNE"[:components]]


def record(
    folder: Path,
    sites: Sequence[Site],
    motion: Array,
    start_ns: int,
    rate_hz: float,
    sensors: Mapping[str, Sensor] | None = None,
    faults: Iterable[Fault] = (),
) -> None:
    """Append (sites, components, samples) of ground velocity to an SDS tree."""
    faults = list(faults)
    for site, velocity in zip(sites, motion, strict=True):
        size = fft.next_fast_len(velocity.shape[1], real=True)
        sensor = (sensors or {}).get(site.station, Sensor())
        gain = sensor.response(fft.rfftfreq(size, 1 / rate_hz)).astype(np.complex64)
        counts = fft.irfft(fft.rfft(velocity, size) * gain, size)[:, : velocity.shape[1]]
        own = [fault for fault in faults if fault.station == site.station]
        channels = channels_of(site.station, rate_hz, len(counts))
        for first, stop in _stretches(counts.shape[1], start_ns, rate_hz, own):
            time_ns = start_ns + round(first / rate_hz * SECOND)
            active = [fault for fault in own if fault.start_ns <= time_ns < fault.end_ns]
            if not any(fault.silent for fault in active):
                samples, stamp_ns = _distort(counts[:, first:stop], time_ns, active)
                for channel, values in zip(channels, samples, strict=True):
                    write_samples(folder, channel, values, rate_hz, stamp_ns)


def write_samples(
    folder: Path, channel: str, samples: Array, rate_hz: float, start_ns: int, **packing: Any
) -> None:
    """Append to an SDS tree, starting a new record and file at each midnight."""
    while len(samples):
        today = int(np.ceil((DAY - start_ns % DAY) / SECOND * rate_hz - 1e-6)) or 1
        path = folder / day_path(channel, start_ns)
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.writelines(pack(channel, samples[:today], rate_hz, start_ns, **packing))
        samples, start_ns = samples[today:], start_ns + round(today / rate_hz * SECOND)


def _stretches(
    count: int, start_ns: int, rate_hz: float, faults: Sequence[Fault]
) -> list[tuple[int, int]]:
    times = [t for fault in faults for t in (fault.start_ns, fault.end_ns)]
    cuts = {int(np.clip(np.ceil((t - start_ns) / SECOND * rate_hz), 0, count)) for t in times}
    if any(fault.drift_s_per_day for fault in faults):
        cuts.update(range(0, count, round(_RESTAMP_S * rate_hz)))
    edges = sorted(cuts | {0, count})
    return [(edges[k], edges[k + 1]) for k in range(len(edges) - 1)]


def _distort(counts: Array, time_ns: int, faults: Sequence[Fault]) -> tuple[Array, int]:
    counts, stamp_ns = counts.copy(), time_ns
    for fault in faults:
        stamp_ns += ns(fault.offset_s + fault.drift_s_per_day * (time_ns - fault.start_ns) / DAY)
        counts *= fault.gain
        if fault.twist_deg and len(counts) == 3:
            cos, sin = np.cos(np.radians(fault.twist_deg)), np.sin(np.radians(fault.twist_deg))
            counts[1:] = np.array([[cos, sin], [-sin, cos]]) @ counts[1:]
    return np.rint(counts).astype(np.int32), stamp_ns


def write_stationxml(
    path: Path,
    sites: Sequence[Site],
    rate_hz: float,
    horizontals: bool = False,
    sensors: Mapping[str, Sensor] | None = None,
) -> None:
    from obspy.core import inventory

    networks: dict[str, Any] = {}
    for site in sites:
        network, code = site.station.split(".")
        response = _obspy_response((sensors or {}).get(site.station, Sensor()))
        names = channels_of(site.station, rate_hz, 3 if horizontals else 1)
        channels = [
            inventory.Channel(
                *(name[-3:], "", site.lat, site.lon, 0, 0),
                **{"azimuth": azimuth, "dip": dip, "sample_rate": rate_hz, "response": response},
            )
            for name, (azimuth, dip) in zip(names, [(0, -90), (0, 0), (90, 0)], strict=False)
        ]
        station = inventory.Station(code, site.lat, site.lon, 0, channels=channels)
        networks.setdefault(network, inventory.Network(network)).stations.append(station)
    path.parent.mkdir(parents=True, exist_ok=True)
    inventory.Inventory(list(networks.values()), "noisemon").write(str(path), "STATIONXML")


def _obspy_response(sensor: Sensor) -> Any:
    from obspy.core import inventory

    gain = float(abs(sensor.response(np.array(1.0))))
    stage = inventory.PolesZerosResponseStage(
        *(1, gain, 1.0, "M/S", "COUNTS", "LAPLACE (RADIANS/SECOND)", 1.0, [0j, 0j], sensor.poles),
        normalization_factor=sensor.counts_per_m_s / gain,
    )
    overall = inventory.InstrumentSensitivity(gain, 1.0, "M/S", "COUNTS")
    return inventory.Response(instrument_sensitivity=overall, response_stages=[stage])
