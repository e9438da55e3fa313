"""Stacks that plane waves from a known spread of azimuths would give, with noise."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import fft

from noisemon.science.diagnosis.inherited import Cause, inherited_faults
from noisemon.science.diagnosis.inherited.neighbourhood import Neighbourhoods
from noisemon.science.diagnosis.layout import Layout, nearest_pairs
from noisemon.science.filters import band_gain
from noisemon.science.geodesy import Point, geodesics
from noisemon.science.lag_windows import LagWindows
from noisemon.simulate.world import Medium, coordinates, scattered_sites

LAG_WINDOWS = LagWindows(1.0, 200, ((3.0, 30.0),), (1.5, 4.5))
AZIMUTHS_RAD = np.radians(np.arange(0, 360, 0.5))
EVEN = np.ones_like(AZIMUTHS_RAD)


def beam(azimuth_deg, concentration):
    return np.exp(concentration * (np.cos(AZIMUTHS_RAD - np.radians(azimuth_deg)) - 1))


@dataclass(frozen=True)
class Stacks:
    layout: Layout
    stack: np.ndarray
    hours: np.ndarray
    lat: np.ndarray
    lon: np.ndarray

    def judged(self, trusted=()):
        mask = np.isin(np.arange(self.layout.stations), trusted)
        return inherited_faults(self.layout, self.stack, self.hours, self.lat, self.lon, mask)

    def with_clock(self, station, error_s):
        layout = self.layout
        shift_s = error_s * ((layout.b == station).astype(float) - (layout.a == station))
        spectra = fft.rfft(self.stack, layout.size) * np.exp(-1j * layout.omega * shift_s[:, None])
        return replace(self, stack=layout.traces(spectra))

    def with_reversal(self, station):
        stack = self.stack.copy()
        stack[self.layout.pairs_of(station)] *= -1
        return replace(self, stack=stack)

    def with_true_place(self, station, east_km, north_km):
        """The metadata are changed so that the true place is this far from the stated one."""
        lat = self.lat.copy()
        lon = self.lon.copy()
        lat[station], lon[station] = Point(lat[station], lon[station]).moved(-east_km, -north_km)
        a = self.layout.a
        b = self.layout.b
        distance_km = geodesics(lat[a], lon[a], lat[b], lon[b]).distance_km
        return replace(self, layout=replace(self.layout, distance_km=distance_km), lat=lat, lon=lon)

    def without(self, *stations):
        missing = np.isin(self.layout.a, stations) | np.isin(self.layout.b, stations)
        return replace(self, hours=np.where(missing, 0, self.hours))


def simulated(stations, size_km=200, hours=24, power=EVEN, anomalies=(), seed=3):
    """`power` is that of the waves from each of AZIMUTHS_RAD."""
    rng = np.random.default_rng(seed)
    lat, lon = coordinates(scattered_sites(stations, size_km, rng))
    a, b = np.triu_indices(stations, 1)
    near = nearest_pairs(a, b, geodesics(lat[a], lon[a], lat[b], lon[b]).distance_km, 10)
    a = a[near]
    b = b[near]
    paths = geodesics(lat[a], lon[a], lat[b], lon[b])
    layout = Layout(stations, a, b, paths.distance_km, np.ones(len(a)), LAG_WINDOWS)
    medium = Medium(anomalies=anomalies)
    path_km = paths.distance_km * medium.slowness_factor(lat[a], lon[a], lat[b], lon[b])
    frequency_hz = np.maximum(layout.omega / (2 * np.pi), 1e-6)
    wavenumber = layout.omega / medium.phase_velocity("rayleigh", 1 / frequency_hz)

    # The power is binned by how much further its waves travel to B than to A.
    further_km = -path_km[:, None] * np.cos(AZIMUTHS_RAD - np.radians(paths.azimuth_deg)[:, None])
    edges_km = np.linspace(-1, 1, 1202) * path_km.max()
    binned = [np.histogram(row, edges_km, weights=power / power.sum())[0] for row in further_km]
    centres_km = (edges_km[1:] + edges_km[:-1]) / 2
    angle_rad = np.outer(centres_km, wavenumber).astype(np.float32)
    coherency = binned @ np.cos(angle_rad) - 1j * (binned @ np.sin(angle_rad))

    # Half of each station's power is its own noise, and an hour holds 3600 samples.
    noise = rng.normal(size=(len(a), layout.size)) / np.sqrt(3600 * hours)
    centred = np.exp(-1j * layout.omega * LAG_WINDOWS.lags_s[-1])
    gain = band_gain(frequency_hz, LAG_WINDOWS.bands_s[0], LAG_WINDOWS.rate_hz / 2)
    stack = layout.traces((coherency * centred / 2 + fft.rfft(noise)) * gain)
    return Stacks(layout, stack, np.full(len(a), float(hours)), lat, lon)


def claims(found, least=0.95):
    """The faults that reach this probability, by station."""
    return {
        each.station: cause
        for each in found
        for cause, probability in each.probabilities.items()
        if cause != Cause.HEALTHY and probability >= least
    }


def evidence_of(stacks, station):
    around = Neighbourhoods.of(stacks.layout, stacks.stack, stacks.hours, stacks.lat, stacks.lon)
    return around.evidence(station, np.zeros(stacks.layout.stations, bool))


@cache
def nine():
    """Nine stations 200 km across, after half a day of even noise."""
    return simulated(9, hours=12)
