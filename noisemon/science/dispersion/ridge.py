"""Follow one arrival through the FTAN image."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.chain import CLEAR_SNR, TINY_TIME_S, Chain, strongest_chain
from noisemon.science.dispersion.gaussians import FILTER_STEP, GAUSSIAN_AREA
from noisemon.science.dispersion.pieces import Links, continuous_part
from noisemon.science.dispersion.reasons import Reason, first_reason

FAINTEST_SNR = 2.0
"""A ridge is followed down to this SNR, where its phase is uncertain by half a radian."""

FIRM_EVIDENCE = 40.0
"""Noise alone hardly ever makes a ridge with this much evidence, so it needs no other support. The
rule was developed on the faint Feidong stacks."""

NOISE_PEAK_SNR = 2.7
"""About the SNR of the highest peak that noise makes in a window: its envelope passes this in one
independent sample of 40."""

MAX_EVIDENCE_PER_BAND = 150
"""An SNR of 12.5 gives this. The cap lets a long ridge outweigh a short and very strong one."""

MIN_SHARE_OF_STRONGEST = 0.5
"""A peak that is lower than this share of its filter's highest, by more than the noise, is taken
to be disturbed by that other arrival."""

CYCLES_PER_WIDTH_OF_PULL = 4
PULL_LIMITS_WIDTHS = (0.6, 1.3)
"""How far the instantaneous frequency may be pulled from a filter's centre: by one width for each
4 cycles on the path, within these limits. More reaches further towards the edge of the band, where
a trace rings."""

MAX_SLOPE = 1.3
"""The largest |d ln(group time) / d ln(period)| between neighbouring filters. More would follow
steeper dispersion, but also step on to other arrivals."""

STRONG_ARRIVAL_SNR = 2 * CLEAR_SNR
"""A leap between peaks that both have this SNR is one between two arrivals, and not into noise."""

STRONG_PEAK_EXCESS = 5.0
"""A narrow peak of the spectrum with this much excess power may be a second arrival. Less would
suspect the ordinary roughness of a spectrum."""

BENT_WIDTHS = 1.5
NEAR_LEAP_WIDTHS = 4
"""Filters within the first distance of a leap are always suspect. Within the second, a narrow peak
of half the usual excess makes them so. More of either loses good periods, and less keeps bent
ones."""


@dataclass(frozen=True)
class Ridge:
    """For each filter: the group time, the instantaneous frequency in rad/s, SNR and `Reason`.

    `evidence` says how far the ridge stands above noise. It is the squared SNR beyond that of the
    peaks in noise, summed over the independent bands of the ridge's main piece.
    """

    time_s: Array
    omega: Array
    snr: Array
    reason: Array
    evidence: float

    @cached_property
    def good(self) -> Array:
        """Which filters are on the ridge."""
        return np.asarray(self.reason == Reason.ACCEPTED)

    @property
    def firm(self) -> bool:
        """Whether the ridge is too strong for noise to have made it."""
        return self.evidence >= FIRM_EVIDENCE


def track(bank: Bank) -> Ridge:
    """The strongest continuous chain of envelope peaks, less the parts that cannot be trusted."""
    chain = strongest_chain(bank)
    snr = np.where(chain.height > 0, chain.height, bank.strongest) / bank.noise
    reason = _judge_peaks(bank, chain, snr)
    usable = reason == Reason.ACCEPTED

    links = _links(bank, chain, snr)
    suspect = _near_second_arrival(bank, links.smooth, usable & (snr > STRONG_ARRIVAL_SNR))
    kept, evidence = continuous_part(links, usable & ~suspect)
    if evidence < FIRM_EVIDENCE and suspect.any():
        # What looked like a second arrival is all the signal there is.
        suspect = np.zeros_like(suspect)
        kept, evidence = continuous_part(links, usable)

    why_dropped = np.where(snr < CLEAR_SNR, Reason.LOW_SNR, Reason.BROKEN_RIDGE)
    why_dropped = np.where(suspect, Reason.SECOND_ARRIVAL, why_dropped)
    reason = np.where(usable & ~kept, why_dropped, reason)
    return Ridge(chain.time_s, chain.omega, snr, reason, evidence)


def least_undisturbed_height(bank: Bank) -> Array:
    """For each filter, the envelope below which a peak is outdone by another in its window."""
    return np.asarray(MIN_SHARE_OF_STRONGEST * bank.strongest - bank.noise)


def _judge_peaks(bank: Bank, chain: Chain, snr: Array) -> Array:
    """The `Reason` of each filter's peak, taken by itself."""
    # A filter outside the trace's band passes only the ringing of the band's edge, far from its
    # own centre. That matters most where the path holds few cycles.
    cycles = chain.omega * chain.time_s / (2 * np.pi)
    allowed_widths = np.clip(cycles / CYCLES_PER_WIDTH_OF_PULL, *PULL_LIMITS_WIDTHS)
    pulled_away = np.abs(chain.omega - bank.centre) > allowed_widths * bank.width
    return first_reason(
        [
            (snr < FAINTEST_SNR, Reason.LOW_SNR),
            ((chain.height == 0) | (chain.time_s <= 0), Reason.NO_PEAK),
            (pulled_away, Reason.NO_SIGNAL),
            (chain.height < least_undisturbed_height(bank), Reason.SECOND_ARRIVAL),
        ]
    )


def _links(bank: Bank, chain: Chain, snr: Array) -> Links:
    """What each filter adds to the evidence, and whether it joins the next smoothly."""
    # Filters overlap, so each counts only as the share of its band that is one step wide.
    excess = np.clip(snr**2 - NOISE_PEAK_SNR**2, 0, MAX_EVIDENCE_PER_BAND)
    evidence = excess * FILTER_STEP * bank.centre / (GAUSSIAN_AREA * bank.width)

    # Noise moves a peak by about 1 / (SNR width), which a step may add to its slope.
    time_s = np.maximum(chain.time_s, TINY_TIME_S)
    log_time = np.log(time_s)
    jitter = 1 / (np.maximum(snr, 1) * bank.width * time_s)
    smooth = np.abs(np.diff(log_time)) < MAX_SLOPE * FILTER_STEP + jitter[1:]
    return Links(log_time, np.log(chain.omega), evidence, smooth)


def _near_second_arrival(bank: Bank, smooth: Array, strong: Array) -> Array:
    """Which filters lie at a leap of the chain, or at a strong narrow peak of the spectrum.

    Before the chain leaps from one strong arrival to another, the other has already bent it.
    """
    leaps = ~smooth & strong[1:] & strong[:-1]
    leap_omega = bank.centre[1:][leaps]
    widths_away = np.abs(leap_omega[:, None] - bank.centre) / bank.width
    widths_from_leap = widths_away.min(axis=0, initial=np.inf)
    near_leap = widths_from_leap < NEAR_LEAP_WIDTHS
    allowed_excess = np.where(near_leap, STRONG_PEAK_EXCESS / 2, STRONG_PEAK_EXCESS)
    return np.asarray((widths_from_leap < BENT_WIDTHS) | (bank.peak_excess > allowed_excess))
