"""Decide whether a station's clock has jumped or its polarity has turned, and since when."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout

_OVERSAMPLING = 4
_LEAST_SNR = 6.0
_LEAST_SNR_FAR = 7.5
_LEAST_SNR_ALONE = 12.0
_LEAST_GAIN = 10.0
_LEAST_MARGIN = 3.0


@dataclass(frozen=True)
class Testimony:
    """What a station's pairs say over some recent ticks, all as (ticks, pairs, ...).

    `cross` holds cross-spectra, weighted by mu, whose inverse FFT is the evidence for each error
    of this station. `held` is the evidence for its error and sign as they have been believed so
    far, and `mirrored` that for the same with the noise coming from the other end. `power` is mu^2.
    """

    cross: Array
    held: Array
    mirrored: Array
    power: Array
    partners: Array

    def support(self, layout: Layout, first: int, error_s: float, sign: float) -> Array:
        """By pair, how much better that error explains the ticks from `first` than the belief."""
        turn = np.exp(1j * layout.omega * error_s) * (2 * sign / layout.size)
        return np.asarray(
            (self.cross[first:].sum(axis=0) @ turn).real - self.held[first:].sum(axis=0)
        )


@dataclass(frozen=True)
class Jump:
    """From tick number `first` of the testimony. `amplitude` is the match over its expectation."""

    first: int
    error_s: float
    sign: int
    snr: float
    amplitude: float
    support: Array


def find_jump(
    layout: Layout, said: Testimony, track_s: float, sign: float, least_ticks: int
) -> Jump | None:
    """The likeliest onset, error and sign, if they beat the belief and every rival clearly.

    The evidence of all pairs is summed before any pick: one pair alone gives false jumps whenever
    its stronger side changes. A rival is any other peak, such as the next cycle or a reversal.
    """
    shifts_s = layout.shifts_s(_OVERSAMPLING)
    by_tick = fft.irfft(said.cross.sum(axis=1), len(shifts_s)) * _OVERSAMPLING
    since, held, power = (
        np.cumsum(x[::-1], axis=0)[::-1] for x in (by_tick, said.held, said.power)
    )
    variance = power.sum(axis=1) + 1e-9
    if not (usable := np.count_nonzero(np.cumsum(said.power.sum(axis=1)[::-1] > 0) >= least_ticks)):
        return None
    penalty = _penalty(layout, shifts_s, track_s, sign)
    snr = np.stack([since, -since], axis=1)[:usable] / np.sqrt(variance)[:usable, None, None]
    believed = np.maximum(held.sum(axis=1), 0)[:usable] / np.sqrt(variance)[:usable]
    score = (np.maximum(snr, 0) ** 2 - believed[:, None, None] ** 2) / 2 - penalty
    _, flipped, peak = map(int, np.unravel_index(score.argmax(), score.shape))
    first, error_s = (
        _onset(since[:usable, peak] * (1 - 2 * flipped), held.sum(axis=1)),
        shifts_s[peak],
    )
    best, landscape = float(snr[first, flipped, peak]), score[first]
    summits = (landscape >= np.roll(landscape, 1, 1)) & (landscape >= np.roll(landscape, -1, 1))
    summits[flipped, np.abs(shifts_s - error_s) < layout.lag_windows.bands_s[0][0] / 2] = False
    either_side = np.maximum(held[first], said.mirrored[first:].sum(axis=0)).sum()
    innocent = max(either_side, 0) / np.sqrt(variance[first])
    amplitude = best / np.sqrt(variance[first])
    if not (
        best >= _LEAST_SNR
        and amplitude >= 0.3
        and believed[first] < 0.6 * best
        and (best**2 - innocent**2) / 2 - penalty[flipped, peak] >= _LEAST_GAIN / 2
        and landscape[flipped, peak] >= _LEAST_GAIN
        and landscape[flipped, peak] - landscape[summits].max(initial=0) >= _LEAST_MARGIN
    ):
        return None
    support = said.support(layout, first, error_s, 1 - 2 * flipped)
    far = penalty[0, peak] > 3 and abs(error_s - track_s) > layout.lag_windows.bands_s[0][1] / 4
    if _contradicted(support, power[first], amplitude):
        return None
    if far and not _seconded(support, power[first], best):
        return None
    return Jump(first, float(error_s), 1 - 2 * flipped, best, float(amplitude), support)


def _penalty(layout: Layout, shifts_s: Array, track_s: float, sign: float) -> Array:
    """Minus the log prior, by sign and error. A clock is likely to stay, or to come right."""
    near_s = layout.lag_windows.bands_s[0][0] / 4
    special = (np.abs(shifts_s) < near_s) | (np.abs(shifts_s - track_s) < near_s)
    penalty = np.tile(np.where(special, 0.0, 5.0), (2, 1))
    penalty[int(sign > 0)] = np.where(special, 3.0, 14.0)
    penalty[
        :,
        np.abs(shifts_s - track_s)
        > 0.9 * layout.lag_windows.max_lag_samples / layout.lag_windows.rate_hz,
    ] = np.inf
    return penalty


def _onset(new: Array, held: Array) -> int:
    """The tick from which the new state gains most; of equals, the last, since gaps say nothing."""
    gain = new - held[: len(new)]
    return int(len(gain) - 1 - gain[::-1].argmax())


def _seconded(support: Array, power: Array, snr: float) -> bool:
    """Whether a second pair bears out a large jump. A passing source can put an arrival at any
    lag of one pair, so a lone pair must be far clearer, and none counts for much more
    than usual."""
    others = np.arange(len(support)) != support.argmax()
    if power[others].sum() < 1:
        return snr >= _LEAST_SNR_ALONE
    usual = max(support[others].sum() / power[others].sum(), 1)
    excess = max(support.max() - 1.5 * usual * power[~others].sum(), 0) / np.sqrt(power.sum())
    borne_out = support[others].sum() >= 3 * np.sqrt(power[others].sum())
    return bool(borne_out and snr - excess >= _LEAST_SNR_FAR)


def locate_step(layout: Layout, said: Testimony, error_s: float, sign: float) -> Jump:
    """The onset of a step to an error that is already known roughly, and the error since."""
    near_s = error_s + np.linspace(-0.5, 0.5, 41) * layout.lag_windows.bands_s[0][0]
    turns = np.exp(1j * layout.omega[:, None] * near_s) * (2 * sign / layout.size)
    by_tick = (said.cross.sum(axis=1) @ turns).real
    since, held, power = (
        np.cumsum(x[::-1], axis=0)[::-1] for x in (by_tick, said.held.sum(1), said.power.sum(1))
    )
    first = _onset(since.max(axis=1), held)
    best, noise = int(since[first].argmax()), np.sqrt(power[first] + 1e-9)
    snr = float(since[first, best] / noise)
    support = said.support(layout, first, near_s[best], sign)
    return Jump(first, float(near_s[best]), int(sign), snr, snr / noise, support)


def _contradicted(support: Array, power: Array, amplitude: float) -> bool:
    """Whether the pairs other than the most supportive one fail to show what they should."""
    others = np.arange(len(support)) != support.argmax()
    expected = (
        amplitude
        * power[others].sum()
        * min(support.max() / (amplitude * power[support.argmax()]), 1)
    )
    return bool(support[others].sum() < 0.5 * expected - 1.5 * np.sqrt(power[others].sum()))
