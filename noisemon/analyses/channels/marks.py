"""Judge an hour's samples, and take the spectrum of those that are fit for one."""

import math
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels.packing import pack_spectrum
from noisemon.analyses.channels.tables import Mark
from noisemon.errors import NotEnoughDataError
from noisemon.science.noise import power_spectrum
from noisemon.science.runs import Run, screen
from noisemon.science.sensors import Response

MIN_AVAILABILITY = 0.9
"""The share of an hour that must have samples for its spectrum to stand for the hour."""

MAX_FLAT_S = 360
"""Constant counts are as good as missing, so they may fill the same tenth of an hour as gaps."""

MAX_FLICKER_COUNTS = 2
"""The range of a digitiser's last bits: a count either side of a constant."""

MIN_FLICKER_AVAILABILITY = 0.1
"""A few samples may span a small range by chance, so less of an hour is not called constant."""


class Signal(NamedTuple):
    """An hour's mark, and its packed spectrum if it has one."""

    mark: Mark
    spectrum: bytes | None = None
    sigma_counts: float = math.inf
    """The standard deviation of the samples behind the spectrum. Infinite if they are no counts."""


def judge_samples(runs: list[Run], availability: float, response: Response | None) -> Signal:
    """Mark an hour from its unbroken runs of samples, which cover the share `availability`."""
    screened = screen(runs)
    flickers = availability > MIN_FLICKER_AVAILABILITY and all(map(_only_flickers, runs))
    if screened.flat_s > MAX_FLAT_S or flickers:
        return Signal(Mark.CONSTANT)
    if screened.spike_s:
        return Signal(Mark.SPIKE)
    if availability < MIN_AVAILABILITY:
        return Signal(Mark.GAPPY)
    try:
        spectrum = power_spectrum(screened.runs, response)
    except NotEnoughDataError:
        # If one unbroken run gives no spectrum, the channel is too slow for one, but not faulty.
        return Signal(Mark.GAPPY if len(screened.runs) > 1 else Mark.OK)
    return Signal(Mark.OK, pack_spectrum(spectrum), max(map(_sigma_counts, screened.runs)))


def _sigma_counts(run: Run) -> float:
    """Samples that are not whole numbers are in some other unit, and their size says nothing."""
    samples = run.samples
    are_counts = samples.dtype.kind == "i" or np.array_equal(samples, np.rint(samples))
    return float(samples.std(dtype=float)) if are_counts else math.inf


def _only_flickers(run: Run) -> bool:
    """As the last bits of a digitiser do when no sensor drives them."""
    if run.samples.dtype.kind != "i":
        return False
    # The difference could overflow the samples' own type.
    range_counts = int(run.samples.max()) - int(run.samples.min())
    return range_counts <= MAX_FLICKER_COUNTS
