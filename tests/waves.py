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


class Signal:
    """Random noise from 0.03 to 0.6 Hz, as a Fourier series with a period of four hours."""

    _PERIOD_S, _FINE_HZ = 14400, 64

    def __init__(self, seed=0, response=None):
        frequency = np.fft.rfftfreq(self._PERIOD_S * self._FINE_HZ, 1 / self._FINE_HZ)
        inside = (frequency > 0.03) & (frequency < 0.6)
        spectrum = np.zeros(len(frequency), complex)
        spectrum[inside] = np.exp(2j * np.pi * np.random.default_rng(seed).random(inside.sum()))
        spectrum[inside] *= response(frequency[inside]) if response else 1
        self._values = np.fft.irfft(spectrum)
        self._values *= 1e4 / self._values.std()

    def at(self, time_s):
        place = np.asarray(time_s) * self._FINE_HZ
        return np.interp(place % len(self._values), np.arange(len(self._values)), self._values)

    def trace(self, name, rate=2.0, start_s=0.0, length_s=7200, delay_s=0.0):
        time_s = start_s + np.arange(round(length_s * rate)) / rate
        return make_trace(name, self.at(time_s - delay_s), rate, start_s)


def make_trace(name, values, rate=2.0, start_s=0.0):
    codes = dict(zip(("network", "station", "location", "channel"), name.split("."), strict=True))
    header = codes | {"sampling_rate": rate, "starttime": T0 + start_s}
    return Trace(np.rint(values).astype(np.int32), header)


def save(folder, *traces, **options):
    """Into folder/sds, as ObsPy writes miniSEED."""
    (folder / "sds").mkdir(parents=True, exist_ok=True)
    for trace in traces:
        with (folder / "sds" / trace.id).open("ab") as file:
            trace.write(file, "MSEED", **{"reclen": 512} | options)


def channel(name, rate=2.0, response="flat", **about):
    """Stations lie on the equator, 0.1 degrees apart in the order of their last letters."""
    _, station, location, code = name.split(".")
    if response == "flat":
        response = Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")
    about = {
        "latitude": 0.0,
        "longitude": 0.1 * (ord(station[-1]) - ord("A")),
        "dip": -90 if code.endswith("Z") else 0,
        "azimuth": 90 if code.endswith("E") else 0,
    } | about
    return name, Channel(
        code, location, elevation=0, depth=0, sample_rate=rate, response=response, **about
    )


def describe(folder, *channels):
    """Write folder/stations.xml from channels, or just their names."""
    stations = {}
    for name, each in (channel(c) if isinstance(c, str) else c for c in channels):
        code = name.split(".")[1]
        stations.setdefault(code, Station(code, each.latitude, each.longitude, 0)).channels.append(
            each
        )
    folder.mkdir(parents=True, exist_ok=True)
    Inventory([Network("XX", list(stations.values()))]).write(folder / "stations.xml", "STATIONXML")


def exported(project, *options):
    """The stacks as ObsPy reads them, by names like XX.A_XX.B.ZZ."""
    out = Path(project) / "exported" / "-".join(map(str, options))
    noisemon("export", "stacks", "-c", project, "--out", out, *options)
    return {path.stem: read(path)[0] for path in out.glob("*.sac")}


def peak_lag(trace):
    """To a ten-thousandth of a sample, by Fourier interpolation."""
    spectrum, count = np.fft.rfft(trace.data.astype(float)), trace.stats.npts
    near = trace.data.argmax() + np.linspace(-1, 1, 20001)
    values = (np.exp(2j * np.pi * np.outer(near, np.fft.rfftfreq(count))) @ spectrum).real
    return trace.stats.sac.b + near[values.argmax()] * trace.stats.delta


def worst_difference(one, other):
    """Between two sets of exported stacks, as a share of each stack's peak."""
    assert one.keys() == other.keys()
    return max(np.abs(one[k].data - other[k].data).max() / np.abs(other[k].data).max() for k in one)
