"""Rayleigh waves of known shape and motion, as sensors with known axes see them."""

import numpy as np

from noisemon.science.diagnosis.layout import Layout
from noisemon.science.lag_windows import LagWindows
from noisemon.science.orientation import heading_votes, judge

LAG_WINDOWS = LagWindows(
    rate_hz=1.0, max_lag_samples=150, bands_s=((5.0, 20.0),), velocity_km_s=(2.0, 4.0)
)
ELLIPTICITY = 0.8
SCATTERED = np.array([0, 100 + 20j, 30 + 90j, -60 + 70j, -80 - 40j, 20 - 90j])
"""Sites as north + i east."""
LINE = 1j * np.arange(5.0)


def all_pairs(stations, distance_km=180.0):
    a, b = np.triu_indices(stations, 1)
    return Layout(stations, a, b, np.full(len(a), distance_km), np.ones(len(a)), LAG_WINDOWS)


def radial_deg(sites):
    a, b = np.triu_indices(len(sites), 1)
    return np.tile(np.angle(sites[b] - sites[a], deg=True)[:, None], 2)


def pointing(*azimuths_deg):
    """Rows of up, north and east: a sound vertical, and horizontals with these azimuths."""
    azimuths = np.radians(azimuths_deg)
    return np.array([[1, 0, 0], *([0, np.cos(each), np.sin(each)] for each in azimuths)])


def oblique(first_deg):
    """Three axes at right angles that rise alike, the first towards that azimuth."""
    azimuths = np.radians(first_deg + np.array([0, 120, 240]))
    return np.stack([np.full(3, 0.5**0.5), np.cos(azimuths), np.sin(azimuths)], 1) / 1.5**0.5


def correlations(sites, axes, delay_s=0.0):
    """(pairs, 9, lags) of waves that take 60 s each way. `axes` has those of faulty stations."""
    layout = all_pairs(len(sites))
    lags_s = LAG_WINDOWS.lags_s
    time_s = np.abs(lags_s) - 60 - delay_s
    packet = np.exp(-((time_s / 20) ** 2) + 2j * np.pi * time_s / 10 * np.sign(lags_s))
    traces = []
    for a, b, azimuth_deg in zip(layout.a, layout.b, radial_deg(sites)[:, 0], strict=True):
        to_zrt = pointing(azimuth_deg, azimuth_deg + 90)
        # At the crest of a retrograde wave the ground moves backwards, so with the vertical as a
        # cosine, the motion along the wave's way is minus a sine.
        motion = np.array([np.ones_like(lags_s), 1j * ELLIPTICITY * np.sign(lags_s), 0 * lags_s])
        at_a, at_b = (to_zrt @ axes.get(i, np.eye(3)) @ to_zrt.T @ motion for i in (a, b))
        traces.append((at_a.conj()[:, None] * at_b * packet).real.reshape(9, -1))
    return np.array(traces)


def summed_votes(sites, axes):
    """Sixteen like runs, summed and scaled to unit noise, are four times one."""
    traces = correlations(sites, axes)
    return 4 * heading_votes(all_pairs(len(sites)), traces, traces[:, 0])


def judged(sites, axes):
    return judge(all_pairs(len(sites)), summed_votes(sites, axes), radial_deg(sites))
