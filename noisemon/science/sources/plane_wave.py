"""The beam of the envelopes, for noise that is all one plane wave.

A pair at an angle to such a wave sees it early, at the lag r cos(angle) / U for a distance r and
a group velocity U, and has nothing at the time of its own surface wave.
"""

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.sampling import fixed_sample
from noisemon.science.sources.gather import Envelopes

WHOLE_DEGREES = np.arange(float(FULL_TURN_DEG))
"""The azimuths of every curve of strength, so that an index into one is also its azimuth."""

MIN_LEAD_SHARE = 0.15
"""A peak is early if it leads the surface wave by this share of its time, which means 32 degrees
off the axis. Less could be a fast path."""
MIN_EARLY_PAIRS_SHARE = 0.15
"""No beam is formed unless this share of the pairs peak early. Fewer could be precursors."""
MIN_PEAK_SNR = 4.0
"""The median pair's peak must stand this far above the noise, whose own peaks reach about 3."""
MAX_BEAM_PAIRS = 100
"""The beam uses a sample of the pairs, which bounds its cost."""
TIME_STRETCHES = np.linspace(0.95, 1.4, 10)
"""Trial factors on the travel times. Early peaks make the network's group velocity too fast."""
MIN_BEAM_HEIGHT = 0.85
"""One wave explains the pairs if, on average, its lags have this share of their peaks' heights."""
BEAM_DRAWS = 100
"""Reweightings of the pairs, which give the uncertainty to within about a tenth."""


def plane_wave_beams(envelopes: Envelopes) -> Array | None:
    """Strength by azimuth if one plane wave explains nearly every pair's peak; otherwise None.

    The result is (1 + draws, WHOLE_DEGREES) in the unit of the traces, by the azimuth that the
    wave comes from. The first row is the beam of all pairs, and the others show its uncertainty:

        strength = mean(envelope at the wave's lag / its peak)^2 median(peak)
    """
    peaks = envelopes.values.max(axis=1)
    if _early_share(envelopes) < MIN_EARLY_PAIRS_SHARE:
        return None
    if np.median(peaks / envelopes.noise) < MIN_PEAK_SNR:
        return None
    heights = _heights_by_azimuth(envelopes, peaks)
    if _beam_peak(heights) < MIN_BEAM_HEIGHT:
        return None

    # Dirichlet weights make a bootstrap that leaves no pair out altogether.
    pairs = len(heights)
    weights = np.random.default_rng(0).dirichlet(np.ones(pairs), 1 + BEAM_DRAWS)
    weights[0] = 1 / pairs
    return np.asarray((weights @ heights) ** 2 * np.median(peaks))


def _early_share(envelopes: Envelopes) -> float:
    """The share of the pairs whose highest peak comes clearly before their surface wave."""
    peak_lag_s = envelopes.gather.lags_s[envelopes.values.argmax(axis=1)]
    least_lead_s = np.maximum(MIN_LEAD_SHARE * envelopes.arrival_s, envelopes.width_s / 2)
    is_early = np.abs(peak_lag_s) < envelopes.arrival_s - least_lead_s
    return float(is_early.mean())


def _heights_by_azimuth(envelopes: Envelopes, peaks: Array) -> Array:
    """(sampled pairs, WHOLE_DEGREES): the envelope over its peak, at the lag of each azimuth.

    The wave has the trial speed that gives the highest beam.
    """
    rows = fixed_sample(len(peaks), MAX_BEAM_PAIRS)
    gather = envelopes.gather.rows(rows)
    relative = Envelopes(gather, envelopes.band_s, envelopes.values[rows] / peaks[rows, None])
    # A wave from the pair's own heading reaches B first, so its lag is negative.
    along_axis = np.cos(np.radians(WHOLE_DEGREES - gather.azimuth_deg[:, None]))
    lag_s = -envelopes.arrival_s[rows, None] * along_axis
    trials = (relative.at(stretch * lag_s) for stretch in TIME_STRETCHES)
    return max(trials, key=_beam_peak)


def _beam_peak(heights: Array) -> np.floating:
    """The mean over the pairs, at the best azimuth."""
    peak: np.floating = heights.mean(axis=0).max()
    return peak
