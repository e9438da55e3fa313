"""Recordings of one continuous signal, known at any instant, for tests of timing."""

from pathlib import Path

import numpy as np
from obspy import Trace, UTCDateTime, read
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

from noisemon.simulate.network import START_NS
from tests.support import noisemon

T0 = UTCDateTime(ns=START_NS)

FAST = (
    "profiles.main.sampling_rate_hz=2.0",
    "profiles.main.band_s=[2.0, 20.0]",
    "profiles.main.max_lag_s=60",
    'profiles.main.components="Z"',
)
"""The settings of a profile that is cheap to correlate."""

_PERIOD_S = 14_400
_FINE_RATE_HZ = 64
"""The signal is tabulated so finely that straight lines between its samples are good enough."""

_BAND_HZ = (0.03, 0.6)
_RMS_COUNTS = 1e4


class Signal:
    """Random noise from 0.03 to 0.6 Hz, as a Fourier series with a period of four hours.

    `response` is a function of frequency, by which the spectrum is multiplied.
    """

    def __init__(self, seed=0, response=None):
        frequency_hz = np.fft.rfftfreq(_PERIOD_S * _FINE_RATE_HZ, 1 / _FINE_RATE_HZ)
        lowest_hz, highest_hz = _BAND_HZ
        inside = (frequency_hz > lowest_hz) & (frequency_hz < highest_hz)
        phase_cycles = np.random.default_rng(seed).random(inside.sum())
        spectrum = np.zeros(len(frequency_hz), complex)
        spectrum[inside] = np.exp(2j * np.pi * phase_cycles)
        if response:
            spectrum[inside] *= response(frequency_hz[inside])
        self._values = np.fft.irfft(spectrum)
        self._values *= _RMS_COUNTS / self._values.std()

    def at(self, time_s):
        """The signal at these times after T0."""
        place = np.asarray(time_s) * _FINE_RATE_HZ % len(self._values)
        before = place.astype(int)
        left = self._values.take(before, mode="clip")
        right = self._values.take(before + 1, mode="clip")
        return left + (right - left) * (place - before)

    def trace(self, name, rate=2.0, start_s=0.0, length_s=7200, delay_s=0.0):
        """What a channel records of the signal, which reaches it `delay_s` late."""
        time_s = start_s + np.arange(round(length_s * rate)) / rate
        return make_trace(name, self.at(time_s - delay_s), rate, start_s)


def make_trace(name, values, rate=2.0, start_s=0.0):
    """An ObsPy trace of counts, which begins `start_s` after T0."""
    codes = dict(zip(("network", "station", "location", "channel"), name.split("."), strict=True))
    header = codes | {"sampling_rate": rate, "starttime": T0 + start_s}
    return Trace(np.rint(values).astype(np.int32), header)


def save(folder, *traces, **options):
    """Append to a file for each channel in folder/sds, as ObsPy writes miniSEED."""
    (folder / "sds").mkdir(parents=True, exist_ok=True)
    options.setdefault("reclen", 512)
    for trace in traces:
        with (folder / "sds" / trace.id).open("ab") as file:
            trace.write(file, "MSEED", **options)


def channel(name, rate=2.0, response="flat", **about):
    """A name and its ObsPy channel, for `describe`.

    Stations lie on the equator, 0.1 degrees apart in the order of their last letters.
    """
    _, station, location, code = name.split(".")
    if response == "flat":
        response = Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
    usual = {
        "latitude": 0.0,
        "longitude": 0.1 * (ord(station[-1]) - ord("A")),
        "dip": -90 if code.endswith("Z") else 0,
        "azimuth": 90 if code.endswith("E") else 0,
    }
    described = Channel(
        code, location, elevation=0, depth=0, sample_rate=rate, response=response, **usual | about
    )
    return name, described


def describe(folder, *channels):
    """Write folder/stations.xml from what `channel` gives, or just from names."""
    stations = {}
    for given in channels:
        name, described = channel(given) if isinstance(given, str) else given
        code = name.split(".")[1]
        if code not in stations:
            stations[code] = Station(code, described.latitude, described.longitude, elevation=0)
        stations[code].channels.append(described)
    folder.mkdir(parents=True, exist_ok=True)
    Inventory([Network("XX", list(stations.values()))]).write(folder / "stations.xml", "STATIONXML")


def exported(project, *options):
    """The stacks as ObsPy reads them, by names like XX.A_XX.B.ZZ."""
    out = Path(project) / "exported" / "-".join(map(str, options))
    noisemon("export", "stacks", "-c", project, "--out", out, *options)
    return {path.stem: read(path, "SAC")[0] for path in out.glob("*.sac")}


def peak_lag(trace):
    """The lag of the peak in seconds, to a ten-thousandth of a sample, by Fourier interpolation."""
    spectrum = np.fft.rfft(trace.data.astype(float))
    cycles_per_sample = np.fft.rfftfreq(trace.stats.npts)
    peak = trace.data.argmax()
    for step in (1e-2, 1e-4):
        near = peak + step * np.arange(-100, 101)
        values = np.exp(2j * np.pi * np.outer(near, cycles_per_sample)) @ spectrum
        peak = near[values.real.argmax()]
    return trace.stats.sac.b + peak * trace.stats.delta


def worst_difference(one, other):
    """The largest difference between two sets of exported stacks, as a share of a stack's peak."""
    assert one.keys() == other.keys()
    return max(
        np.abs(one[name].data - other[name].data).max() / np.abs(other[name].data).max()
        for name in one
    )
