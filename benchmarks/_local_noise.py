"""Noise that comes and goes at single stations: wind, rain, rivers, and the working day.

The numbers describe no real site. They span levels that are hardly seen, and levels that drown the
microseism.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.simulate.field import MIN_FREQUENCY_HZ, wide_band_gain
from noisemon.times import DAY_S, HOUR_S

# Spells of bad weather. Lengths and powers are drawn evenly in their logarithms. Powers are
# relative to a unit ring of sources, of which the calm microseism has about three.
DAYS_BETWEEN_SPELLS = 10
SPELL_HOURS = (2, 96)
SPELL_POWERS = (0.3, 30)
SPELL_SLOPES = (-1.5, 1.0)

# Some stations hear people at work every day, mostly at short periods.
BUSY_SHARE = 1 / 3
WORK_BEGINS_H = 7
WORK_HOURS = 10
WORK_POWERS = (0.1, 2)
WORK_SLOPE = 1.0

RISE_S = 600
"""Noise takes this long to come, and to go."""


class _Spell(NamedTuple):
    """Noise whose amplitude spectrum goes as frequency to the power of `slope`."""

    start_s: float
    length_s: float
    power: float
    slope: float


def log_uniform(bounds: tuple[float, float], rng: np.random.Generator) -> float:
    """A number between the bounds whose logarithm is drawn evenly."""
    return float(np.exp(rng.uniform(*np.log(bounds))))


def add_local_noise(
    motion: Array, rate_hz: float, band_s: Band, unit_rms: float, rng: np.random.Generator
) -> None:
    """Add to (sites, components, samples). A power of 1 has the rms `unit_rms`."""
    duration_s = motion.shape[-1] / rate_hz
    for own in motion:
        for spell in _spells(duration_s, rng):
            first = round(spell.start_s * rate_hz)
            during = own[:, first : first + round(spell.length_s * rate_hz)]
            noise = _noise(len(own), spell, rate_hz, band_s, rng)
            during += unit_rms * noise[:, : during.shape[1]]


def _spells(duration_s: float, rng: np.random.Generator) -> Iterator[_Spell]:
    count = rng.poisson(duration_s / DAY_S / DAYS_BETWEEN_SPELLS)
    for start_s in rng.uniform(0, duration_s, count):
        length_s = log_uniform(SPELL_HOURS, rng) * HOUR_S
        yield _Spell(start_s, length_s, log_uniform(SPELL_POWERS, rng), rng.uniform(*SPELL_SLOPES))
    if rng.random() < BUSY_SHARE:
        power = log_uniform(WORK_POWERS, rng)
        for start_s in np.arange(WORK_BEGINS_H * HOUR_S, duration_s, DAY_S):
            yield _Spell(start_s, WORK_HOURS * HOUR_S, power, WORK_SLOPE)


def _noise(
    components: int, spell: _Spell, rate_hz: float, band_s: Band, rng: np.random.Generator
) -> Array:
    """The spell's (components, samples), with its power as their variance but for the two ends."""
    count = round(spell.length_s * rate_hz)
    size = fft.next_fast_len(count, real=True)
    frequency_hz = np.maximum(fft.rfftfreq(size, 1 / rate_hz), MIN_FREQUENCY_HZ)
    amplitude = wide_band_gain(frequency_hz, rate_hz, band_s) * frequency_hz**spell.slope
    white = rng.standard_normal((components, 2 * len(amplitude)), np.float32).view(np.complex64)
    noise = fft.irfft(white * amplitude, size)[:, :count]
    elapsed_s = np.arange(count) / rate_hz
    from_end_s = np.minimum(elapsed_s, spell.length_s - elapsed_s)
    envelope = np.minimum(from_end_s / RISE_S, 1)
    return np.asarray(noise / noise.std() * np.sqrt(spell.power) * envelope)
