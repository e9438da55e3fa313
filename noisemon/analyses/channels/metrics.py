"""The noise levels that `/metrics` offers."""

from collections.abc import Iterator
from typing import NamedTuple

from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE, PowerUnit
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.views.metric import Metric

OCTAVE_STARTS_S = (1, 4, 16)
"""The octaves that have a series, by their shortest periods: one below the microseisms, one on
the secondary microseism, and one from the primary on. Each more costs a series for each station."""


class _Level(NamedTuple):
    channel: str
    period_min_s: float
    power_db: float


def noise_metrics(project: Project, heard: frozenset[str]) -> Iterator[Metric]:
    """The power of the heard stations' vertical channels, in the newest hour that has spectra."""
    levels = _newest_levels(project) if heard else []
    power_db: dict[tuple[str, ...], float] = {}
    for level in levels:
        station = station_of(level.channel)
        if station in heard:
            band = f"{level.period_min_s:g}-{2 * level.period_min_s:g}s"
            power_db[station, band] = level.power_db
    yield Metric(
        "noise_power_decibels",
        "Vertical acceleration power in an octave of period, in dB of 1 (m/s^2)^2/Hz.",
        ["station", "band"],
        power_db,
    )


def _newest_levels(project: Project) -> list[_Level]:
    """Levels in counts are left out, since they cannot be compared between stations."""
    with_spectra = project.table(CHANNEL_HOURS).where(col("spectrum").is_known())
    newest_ns = with_spectra.order_by("-end").limit(1).values("end")
    if not newest_ns:
        return []
    levels = project.table(NOISE).where(end=newest_ns[0], unit=PowerUnit.ACCELERATION)
    levels = levels.where(col("channel").ends_with("Z"), col("period_min_s").among(OCTAVE_STARTS_S))
    return levels.parts(_Level)
