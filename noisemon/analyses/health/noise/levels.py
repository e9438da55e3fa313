"""The stored spectra, as arrays of levels by channel, hour and band.

A band is an octave, and goes by its number k: it runs from 2^k to 2^(k + 1) seconds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels import (
    CHANNEL_HOURS,
    OCTAVES,
    ChannelHour,
    octave_steps,
    unpack_spectra,
)
from noisemon.science.arrays import Array
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.times import DAY, HOUR

MICROSEISM_BAND = 2
"""4 to 8 s, the peak of the secondary microseism. The oceans set it alike at neighbouring
stations, so a change at one of them points to its instrument rather than its site."""


class Series(NamedTuple):
    """A channel's spectra in one unit. Those with a response and those without do not compare."""

    channel: str
    calibrated: bool


def watched_bands(project: Project) -> list[int]:
    """The bands that lie wholly within the setting `noise.band_s`."""
    shortest_s, longest_s = project.settings.noise.band_s
    return [k for k in OCTAVES if shortest_s <= 2.0**k and 2.0 ** (k + 1) <= longest_s]


def describe_band(band: int) -> str:
    """Its periods, as in "4 to 8 s"."""
    return f"{2.0**band:.3g} to {2.0 ** (band + 1):.3g} s"


def read_levels(project: Project, start_ns: int, end_ns: int, series: Sequence[Series]) -> Array:
    """(series, hours, watched bands) in dB, as float32. An hour without a spectrum is NaN."""
    steps = octave_steps()[[OCTAVES.index(band) for band in watched_bands(project)]]
    hour_count = (end_ns - start_ns) // HOUR
    levels_db = np.full((len(series), hour_count, len(steps)), np.nan, np.float32)
    row_of: dict[tuple[str, bool], int] = {each: row for row, each in enumerate(series)}
    # Reading a day at a time bounds the memory that the packed spectra take.
    for first_ns in range(start_ns, end_ns, DAY):
        day = _hours_with_spectra(project, first_ns, min(first_ns + DAY, end_ns))
        channels, calibrated, starts_ns, spectra = day.columns(
            "channel", "calibrated", "start", "spectrum"
        )
        rows = np.array(
            [row_of.get(key, -1) for key in zip(channels, calibrated, strict=True)], int
        )
        hours = (np.array(starts_ns, np.int64) - start_ns) // HOUR
        wanted = rows >= 0
        levels_db[rows[wanted], hours[wanted]] = unpack_spectra(spectra, steps)[wanted]
    return levels_db


def _hours_with_spectra(project: Project, start_ns: int, end_ns: int) -> Selection[ChannelHour]:
    hours = project.table(CHANNEL_HOURS).where(col("end") > start_ns, col("end") <= end_ns)
    return hours.where(col("spectrum").is_known())
