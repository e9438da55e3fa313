"""How much disk and memory a project will need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from noisemon.pipeline.correlation.blocks import RESULT_BYTES, SERIES_BYTES
from noisemon.science.sensors import Epoch
from noisemon.settings import Settings
from noisemon.store.stacks import lag_windows_of, recipe_of

_BYTES_PER_SAMPLE = 1.6  # Steim-2 in 512-byte records, on broadband noise
_RESULT_BYTES_PER_CHANNEL_DAY = 40_000
_FILE_BYTES = 900
_PROCESS_BYTES, _PAIR_BYTES = 150e6, 1500


@dataclass(frozen=True)
class Forecast:
    """`stacks_bytes` is the part of `steady_bytes` that slots, days, reference and total take."""

    stacks_bytes: float
    steady_bytes: float
    yearly_bytes: float
    memory_bytes: float


def forecast(settings: Settings, epochs: Sequence[Epoch], pairs: Mapping[str, int]) -> Forecast:
    """`pairs` is the number of pairs of each profile."""
    kept, stations = settings.retention, len({epoch.station for epoch in epochs})
    stacks = yearly = working = 0.0
    for name, profile in settings.profiles.items():
        lag_windows, recipe = lag_windows_of(profile), recipe_of(profile)
        pair = recipe.pair_bytes + recipe.channels**2 * (8 * lag_windows.measures + 16)
        stack = pairs[name] * pair + _FILE_BYTES
        stacks += stack * (kept.slot_days * 86400 / profile.slot_s + kept.day_days + 3)
        yearly += 12 * stack
        series = min(stations * recipe.station_bytes, SERIES_BYTES)
        held = 6 * min(stack, RESULT_BYTES) + 2 * series + _PAIR_BYTES * pairs[name]
        working = max(working, held)
    rates = {epoch.channel: epoch.rate_hz or 40.0 for epoch in epochs}
    recorded = sum(rates.values()) * 86400 * _BYTES_PER_SAMPLE * bool(settings.seedlink.servers)
    results = len(rates) * _RESULT_BYTES_PER_CHANNEL_DAY * kept.result_days
    return Forecast(
        stacks_bytes=stacks,
        steady_bytes=stacks + results + recorded * (kept.archive_days or 0),
        yearly_bytes=yearly + (0 if kept.archive_days else 365 * recorded),
        memory_bytes=5 * _PROCESS_BYTES + working,
    )
