"""The tables that say how far each pair's total stack has converged.

ONL is the original noise level (Chen 2014, ch. 4): a stack of length T is signal plus noise of
rms ONL / sqrt(T). A figure is None where the data cannot give it.
"""

from enum import StrEnum
from typing import NamedTuple

from noisemon.store.tables import Home, Table, Time


class NoForecast(StrEnum):
    """Why the time that a stack still needs is not known."""

    NO_SIGNAL = "no signal above the noise yet"
    ONE_SLOT = "ONL needs at least two slots"
    TOO_FAR = "the surface wave is beyond max_lag_s"


class PairConvergence(NamedTuple):
    """One component of a pair's total stack, over the profile's whole band."""

    station_a: str
    station_b: str
    component: str
    distance_km: float
    stacked_s: float
    snr: float | None
    """The peak in the signal window over the rms of the coda."""
    onl: float | None
    """Of the two signal windows, in units of the correlation times sqrt(s)."""
    onl_snr: float | None
    """The signal window's rms times sqrt(T), over ONL. Noise alone gives 1."""
    needed_s: float | None
    """The further recording until `onl_snr` reaches its target."""
    fold: bool | None
    """Whether the SNRs are those of the folded stack, rather than of its stronger side."""
    stability: float | None
    """The correlation coefficient of the newest days' stack with that of all before them."""
    converged: bool
    """The target is reached, and the waveform is stable."""
    reason: NoForecast | None


PAIRS = Table(
    "pairs",
    "Each pair's total stack over the whole band, and the recording time that it still needs.",
    PairConvergence,
    key=("station_a", "station_b", "component"),
    home=Home.STACKS,
)


class BandConvergence(NamedTuple):
    """The figures of `PairConvergence` in one band, with the ONL of each lag window."""

    station_a: str
    station_b: str
    component: str
    period_min_s: float
    period_max_s: float
    stacked_s: float
    snr: float | None
    onl: float | None
    onl_snr: float | None
    needed_s: float | None
    fold: bool | None
    stability: float | None
    converged: bool
    asymmetry: float | None
    """The stronger side's signal over the weaker's."""
    onl_acausal_coda: float | None
    onl_acausal_signal: float | None
    onl_causal_signal: float | None
    onl_causal_coda: float | None


CONVERGENCE = Table(
    "convergence",
    "The same by band, with ONL in each of the four lag windows.",
    BandConvergence,
    key=("station_a", "station_b", "component", "period_min_s", "period_max_s"),
    home=Home.STACKS,
)


class GrowthStage(NamedTuple):
    """A stack's figures in one band, as they last were within one stage of its growth."""

    station_a: str
    station_b: str
    component: str
    period_min_s: float
    period_max_s: float
    stage: int
    """How many times the stack has grown by a quarter, counted from one second."""
    time: Time | None
    """The data time that the correlations had reached."""
    stacked_s: float
    snr: float | None
    onl: float | None
    onl_snr: float | None


HISTORY = Table(
    "convergence_history",
    "SNR and ONL by band, each time that a stack has grown by a quarter.",
    GrowthStage,
    key=("station_a", "station_b", "component", "period_min_s", "period_max_s", "stage"),
    span=("time", "time"),
    home=Home.STACKS,
)
