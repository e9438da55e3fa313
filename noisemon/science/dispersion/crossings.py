"""Phase from the zero crossings of a correlation's real spectrum (Aki 1957; Ekström et al. 2009).

The spectrum is J0(kr) for ZZ and J0(kr) - J2(kr) for RR and TT. Either is an amplitude times
cos(phase - pi/4), so each crossing adds pi to a phase that tends to kr far from the station.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals
from noisemon.science.dispersion.readings import NO_BRANCH
from noisemon.science.dispersion.spacing import phase_between, regular_runs
from noisemon.science.dispersion.tapers import arrival_tapers

TRAVEL_TIME_PADDING = 12
TAPER_PADDING = 4
"""The transform spans 12 of the slowest travel times, and at least 4 times the tapered lags. Even
the closest crossings are then 6 samples apart, so a straight line between samples finds them."""

FIRST_FALL_HALF_CYCLES = 0.75
"""cos(phase - pi/4) first falls through zero at a phase of 3/4 pi."""


class RealSpectrum(NamedTuple):
    """(frequencies,) arrays: rad/s, the spectrum in no particular unit, and the length of the lag
    window that it was taken from."""

    omega: Array
    values: Array
    window_s: Array


@dataclass(frozen=True)
class Crossings:
    """The (crossings,) frequencies `omega` in rad/s, and what they give as (periods,) arrays.

    `phase_rad` is known but for whole cycles within each `branch`; -1 is no branch. `time_s` is
    the group time that the spacing implies, and `window_s` the length of the lag window.
    """

    omega: Array
    phase_rad: Array
    branch: Array
    time_s: Array
    window_s: Array


def real_spectrum(
    folded: Array, rate_hz: float, guide: Arrivals, window_s: tuple[float, float]
) -> RealSpectrum:
    """The sum over lags t of taper(t) C(t) cos(omega t), for a (lags from zero,) correlation C.

    Each half octave is taken from the lags around its own arrival in `guide`, which keeps out most
    noise. Where `guide` has no arrival, all the group times of `window_s` are used.
    """
    tapers = arrival_tapers(guide, window_s, len(folded), rate_hz)
    lags = tapers.weights.shape[1]
    travel_lags = int(min(window_s[1] * rate_hz, lags))
    padded_lags = max(TRAVEL_TIME_PADDING * travel_lags, TAPER_PADDING * lags)
    fft_size = fft.next_fast_len(padded_lags, real=True)

    # Scaling to the peak lets single precision serve for any unit.
    peak = np.abs(folded).max()
    scaled = folded[:lags] / (peak if peak != 0 else 1)
    tapered = tapers.weights * scaled.astype(np.float32)
    # Zero frequency has no period, and is left out.
    spectra = fft.rfft(tapered, fft_size).real[:, 1:]
    omega = 2 * np.pi * fft.rfftfreq(fft_size, 1 / rate_hz)[1:]

    place = tapers.place(omega)
    length_s = np.square(tapers.weights).sum(axis=1) / rate_hz
    nearest_taper = np.rint(place).astype(int)
    return RealSpectrum(omega, _blend(spectra, place), length_s[nearest_taper])


def _blend(spectra: Array, place: Array) -> Array:
    """At each frequency, interpolate between the spectra of the two tapers around its `place`."""
    taper = place.astype(int)
    frequencies = np.arange(len(place))
    shorter = spectra[taper, frequencies]
    longer = spectra[taper + 1, frequencies]
    return np.asarray(shorter + (place - taper) * (longer - shorter))


def zero_crossings(
    folded: Array, rate_hz: float, guide: Arrivals, window_s: tuple[float, float]
) -> Crossings:
    """The crossings of `real_spectrum`, and the phase at the ascending periods of `guide`.

    The phase grows with frequency, as kr does. A branch is a run of regularly spaced crossings.
    """
    spectrum = real_spectrum(folded, rate_hz, guide, window_s)
    zeros = _find_zeros(spectrum)
    wanted_omega = 2 * np.pi / guide.period_s
    phase_rad = np.full(len(wanted_omega), np.nan)
    time_s = np.full(len(wanted_omega), np.nan)
    branch = np.full(len(wanted_omega), NO_BRANCH)
    for number, run in enumerate(regular_runs(zeros.omega, zeros.lobes, guide, window_s)):
        run_omega = zeros.omega[run]
        inside = (wanted_omega >= run_omega[0]) & (wanted_omega <= run_omega[-1])
        if inside.any():
            gained_rad, run_time_s = phase_between(run_omega, wanted_omega[inside])
            phase_rad[inside] = gained_rad + zeros.phase_rad[run.start]
            time_s[inside] = run_time_s
            branch[inside] = number
    length_s = np.interp(wanted_omega, spectrum.omega, spectrum.window_s)
    return Crossings(zeros.omega, phase_rad, branch, time_s, length_s)


class _Zeros(NamedTuple):
    """Each crossing's frequency and phase, and the spectrum's height from each to the next."""

    omega: Array
    phase_rad: Array
    lobes: Array


def _find_zeros(spectrum: RealSpectrum) -> _Zeros:
    """Every change of sign, with a phase that is right but for whole cycles."""
    values = spectrum.values
    positive = values > 0
    before = np.flatnonzero(positive[:-1] != positive[1:])
    if len(before) == 0:
        return _Zeros(np.empty(0), np.empty(0), np.empty(0))

    # The frequencies start one step above zero, so the first is also the step.
    step = spectrum.omega[0]
    omega = spectrum.omega[before] + step * values[before] / (values[before] - values[before + 1])
    half_cycles = np.arange(len(omega))
    if values[before[0]] <= 0:
        # A rising crossing comes half a cycle after a falling one.
        half_cycles += 1
    lobes = np.maximum.reduceat(np.abs(values), before + 1)[:-1]
    return _Zeros(omega, (half_cycles + FIRST_FALL_HALF_CYCLES) * np.pi, lobes)
