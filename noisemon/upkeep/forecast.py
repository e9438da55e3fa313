"""How much disk and memory a project will need.

The sizes are round estimates. docs/performance.md has measured ones to compare them with.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from noisemon.pipeline.correlation.blocks import RESULT_BYTES, SERIES_BYTES
from noisemon.science.diagnosis.memory import HISTORY_DAYS
from noisemon.science.diagnosis.network import RING_DAYS
from noisemon.science.sensors import Epoch
from noisemon.settings import Profile, Settings
from noisemon.store.stacks import lag_windows_of, recipe_of
from noisemon.times import DAY_S

_DAYS_PER_YEAR = 365
_MONTHS_PER_YEAR = 12

_BYTES_PER_SAMPLE = 1.6
"""Steim-2 in 512-byte records, on broadband noise."""

_USUAL_RATE_HZ = 40.0
"""That of most broadband channels. It is assumed where the metadata give none."""

_RESULT_BYTES_PER_CHANNEL_DAY = 40_000
"""The rows that the analyses keep."""

_DIAGNOSIS_SAMPLE_BYTES = 2
_DIAGNOSIS_ROW_BYTES = 120
"""A row of `diagnosis_days` has half-precision samples, and a few numbers and index entries."""

_PAGE_SLACK = 1.5
"""SQLite leaves part of each page empty. Rows of 701 lags were measured to take this much more."""

_NUMBER_BYTES = 8
"""Besides its traces, a sum keeps 64-bit numbers: seconds, slots and each measure of power."""

_FILE_OVERHEAD_BYTES = 900
"""The headers and padding of the five arrays in a sum's file."""

_TIMELESS_SUMS = 3
"""The reference, and the total, which counts twice since it is in double precision."""

_PROCESS_COUNT = 5
"""The four daemons and their supervisor."""

_PROCESS_BYTES = 150e6
"""One process with its libraries loaded."""

_MEMORY_PER_PAIR_BYTES = 1500
"""What grows with the pairs however the work is cut into blocks, such as their geometry."""

# While a block is correlated and stacked, memory holds about this many times its correlations,
# and this many times its samples, as spectra.
_RESULT_COPIES = 6
_SERIES_COPIES = 2


@dataclass(frozen=True)
class Forecast:
    """The needs of a project that runs live."""

    stacks_bytes: float
    """The part of `steady_bytes` that slots, days, reference and total take."""
    steady_bytes: float
    """The disk that is taken by all that retention bounds."""
    yearly_bytes: float
    """The disk that each year adds for ever: months, and records unless they expire."""
    memory_bytes: float


def forecast(settings: Settings, epochs: Sequence[Epoch], pairs: Mapping[str, int]) -> Forecast:
    """The needs of a network with these channels. `pairs` is each profile's number of pairs."""
    retention = settings.retention
    station_count = len({epoch.station for epoch in epochs})
    stacks_bytes = 0.0
    yearly_bytes = 0.0
    working_bytes = 0.0
    for name, profile in settings.profiles.items():
        sum_bytes = _sum_bytes(profile, pairs[name])
        kept_slots = retention.slot_days * DAY_S / profile.slot_s
        stacks_bytes += sum_bytes * (kept_slots + retention.day_days + _TIMELESS_SUMS)
        yearly_bytes += _MONTHS_PER_YEAR * sum_bytes
        # The profiles are correlated in turn.
        working_bytes = max(working_bytes, _working_bytes(profile, station_count, pairs[name]))

    rates_hz = {epoch.channel: epoch.rate_hz or _USUAL_RATE_HZ for epoch in epochs}
    results_bytes = len(rates_hz) * _RESULT_BYTES_PER_CHANNEL_DAY * retention.result_days
    results_bytes += _diagnosis_bytes(settings, station_count, pairs)
    steady_bytes = stacks_bytes + results_bytes
    if settings.seedlink.servers:
        daily_record_bytes = sum(rates_hz.values()) * DAY_S * _BYTES_PER_SAMPLE
        if retention.archive_days:
            steady_bytes += daily_record_bytes * retention.archive_days
        else:
            yearly_bytes += _DAYS_PER_YEAR * daily_record_bytes
    return Forecast(
        stacks_bytes=stacks_bytes,
        steady_bytes=steady_bytes,
        yearly_bytes=yearly_bytes,
        memory_bytes=_PROCESS_COUNT * _PROCESS_BYTES + working_bytes,
    )


def _sum_bytes(profile: Profile, pair_count: int) -> int:
    """The size of the file of one slot, day or month."""
    recipe = recipe_of(profile)
    numbers_per_trace = lag_windows_of(profile).measure_count + 2  # With its seconds and its slots.
    pair_bytes = recipe.pair_bytes + recipe.component_count**2 * numbers_per_trace * _NUMBER_BYTES
    return pair_count * pair_bytes + _FILE_OVERHEAD_BYTES


def _diagnosis_bytes(settings: Settings, station_count: int, pairs: Mapping[str, int]) -> int:
    """The days that the clock job keeps of each station's nearest pairs, and their references."""
    # Most of a station's nearest pairs are also its partners' nearest, so this is an upper bound.
    pair_count = min(pairs[settings.main_profile], station_count * settings.clock.neighbours)
    lag_count = len(lag_windows_of(settings.profiles[settings.main_profile]).lags_s)
    day_count = settings.stacks.reference_days + RING_DAYS + HISTORY_DAYS
    day_bytes = lag_count * _DIAGNOSIS_SAMPLE_BYTES + _DIAGNOSIS_ROW_BYTES
    return round(pair_count * day_count * day_bytes * _PAGE_SLACK)


def _working_bytes(profile: Profile, station_count: int, pair_count: int) -> int:
    """The memory that correlating one slot takes."""
    result_bytes = min(_sum_bytes(profile, pair_count), RESULT_BYTES)
    series_bytes = min(station_count * recipe_of(profile).station_bytes, SERIES_BYTES)
    block_bytes = _RESULT_COPIES * result_bytes + _SERIES_COPIES * series_bytes
    return block_bytes + _MEMORY_PER_PAIR_BYTES * pair_count
