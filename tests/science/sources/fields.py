"""Correlations in closed form, on a flat earth. Nothing here comes from the simulator.

A place is a complex number, east + i north, in km. Spectra are (pairs, FREQUENCY_HZ), for all
pairs of the places, and add up as their fields do. `gather` turns them into correlations.
"""

import numpy as np

from noisemon.science.filters import band_gain
from noisemon.science.sources.gather import Envelopes, Gather

KM_NORTH = 110.574
KM_EAST = 111.320
"""The lengths of a degree at the equator, where all these networks lie."""
RATE_HZ = 2.0
MAX_LAG = 400
"""Samples on each side of zero lag."""
LAGS_S = np.arange(-MAX_LAG, MAX_LAG + 1) / RATE_HZ
SIZE = 2048
"""The length of the transforms, which keeps every arrival from wrapping around."""
FREQUENCY_HZ = np.fft.rfftfreq(SIZE, 1 / RATE_HZ)
OVERSAMPLING = 16
"""Pulses are placed to within this fraction of a sample."""
SPEED_KM_S = 3.0
"""Of the surface waves, in km/s."""
CRUST_VS_KM_S = 3.65
MIN_SINE_OF_INCIDENCE = 0.8
"""That of the critical angle, for a mantle of about 4.5 km/s."""
AROUND_DEG = np.arange(0.25, 360, 0.5)
"""The azimuths of distant sources, in degrees."""


def scattered(count, size_km, seed=0):
    """Random places in a square about the origin."""
    rng = np.random.default_rng(seed)
    return (rng.uniform(-0.5, 0.5, (count, 2)) * size_km) @ [1, 1j]


def all_pairs(places):
    """The indices of A, and of B, in the order of every array here."""
    return np.triu_indices(len(places), 1)


def baselines(places):
    """The vectors from A to B."""
    a, b = all_pairs(places)
    return places[b] - places[a]


def towards(azimuth_deg):
    """Unit vectors, for azimuths clockwise from north."""
    return 1j * np.exp(-1j * np.radians(azimuth_deg))


def azimuth_of(vector):
    """In degrees clockwise from north."""
    return 90 - np.angle(vector, deg=True)


def degrees_of(places):
    """Latitudes and longitudes."""
    return places.imag / KM_NORTH, places.real / KM_EAST


def place_of(lat, lon):
    """The inverse of `degrees_of`."""
    return lon * KM_EAST + 1j * lat * KM_NORTH


def pulses(lag_s, power):
    """The spectra of pulses at (pairs, sources) lags, with each source's power."""
    fine_size = OVERSAMPLING * SIZE
    index = np.rint(lag_s * OVERSAMPLING * RATE_HZ).astype(int) % fine_size
    power = np.broadcast_to(power, lag_s.shape[1:])
    spikes = np.array([np.bincount(row, power, fine_size) for row in index])
    return np.fft.rfft(spikes)[:, : len(FREQUENCY_HZ)]


def lobe(azimuth_deg, depth):
    """A strength for `plane_waves`: a cosine that peaks at the azimuth."""
    return lambda each_deg: 1 + depth * np.cos(np.radians(each_deg - azimuth_deg))


def plane_waves(places, strength=np.ones_like):
    """Distant sources all around, whose `strength` is a function of azimuth."""
    # A wave that comes from an azimuth first reaches the station that lies farther that way.
    lead_km = (baselines(places)[:, None] * towards(AROUND_DEG).conj()).real
    return pulses(-lead_km / SPEED_KM_S, strength(AROUND_DEG) / len(AROUND_DEG))


def point_source(places, source, power):
    """One source, without spreading."""
    a, b = all_pairs(places)
    away_km = np.abs(places - source)
    return pulses((away_km[b] - away_km[a])[:, None] / SPEED_KM_S, power)


def on_both_sides(time_s, amplitude):
    """An arrival at plus and minus each pair's time."""
    return np.asarray(amplitude)[..., None] * np.cos(2 * np.pi * FREQUENCY_HZ * time_s[:, None])


def moho_reflections(places, moho_km, amplitude):
    """SmS and its multiple beyond the critical angle, from the mirror images of one station."""
    distance_km = np.abs(baselines(places))
    spectra = 0
    for image_depth_km in (2 * moho_km, 4 * moho_km):
        ray_km = np.hypot(distance_km, image_depth_km)
        is_total = distance_km / ray_km > MIN_SINE_OF_INCIDENCE
        spectra += on_both_sides(ray_km / CRUST_VS_KM_S, np.where(is_total, amplitude, 0))
    return spectra


def late(places, station, error_s):
    """The factor by which a station's late stamps change the spectra."""
    a, b = all_pairs(places)
    errors_s = np.zeros(len(places))
    errors_s[station] = error_s
    shift_s = errors_s[b] - errors_s[a]
    return np.exp(-2j * np.pi * FREQUENCY_HZ * shift_s[:, None])


def gather(places, spectra, noise=0.02, seed=0, band_s=(1.2, 30.0)):
    """`noise` is the rms of each sample of the spectra, whose coherency is 1 at zero distance."""
    white = np.random.default_rng(seed).standard_normal((*spectra.shape, 2)) @ [1, 1j]
    gain = band_gain(FREQUENCY_HZ, band_s, RATE_HZ / 2)
    circular = np.fft.irfft((spectra + noise * white) * gain)
    traces = np.roll(circular, MAX_LAG, axis=1)[:, : len(LAGS_S)]
    return Gather.of(traces.astype(np.float32), RATE_HZ, degrees_of(places), all_pairs(places))


def silent_gather(places):
    """Geometry alone, with traces of zeros."""
    pairs = all_pairs(places)
    traces = np.zeros((len(pairs[0]), len(LAGS_S)), np.float32)
    return Gather.of(traces, RATE_HZ, degrees_of(places), pairs)


def drawn_envelopes(places, arrivals, band_s=(2.0, 20.0), noise=1e-3):
    """Envelopes drawn as Gaussians of the band's width, on a level floor of noise.

    Each arrival is a height, and a lag as a signed share of each pair's surface-wave time.
    """
    geometry = silent_gather(places)
    width_s = Envelopes(geometry, band_s, geometry.traces).width_s
    values = np.full_like(geometry.traces, noise)
    for height, time_share in arrivals:
        lag_s = time_share * geometry.distance_km[:, None] / SPEED_KM_S
        values += height * np.exp(-0.5 * ((LAGS_S - lag_s) / width_s) ** 2)
    return Envelopes(geometry, band_s, values)
