"""Sensors and digitisers, with faults: from ground motion to miniSEED and StationXML."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft

from noisemon.formats.miniseed import pack
from noisemon.formats.sds import day_path
from noisemon.science.arrays import Array
from noisemon.simulate.faults import Fault as Fault
from noisemon.simulate.faults import digitise, samples_during, with_local_noise
from noisemon.simulate.sensor import Sensor as Sensor
from noisemon.simulate.world import COMPONENTS, Site, component_count
from noisemon.times import DAY, SECOND, ns

RESTAMP_S = 600
"""A drifting clock's error grows in steps this far apart: 7 ms each, at a second a day."""
MIDNIGHT_TOLERANCE_SAMPLES = 1e-6
"""Keeps rounding from putting the sample that falls on midnight into the day before."""
MIN_BAND_H_HZ = 80
MIN_BAND_B_HZ = 10
"""The rates at which SEED's band codes for broadband sensors begin."""
AZIMUTH_AND_DIP_DEG = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
"""In StationXML, a dip is measured downwards from the horizontal."""
GAIN_FREQUENCY_HZ = 1.0
"""The frequency at which the metadata state a sensor's gain."""


def channels_of(station: str, rate_hz: float, components: int) -> list[str]:
    """The names of a station's channels, such as XX.S01..LHZ: up, then north and east."""
    band = _band_code(rate_hz)
    return [f"{station}..{band}H{letter}" for letter in COMPONENTS[:components]]


def _band_code(rate_hz: float) -> str:
    if rate_hz >= MIN_BAND_H_HZ:
        return "H"
    if rate_hz >= MIN_BAND_B_HZ:
        return "B"
    return "M" if rate_hz > 1 else "L"


def _sensor_at(site: Site, sensors: Mapping[str, Sensor] | None) -> Sensor:
    return (sensors or {}).get(site.station, Sensor())


def record(
    folder: Path,
    sites: Sequence[Site],
    motion: Array,
    start_ns: int,
    rate_hz: float,
    sensors: Mapping[str, Sensor] | None = None,
    faults: Iterable[Fault] = (),
) -> None:
    """Append (sites, components, samples) of ground velocity in m/s to an SDS tree."""
    faults = list(faults)
    outputs = _SensorOutputs(sites, motion, start_ns, rate_hz, sensors, faults)
    for site in sites:
        own_faults = [fault for fault in faults if fault.station == site.station]
        counts = outputs.received_as(site.station)
        _record_station(folder, site.station, counts, start_ns, rate_hz, own_faults)


class _SensorOutputs:
    """What the sensors put out, each as (components, samples) of counts not yet rounded."""

    def __init__(
        self,
        sites: Sequence[Site],
        motion: Array,
        start_ns: int,
        rate_hz: float,
        sensors: Mapping[str, Sensor] | None,
        faults: Sequence[Fault],
    ) -> None:
        stations = [site.station for site in sites]
        self._velocity = dict(zip(stations, motion, strict=True))
        self._sensors = {site.station: _sensor_at(site, sensors) for site in sites}
        self._start_ns = start_ns
        self._rate_hz = rate_hz
        self._faults = faults
        self._responses: dict[Sensor, Array] = {}

    def received_as(self, station: str) -> Array:
        """The output that goes by the station's name: another's, while the two are crossed."""
        counts = self._output_at(station)
        for fault in self._faults:
            if fault.crossed_with and station in (fault.station, fault.crossed_with):
                other = fault.crossed_with if station == fault.station else fault.station
                during = samples_during(fault, counts.shape[1], self._start_ns, self._rate_hz)
                counts[:, during] = self._output_at(other)[:, during]
        return counts

    def _output_at(self, station: str) -> Array:
        """The output of whichever sensor stands at the station, with its local noise."""
        velocity = self._velocity[station]
        counts = self._sensed(velocity, self._sensors[station])
        for fault in self._faults:
            during = samples_during(fault, counts.shape[1], self._start_ns, self._rate_hz)
            if fault.station != station or during.start >= during.stop:
                continue
            if fault.sensor:
                counts[:, during] = self._sensed(velocity, fault.sensor)[:, during]
            if fault.local_noise:
                counts[:, during] = with_local_noise(counts[:, during], fault.local_noise)
        return counts

    def _sensed(self, velocity: Array, sensor: Sensor) -> Array:
        samples = velocity.shape[1]
        size = fft.next_fast_len(samples, real=True)
        # A response takes about as long as the transforms, and most sites have the same one.
        if sensor not in self._responses:
            frequency_hz = fft.rfftfreq(size, 1 / self._rate_hz)
            self._responses[sensor] = sensor.response(frequency_hz).astype(np.complex64)
        spectra = fft.rfft(velocity, size) * self._responses[sensor]
        return np.asarray(fft.irfft(spectra, size)[:, :samples])


def _record_station(
    folder: Path,
    station: str,
    counts: Array,
    start_ns: int,
    rate_hz: float,
    faults: Sequence[Fault],
) -> None:
    """Write one station's (components, samples), as its faults leave them."""
    channels = channels_of(station, rate_hz, len(counts))
    for first, stop in pairwise(_stretch_edges(counts.shape[1], start_ns, rate_hz, faults)):
        time_ns = start_ns + ns(first / rate_hz)
        active = [fault for fault in faults if fault.start_ns <= time_ns < fault.end_ns]
        if any(fault.silent for fault in active):
            continue
        stamp_ns = time_ns + sum(fault.clock_error_ns(time_ns) for fault in active)
        digitised = digitise(counts[:, first:stop], active)
        for channel, samples in zip(channels, digitised, strict=True):
            write_samples(folder, channel, samples, rate_hz, stamp_ns)


def _stretch_edges(count: int, start_ns: int, rate_hz: float, faults: Sequence[Fault]) -> list[int]:
    """The samples that bound the stretches within which no fault begins, ends or grows."""
    edges = {0, count}
    for fault in faults:
        during = samples_during(fault, count, start_ns, rate_hz)
        edges.update((during.start, during.stop))
    if any(fault.drift_s_per_day for fault in faults):
        edges.update(range(0, count, round(RESTAMP_S * rate_hz)))
    return sorted(edges)


def write_samples(
    folder: Path, channel: str, samples: Array, rate_hz: float, start_ns: int, **packing: Any
) -> None:
    """Append to an SDS tree, starting a new record and file at each midnight.

    `packing` is passed on to `noisemon.formats.miniseed.pack`.
    """
    while len(samples):
        count = _samples_before_midnight(start_ns, rate_hz)
        path = folder / day_path(channel, start_ns)
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.writelines(pack(channel, samples[:count], rate_hz, start_ns, **packing))
        samples = samples[count:]
        start_ns += ns(count / rate_hz)


def _samples_before_midnight(start_ns: int, rate_hz: float) -> int:
    """At least one, since the first sample belongs to its own day however late it is."""
    remaining_s = (DAY - start_ns % DAY) / SECOND
    count = int(np.ceil(remaining_s * rate_hz - MIDNIGHT_TOLERANCE_SAMPLES))
    return max(count, 1)


def write_stationxml(
    path: Path,
    sites: Sequence[Site],
    rate_hz: float,
    horizontals: bool = False,
    sensors: Mapping[str, Sensor] | None = None,
) -> None:
    """Write the sites' metadata, with their responses. Every channel's epoch is open."""
    # ObsPy is slow to import, and most users of this module need only its records.
    from obspy.core.inventory import Inventory, Network, Station

    networks: dict[str, Network] = {}
    for site in sites:
        network_code, station_code = site.station.split(".")
        channels = _obspy_channels(site, rate_hz, horizontals, _sensor_at(site, sensors))
        station = Station(station_code, site.lat, site.lon, elevation=0, channels=channels)
        network = networks.setdefault(network_code, Network(network_code))
        network.stations.append(station)
    path.parent.mkdir(parents=True, exist_ok=True)
    inventory = Inventory(list(networks.values()), source="noisemon")
    inventory.write(str(path), "STATIONXML")


def _obspy_channels(site: Site, rate_hz: float, horizontals: bool, sensor: Sensor) -> list[Any]:
    from obspy.core.inventory import Channel

    response = _obspy_response(sensor)
    channels = []
    for name in channels_of(site.station, rate_hz, component_count(horizontals)):
        _, _, location, code = name.split(".")
        azimuth_deg, dip_deg = AZIMUTH_AND_DIP_DEG[code[-1]]
        channel = Channel(
            code,
            location,
            site.lat,
            site.lon,
            elevation=0,
            depth=0,
            azimuth=azimuth_deg,
            dip=dip_deg,
            sample_rate=rate_hz,
            response=response,
        )
        channels.append(channel)
    return channels


def _obspy_response(sensor: Sensor) -> Any:
    from obspy.core.inventory import InstrumentSensitivity, PolesZerosResponseStage, Response

    gain = float(abs(sensor.response(np.array(GAIN_FREQUENCY_HZ))))
    stage = PolesZerosResponseStage(
        stage_sequence_number=1,
        stage_gain=gain,
        stage_gain_frequency=GAIN_FREQUENCY_HZ,
        input_units="M/S",
        output_units="COUNTS",
        pz_transfer_function_type="LAPLACE (RADIANS/SECOND)",
        normalization_frequency=GAIN_FREQUENCY_HZ,
        zeros=[0j, 0j],
        poles=sensor.poles,
        normalization_factor=sensor.counts_per_m_s / gain,
    )
    sensitivity = InstrumentSensitivity(gain, GAIN_FREQUENCY_HZ, "M/S", "COUNTS")
    return Response(instrument_sensitivity=sensitivity, response_stages=[stage])
