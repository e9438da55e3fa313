"""What is correlated, how, and for how long it is kept."""

import builtins
import hashlib
import json
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from noisemon.settings.section import LONGEST_MONTH_DAYS, Lower, Range, Section, StationCode, Upper
from noisemon.times import DAY_S, HOUR_S

LEAST_LAGS_PER_WINDOW = 2
"""A window must span the lags on both sides of zero."""

LEAST_PERIODS_PER_WINDOW = 4
"""With fewer cycles of the longest period, a window's spectrum could not resolve the band's end."""

_NYQUIST_SAMPLES_PER_PERIOD = 2

_LEAST_LAG_SAMPLES = 10
"""Fewer could not be divided into a signal and a coda."""

_MOST_SLOT_SAMPLES = 20_000_000
"""A channel's slot is held whole in memory. This many samples are 80 MB, or a day at 231 Hz."""

_MOST_OVERLAP = 0.9
"""Here each sample is already in ten windows, and costs ten times the work."""

# Decimal rates such as 0.1 Hz are not exact in binary. These allow for that in a number of samples
# per period, and in the far larger number per slot.
_PERIOD_ROUNDING_SAMPLES = 1e-9
_SLOT_ROUNDING_SAMPLES = 1e-6

_SUB_BANDS = 3
_LEAST_RATIO_TO_DIVIDE = 4
"""A band of under two octaves stays whole, since its thirds would be too narrow to show a pulse."""

_FINGERPRINT_DIGITS = 10
"""These 40 bits tell a project's few profiles apart, and keep a folder's name short."""

_ROLLING_S = (3 * HOUR_S, DAY_S, 7 * DAY_S, 30 * DAY_S)

Normalisation = Literal["running-mean", "one-bit", "vector", "frequency-time", "phase", "none"]


def round_to_two_digits(value: float) -> float:
    """The value to two significant digits, as a person would write a period or a rate."""
    return float(f"{value:.2g}")


class Profile(Section):
    """[profiles.NAME]: one way to turn records into correlations, with a store of its own.

    The defaults must never change: a store whose fingerprint leaves one out was computed with it.
    """

    sampling_rate_hz: PositiveFloat = 2.0
    """The common grid onto which every channel is interpolated."""
    band_s: Range = (2.0, 30.0)
    """The shortest and longest period that is correlated."""
    window_s: PositiveFloat = 1800
    """The length over which the whitening filter is estimated."""
    overlap: float = Field(0.5, ge=0, le=_MOST_OVERLAP)
    """The share of a window that overlaps the next."""
    slot_s: PositiveInt = HOUR_S
    """The finest stack that is stored. It must divide a day."""
    max_lag_s: PositiveFloat = 300
    """The largest lag, at most half a window. It also bounds the clock errors that are found."""
    components: Annotated[Literal["Z", "ZNE"], Upper] = "Z"
    """Either "Z", or "ZNE" for all nine components, rotated to Z, R and T."""
    normalisation: Annotated[Normalisation, Lower] = "running-mean"
    """Normalisation in time: "running-mean", "one-bit", "vector" (by the length of the
    three-component vector), "frequency-time" (narrow bands by their envelopes, which also
    whitens), "phase" (phase cross-correlation) or "none"."""
    whiten: bool = True
    """Flatten the spectrum across the band."""
    velocity_km_s: Range = (1.5, 4.5)
    """The slowest and fastest surface waves, which bound the signal window."""
    bands_s: list[Range] | None = None
    """Narrower bands in which convergence is also tracked. By default, thirds of the band."""

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        self._check_lengths_nest()
        self._check_band_fits()
        self._check_sample_counts()
        self._check_sub_bands()
        return self

    def _check_lengths_nest(self) -> None:
        """Lags lie in a window, windows in a slot, and slots in a day."""
        if self.max_lag_s > self.window_s / LEAST_LAGS_PER_WINDOW:
            needed_s = LEAST_LAGS_PER_WINDOW * self.max_lag_s
            raise ValueError(
                f"max_lag_s = {self.max_lag_s:g} needs a window_s of at least {needed_s:g}, "
                f"not {self.window_s:g}"
            )
        if self.window_s > self.slot_s:
            raise ValueError(f"window_s = {self.window_s:g} is longer than slot_s = {self.slot_s}")
        if DAY_S % self.slot_s != 0:
            raise ValueError(f"slot_s = {self.slot_s} does not divide a day of {DAY_S} s")

    def _check_band_fits(self) -> None:
        """The rate bounds the shortest period, and the window the longest."""
        shortest_s, longest_s = self.band_s
        rate_hz = self.sampling_rate_hz
        if shortest_s * rate_hz < _NYQUIST_SAMPLES_PER_PERIOD - _PERIOD_ROUNDING_SAMPLES:
            nyquist_period_s = _NYQUIST_SAMPLES_PER_PERIOD / rate_hz
            raise ValueError(
                f"band_s starts at {shortest_s:g} s, but sampling_rate_hz = {rate_hz:g} holds no "
                f"period under {nyquist_period_s:g} s"
            )
        if longest_s > self.window_s / LEAST_PERIODS_PER_WINDOW:
            raise ValueError(f"band_s ends at {longest_s:g} s, over a quarter of window_s")

    def _check_sample_counts(self) -> None:
        slot_samples = self.slot_s * self.sampling_rate_hz
        # Only then does every slot begin on a sample of the common grid.
        if abs(slot_samples - round(slot_samples)) > _SLOT_ROUNDING_SAMPLES:
            raise ValueError("slot_s times sampling_rate_hz must be a whole number")
        if slot_samples > _MOST_SLOT_SAMPLES:
            raise ValueError(
                f"a slot may hold {_MOST_SLOT_SAMPLES:,} samples; lower slot_s or sampling_rate_hz"
            )
        if self.max_lag_s * self.sampling_rate_hz < _LEAST_LAG_SAMPLES:
            raise ValueError(f"max_lag_s must span at least {_LEAST_LAG_SAMPLES} samples")

    def _check_sub_bands(self) -> None:
        shortest_s, longest_s = self.band_s
        for from_s, to_s in self.bands_s or ():
            if from_s < shortest_s or to_s > longest_s:
                raise ValueError("bands_s must lie inside band_s")

    @property
    def all_bands_s(self) -> tuple[tuple[float, float], ...]:
        """The whole band, then the narrower ones, each only once."""
        narrower = _thirds(self.band_s) if self.bands_s is None else self.bands_s
        return tuple(dict.fromkeys([self.band_s, *narrower]))

    @property
    def fingerprint(self) -> str:
        """Names the profile's store. Defaults are left out, so a new option renames nothing."""
        changed = self.model_dump(exclude_defaults=True)
        text = json.dumps(changed, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:_FINGERPRINT_DIGITS]


def _thirds(band_s: tuple[float, float]) -> list[tuple[float, float]]:
    """The band in parts of about equal width in octaves, or none if it is too narrow for that."""
    shortest_s, longest_s = band_s
    if longest_s < _LEAST_RATIO_TO_DIVIDE * shortest_s:
        return []
    ratio = longest_s / shortest_s
    cuts_s = [shortest_s * ratio ** (k / _SUB_BANDS) for k in range(1, _SUB_BANDS)]
    edges_s = [shortest_s, *map(round_to_two_digits, cuts_s), longest_s]
    return list(pairwise(edges_s))


class PairSettings(Section):
    """[pairs]: which stations are correlated. A pair is taken if any rule asks for it."""

    all: bool = False
    """Correlate every pair. This also applies when no other rule is given."""
    max_distance_km: PositiveFloat | None = None
    """Pair stations up to this far apart."""
    nearest: NonNegativeInt = 0
    """Pair each station with this many nearest neighbours."""
    remote: NonNegativeInt = 0
    """Also pair it with a far station in each of this many directions, for event location."""
    min_distance_km: NonNegativeFloat = 0
    """The rules above skip stations closer than this."""
    # This setting's name hides Python's own `list` inside the class.
    list: builtins.list[tuple[StationCode, StationCode]] = Field(default_factory=builtins.list)
    """Further pairs, as [["NET.A", "NET.B"], ...]."""

    @property
    def everything(self) -> bool:
        """Whether every pair is correlated, by request or for lack of any other rule."""
        other_rules = (self.max_distance_km, self.nearest, self.remote, self.list)
        return self.all or not any(other_rules)


class StackSettings(Section):
    """[stacks]: when a slot is closed, and which stacks are made of the slots."""

    wait_s: NonNegativeFloat = 600
    """How long, in data time, a slot waits for a late station. Later data repair the slot."""
    rolling_s: list[PositiveInt] = Field(default_factory=lambda: list(_ROLLING_S), min_length=1)
    """The lengths of the rolling stacks."""
    reference_days: PositiveInt = 30
    """A pair's reference stack covers this many days from its first data."""
    target_snr: float = Field(10, gt=1)
    """The ONL-based SNR for which the recording time still needed is forecast."""


class RetentionSettings(Section):
    """[retention]: how long stacks, records and results are kept."""

    slot_days: int = Field(35, ge=2)
    """Slots are kept this long; after that only their days' stacks are."""
    day_days: int = Field(400, ge=LONGEST_MONTH_DAYS)
    """Day stacks are kept this long, then merged into months, which are kept for ever."""
    archive_days: int | None = Field(None, ge=2)
    """Records that noisemon archived itself are deleted after this long. By default, never."""
    result_days: int = Field(400, ge=LONGEST_MONTH_DAYS)
    """Hourly results, such as noise spectra and clock errors, are kept this long."""

    @model_validator(mode="after")
    def _check_days_outlive_slots(self) -> Self:
        if self.day_days < self.slot_days:
            raise ValueError("day_days must be at least slot_days")
        return self


class ComputeSettings(Section):
    """[compute]: where the daemon's long jobs run."""

    workers: PositiveInt = 1
    """Processes for the long scheduled jobs, such as the shear inversion."""
    scheduler: str | None = None
    """The address of a dask.distributed cluster to use for them instead."""
