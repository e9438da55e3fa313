"""Correlations in closed form, on a flat earth. Nothing here comes from the simulator."""

import numpy as np

from noisemon.science.filters import band_gain
from noisemon.science.sources.gather import Gather

KM_NORTH, KM_EAST = 110.574, 111.320
RATE_HZ, MAX_LAG, SIZE = 2.0, 400, 2048
FREQUENCY_HZ = np.fft.rfftfreq(SIZE, 1 / RATE_HZ)
SPEED = 3.0
AROUND = np.arange(0.25, 360, 0.5)


def scattered(count, size_km, seed=0):
    """Places as east + i north, in km."""
    rng = np.random.default_rng(seed)
    return (rng.uniform(-0.5, 0.5, (count, 2)) * size_km) @ [1, 1j]


def baselines(places):
    a, b = np.triu_indices(len(places), 1)
    return places[b] - places[a]


def towards(azimuth_deg):
    return 1j * np.exp(-1j * np.radians(azimuth_deg))


def pulses(lag_s, power):
    """The spectra of (pairs, sources) pulses."""
    fine = 16 * SIZE
    index = np.rint(lag_s * 16 * RATE_HZ).astype(int) % fine
    power = np.broadcast_to(power, lag_s.shape[1:])
    spikes = np.array([np.bincount(row, power, fine) for row in index])
    return np.fft.rfft(spikes)[:, : len(FREQUENCY_HZ)]


def plane_waves(places, strength=np.ones_like):
    """A wave that comes from an azimuth first reaches the station that lies farther that way."""
    lead_km = (baselines(places)[:, None] * towards(AROUND).conj()).real
    return pulses(-lead_km / SPEED, strength(AROUND) / len(AROUND))


def point_source(places, source, power):
    a, b = np.triu_indices(len(places), 1)
    away_km = np.abs(places - source)
    return pulses((away_km[b] - away_km[a])[:, None] / SPEED, power)


def on_both_sides(time_s, amplitude):
    return np.asarray(amplitude)[..., None] * np.cos(2 * np.pi * FREQUENCY_HZ * time_s[:, None])


def late(places, station, error_s):
    """The factor by which a station's late stamps change the spectra."""
    a, b = np.triu_indices(len(places), 1)
    shift_s = error_s * (1.0 * (b == station) - (a == station))
    return np.exp(-2j * np.pi * FREQUENCY_HZ * shift_s[:, None])


def gather(places, spectra, noise=0.02, seed=0, band_s=(1.2, 30.0)):
    """`noise` is the rms of each sample of the spectra, whose coherency is 1 at zero distance."""
    white = np.random.default_rng(seed).standard_normal((*spectra.shape, 2)) @ [1, 1j]
    gain = band_gain(FREQUENCY_HZ, band_s, RATE_HZ / 2)
    traces = np.roll(np.fft.irfft((spectra + noise * white) * gain), MAX_LAG, axis=1)
    degrees = places.imag / KM_NORTH, places.real / KM_EAST
    pairs = np.triu_indices(len(places), 1)
    return Gather.of(traces[:, : 2 * MAX_LAG + 1].astype(np.float32), RATE_HZ, degrees, pairs)


def place_of(lat, lon):
    return lon * KM_EAST + 1j * lat * KM_NORTH
