"""For how long a network's stacks can be kept on a modest disk."""

from collections.abc import Iterable
from dataclasses import dataclass

from noisemon.settings.advice.given import Given
from noisemon.settings.advice.profile import AdvisedProfile
from noisemon.times import DAY_S

_BUDGET_BYTES = 20e9
"""The disk for the slots, and as much again for the days. More would keep a longer history."""

_BYTES_PER_LAG = 8
"""A stack has a float32 on each side of zero lag."""

# The fewest days that the analyses need, whatever the budget, and the most that they can use.
_SLOT_DAYS_RANGE = (4, 100)
_DAY_DAYS_RANGE = (100, 800)


@dataclass(frozen=True)
class AdvisedRetention:
    """Values for the settings of the same names under [retention]. The user's override them."""

    slot_days: int
    day_days: int


def advise_retention(
    profiles: Iterable[AdvisedProfile], pairs: int, given: Given
) -> AdvisedRetention:
    """As many days as fit the budget, within what the analyses need and can use."""
    # What one day adds to each tier. Starting at a byte lets a network without pairs divide by it.
    day_stack_bytes = 1.0
    slot_stack_bytes = 1.0
    for profile in profiles:
        stack_bytes = _stack_bytes(profile, pairs)
        day_stack_bytes += stack_bytes
        slot_stack_bytes += stack_bytes * DAY_S / profile.slot_s
    day_days = int(given.number("day_days", _days_that_fit(day_stack_bytes, _DAY_DAYS_RANGE)))
    slot_days = int(given.number("slot_days", _days_that_fit(slot_stack_bytes, _SLOT_DAYS_RANGE)))
    # Slots may not outlive their days. Whichever the user has not chosen gives way.
    if "slot_days" in given.values:
        return AdvisedRetention(slot_days, max(day_days, slot_days))
    return AdvisedRetention(min(slot_days, day_days), day_days)


def _stack_bytes(profile: AdvisedProfile, pairs: int) -> float:
    """The size of one stack of every pair. Each component at A meets each component at B."""
    traces = pairs * len(profile.components) ** 2
    return _BYTES_PER_LAG * traces * profile.max_lag_s * profile.sampling_rate_hz


def _days_that_fit(bytes_per_day: float, days_range: tuple[int, int]) -> float:
    fewest, most = days_range
    return min(max(_BUDGET_BYTES / bytes_per_day, fewest), most)
