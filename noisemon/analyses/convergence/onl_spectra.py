"""Each pair's original noise level (ONL) against period, computed when it is asked for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.science.onl import noise_levels
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable


class OnlSpectrum(NamedTuple):
    """One component of a pair's total stack. The three lists run in parallel."""

    station_a: str
    station_b: str
    component: str
    period_s: list[float]
    onl: list[float | None]
    """In units of the correlation times sqrt(s). It is unknown for a stack of one slot."""
    amplitude: list[float | None]


def onl_spectra(project: Project) -> Iterator[OnlSpectrum]:
    """The spectra of each pair and component that has data, in the main profile."""
    stacks = project.stacks()
    total = stacks.total()
    pairs = stacks.pairs.of(total.pair_ids)
    levels = noise_levels(total, pairs.distance_km, stacks.lag_windows)
    period_s = stacks.lag_windows.bin_periods_s.tolist()
    for row, column in np.argwhere(total.slots):
        yield OnlSpectrum(
            station_a=str(pairs.station_a[row]),
            station_b=str(pairs.station_b[row]),
            component=stacks.components[column],
            period_s=period_s,
            onl=levels.onl_spectrum[row, column].tolist(),
            amplitude=levels.stack_spectrum[row, column].tolist(),
        )


ONL_SPECTRA = ComputedTable(
    "onl_spectra",
    "ONL and the amplitude of the total stack against period, for the main profile.",
    OnlSpectrum,
    key=("station_a", "station_b", "component"),
    compute=onl_spectra,
)
