"""Follow one arrival through the FTAN image."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import FILTERS_PER_OCTAVE, Bank
from noisemon.science.dispersion.reasons import Reason

FAINTEST_SNR = 2.0
"""A ridge is followed down to this SNR, though such points are seldom accepted."""

STRONG_PEAK = 5.0
"""A narrow peak of the spectrum with this much excess power may be a second arrival."""

_CLEAR_SNR = 6.0
_CANDIDATES = 6
_STEP = np.log(2) / FILTERS_PER_OCTAVE
_STEEPEST = 1.3
"""The largest |d ln(group time) / d ln(period)| between neighbouring filters."""
_STEEPEST_ACROSS_GAP = 0.6
_FAINT, _FIRM = 8.0, 40.0
"""A ridge's evidence is its squared SNR beyond that of the peaks in noise, summed over independent
bands. Noise alone often makes a faint ridge, and hardly ever a firm one."""
_NOISE_PEAK = 2.7
_SHORTEST_PIECE = 0.3
"""In ln(period). Noise makes ridges about as long as one filter is wide."""


@dataclass(frozen=True)
class Ridge:
    """For each filter: the group time, the instantaneous frequency in rad/s, SNR and `Reason`.

    `evidence` says how far the ridge stands above noise.
    """

    time_s: Array
    omega: Array
    snr: Array
    reason: Array
    evidence: float

    @property
    def firm(self) -> bool:
        return self.evidence >= _FIRM


def track(bank: Bank) -> Ridge:
    """The strongest continuous chain of envelope peaks, less the parts that cannot be trusted."""
    envelopes, window, noise = bank.envelopes, bank.window, bank.noise
    rows = np.arange(len(envelopes))
    index, height = _peaks(envelopes, window)
    strongest = bank.strongest
    choice = _best_chain(np.log(np.maximum(bank.times_s[index], 1e-9)), height, noise)
    index, height = index[rows, choice], height[rows, choice]
    time_s, omega = _refine(bank, index)
    snr = np.where(height > 0, height, strongest) / noise
    # At the edge of its band a trace rings, which matters most where the path holds few cycles.
    pull = np.clip(omega * time_s / (2 * np.pi) / 4, 0.6, 1.3)
    faults = {
        Reason.LOW_SNR: snr < FAINTEST_SNR,
        Reason.NO_PEAK: (height == 0) | (time_s <= 0),
        Reason.NO_SIGNAL: np.abs(omega - bank.centre) > pull * bank.width,
        Reason.SECOND_ARRIVAL: height < 0.5 * strongest - noise,
    }
    return _prune(bank, Ridge(time_s, omega, snr, np.select([*faults.values()], [*faults], 0), 0))


def _prune(bank: Bank, chain: Ridge) -> Ridge:
    """Keep what is continuous, and clear of second arrivals."""
    snr, usable, time_s = chain.snr, chain.reason == 0, np.maximum(chain.time_s, 1e-9)
    evidence = np.clip(snr**2 - _NOISE_PEAK**2, 0, 150) * _STEP * bank.centre / (2.5 * bank.width)
    jitter = 1 / (np.maximum(snr, 1) * bank.width * time_s)
    smooth = np.abs(np.diff(np.log(time_s))) < _STEEPEST * _STEP + jitter[1:]
    # Before the ridge leaps from one strong arrival to another, the other has already bent it.
    strong = usable & (snr > 2 * _CLEAR_SNR)
    leaps = bank.centre[1:][~smooth & strong[1:] & strong[:-1], None]
    from_leap = (np.abs(leaps - bank.centre) / bank.width).min(axis=0, initial=np.inf)
    suspect = (from_leap < 1.5) | (bank.peaks > STRONG_PEAK / np.where(from_leap < 4, 2, 1))
    pieces = np.log(time_s), smooth, chain.omega, evidence
    kept, worth = _continuous(*pieces, usable & ~suspect)
    if worth < _FIRM and suspect.any():  # that is all the signal there is
        suspect[:], (kept, worth) = False, _continuous(*pieces, usable)
    why = np.where(snr < _CLEAR_SNR, Reason.LOW_SNR, Reason.BROKEN_RIDGE)
    why = np.where(suspect, Reason.SECOND_ARRIVAL, why)
    return replace(chain, reason=np.where(usable & ~kept, why, chain.reason), evidence=worth)


def _peaks(envelopes: Array, window: Array) -> tuple[Array, Array]:
    """Indices and heights of each filter's highest peaks; the height is 0 if there are too few."""
    end = min(int(np.flatnonzero(window.any(axis=0)).max(initial=0)) + 2, window.shape[1])
    part = envelopes[:, : max(end, 3)]
    middle = part[:, 1:-1]
    is_peak = (middle > part[:, :-2]) & (middle >= part[:, 2:]) & window[:, 1 : part.shape[1] - 1]
    heights, rows = middle * is_peak, np.arange(len(part))
    index, height = np.empty((len(part), _CANDIDATES), int), np.empty((len(part), _CANDIDATES))
    for k in range(_CANDIDATES):
        index[:, k] = heights.argmax(axis=1)
        height[:, k] = heights[rows, index[:, k]]
        heights[rows, index[:, k]] = 0
    return index + 1, height


def _best_chain(log_time: Array, height: Array, noise: Array) -> Array:
    """Viterbi's choice of one peak per filter. A jump costs as much as a few filters can gain."""
    gain = np.where(
        height > 0, height / np.maximum(height[:, :1], _CLEAR_SNR * noise[:, None]), -10
    )
    slope = (log_time[1:, :, None] - log_time[:-1, None, :]) / _STEP
    cost = np.minimum(0.15 * slope**2, 2)
    total, back = gain[0], []
    for moves in gain[1:, :, None] - cost:
        options = moves + total
        back.append(options.argmax(axis=1))
        total = options.max(axis=1)
    chain = [int(total.argmax())]
    for pointers in reversed(back):
        chain.append(pointers[chain[-1]])
    return np.array(chain[::-1])


def _refine(bank: Bank, index: Array) -> tuple[Array, Array]:
    """Peak time and instantaneous frequency. A Gaussian wavelet's logarithm is a parabola."""
    step_s = bank.times_s[1] - bank.times_s[0]
    three = np.take_along_axis(bank.signals, index[:, None] + [-1, 0, 1], axis=1).astype(complex)
    three[three == 0] = 1e-30
    before, after = np.log(
        three[:, 1:] / three[:, :-1] * np.exp(-1j * bank.centre * step_s)[:, None]
    ).T
    slope, bend = (after + before) / 2, after - before
    offset = np.clip(-slope.real / np.minimum(bend.real, -1e-12), -0.5, 0.5)
    omega = bank.centre + (slope + bend * offset).imag / step_s
    return bank.times_s[index] + offset * step_s, np.maximum(omega, 0.1 * bank.centre)


def _continuous(
    log_time: Array, smooth: Array, omega: Array, evidence: Array, usable: Array
) -> tuple[Array, float]:
    """The main piece of the ridge, and those that line up with it; and the main one's evidence."""
    log_omega = np.log(omega)
    joined = usable[1:] & usable[:-1] & smooth
    edges = [0, *(np.flatnonzero(~joined) + 1).tolist(), len(usable)]
    pieces = [
        (a, b - 1) for a, b in pairwise(edges) if log_omega[b - 1] - log_omega[a] > _SHORTEST_PIECE
    ]
    kept = np.zeros(len(usable), bool)
    worth = [evidence[a : b + 1].sum() for a, b in pieces]
    if max(worth, default=0) < _FAINT:
        return kept, 0
    main = int(np.argmax(worth))
    kept[pieces[main][0] : pieces[main][1] + 1] = True
    for others, near in ((pieces[main + 1 :], 0), (pieces[:main][::-1], 1)):
        end = pieces[main][1 - near]
        for piece in others:
            gap = abs(piece[near] - end) * _STEP
            if abs(log_time[piece[near]] - log_time[end]) < min(_STEEPEST_ACROSS_GAP * gap, 0.35):
                kept[piece[0] : piece[1] + 1], end = True, piece[1 - near]
    return kept, worth[main]
