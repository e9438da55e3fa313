"""The table of the drifts of the clocks that run without GPS."""

from typing import NamedTuple

from noisemon.store.tables import Table, Time


class ClockDrift(NamedTuple):
    """A clock's drift as it was known at `time`, and the skew that it predicts at `skew_at`.

    `against` says what the drift is counted from. `difference_sigmas` is the predicted skew less
    the stated one, over the predicted one's sigma. `reason` says why a value is missing, or why
    the comparison is in doubt.
    """

    station: str
    time: Time
    synchronised: Time
    drift_s_per_day: float | None = None
    drift_sigma_s_per_day: float | None = None
    against: str | None = None
    pairs: int = 0
    skew_at: Time | None = None
    predicted_skew_s: float | None = None
    predicted_sigma_s: float | None = None
    stated_skew_s: float | None = None
    difference_sigmas: float | None = None
    reason: str | None = None


DRIFT = Table(
    "clock_drift",
    "The drift of each clock in clock.synchronised, and the skew that it predicts at recovery.",
    ClockDrift,
    key=("station",),
)
