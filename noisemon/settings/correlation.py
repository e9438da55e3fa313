"""What is correlated, how, and for how long it is kept."""

import builtins
import hashlib
import json
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt
from pydantic import model_validator as validator

from noisemon.settings.section import Lower, Range, Section, StationCode, Upper

_MOST_SLOT_SAMPLES = 20_000_000

Normalisation = Literal["running-mean", "one-bit", "vector", "frequency-time", "phase", "none"]


class Profile(Section):
    sampling_rate_hz: PositiveFloat = 2.0
    """The common grid onto which every channel is interpolated."""
    band_s: Range = (2.0, 30.0)
    """The shortest and longest period that is correlated."""
    window_s: PositiveFloat = 1800
    """The length over which the whitening filter is estimated."""
    overlap: float = Field(0.5, ge=0, le=0.9)
    """The share of a window that overlaps the next."""
    slot_s: PositiveInt = 3600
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

    @validator(mode="after")
    def _consistent(self) -> Self:
        rate, (short, long) = self.sampling_rate_hz, self.band_s
        samples = self.slot_s * rate
        problems = {
            f"max_lag_s = {self.max_lag_s:g} needs a window_s of at least {2 * self.max_lag_s:g}, "
            f"not {self.window_s:g}": self.max_lag_s > self.window_s / 2,
            f"window_s = {self.window_s:g} is longer than slot_s = {self.slot_s}": (
                self.window_s > self.slot_s
            ),
            f"slot_s = {self.slot_s} does not divide a day of 86400 s": 86400 % self.slot_s,
            f"band_s starts at {short:g} s, but sampling_rate_hz = {rate:g} holds no period under "
            f"{2 / rate:g} s": short * rate < 2 - 1e-9,
            f"band_s ends at {long:g} s, over a quarter of window_s": long > self.window_s / 4,
            "slot_s times sampling_rate_hz must be a whole number": (
                abs(samples - round(samples)) > 1e-6
            ),
            f"a slot may hold {_MOST_SLOT_SAMPLES:,} samples; lower slot_s or sampling_rate_hz": (
                samples > _MOST_SLOT_SAMPLES
            ),
            "max_lag_s must span at least 10 samples": self.max_lag_s * rate < 10,
            "bands_s must lie inside band_s": any(
                a < short or b > long for a, b in self.bands_s or ()
            ),
        }
        for message, broken in problems.items():
            if broken:
                raise ValueError(message)
        return self

    @property
    def all_bands_s(self) -> tuple[tuple[float, float], ...]:
        """The whole band, then the narrower ones."""
        short, long = self.band_s
        cuts = [short, *(float(f"{short * (long / short) ** (k / 3):.2g}") for k in (1, 2)), long]
        thirds = [(cuts[k], cuts[k + 1]) for k in range(3)] if long >= 4 * short else []
        narrower = thirds if self.bands_s is None else self.bands_s
        return tuple(dict.fromkeys([self.band_s, *narrower]))

    @property
    def fingerprint(self) -> str:
        """Names the profile's store. Defaults are left out, so a new option renames nothing."""
        changed = self.model_dump(exclude_defaults=True)
        return hashlib.sha256(json.dumps(changed, sort_keys=True).encode()).hexdigest()[:10]


class PairSettings(Section):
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
    list: builtins.list[tuple[StationCode, StationCode]] = Field(default_factory=builtins.list)
    """Further pairs, as [["NET.A", "NET.B"], ...]."""

    @property
    def everything(self) -> bool:
        return self.all or not (self.max_distance_km or self.nearest or self.remote or self.list)


class StackSettings(Section):
    wait_s: NonNegativeFloat = 600
    """How long, in data time, a slot waits for a late station. Later data repair the slot."""
    rolling_s: list[PositiveInt] = Field(
        default_factory=lambda: [10_800, 86_400, 604_800, 2_592_000], min_length=1
    )
    """The lengths of the rolling stacks."""
    reference_days: PositiveInt = 30
    """A pair's reference stack covers this many days from its first data."""
    target_snr: float = Field(10, gt=1)
    """The ONL-based SNR for which the recording time still needed is forecast."""


class RetentionSettings(Section):
    slot_days: int = Field(35, ge=2)
    """Slots are kept this long; after that only their days' stacks are."""
    day_days: int = Field(400, ge=31)
    """Day stacks are kept this long, then merged into months, which are kept for ever."""
    archive_days: int | None = Field(None, ge=2)
    """Records that noisemon archived itself are deleted after this long. By default, never."""
    result_days: int = Field(400, ge=31)
    """Hourly results, such as noise spectra and clock errors, are kept this long."""

    @validator(mode="after")
    def _ordered(self) -> Self:
        if self.day_days < self.slot_days:
            raise ValueError("day_days must be at least slot_days")
        return self


class ComputeSettings(Section):
    workers: PositiveInt = 1
    """Processes for the long scheduled jobs, such as the shear inversion."""
    scheduler: str | None = None
    """The address of a dask.distributed cluster to use for them instead."""
