"""Picks as rows of the dispersion table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.picks import SERIES, Picks
from noisemon.science.dispersion.reasons import REASONS


def wave_of(component: str) -> str:
    return "love" if component == "TT" else "rayleigh"


def plain(values: Array, digits: int = 5) -> list[Any]:
    """Nested lists of rounded numbers, with None for what is unknown."""
    result: list[Any] = np.where(np.isfinite(values), values.round(digits), None).tolist()  # type: ignore[call-overload]
    return result


def path_rows(picks: Picks, path: int, period_s: Array, shown: Array) -> Iterator[tuple[Any, ...]]:
    """The columns from kind to reason, at the periods whose indices are `shown`."""
    velocity, sigma = (plain(x[path][:, shown], 6) for x in (picks.velocity_km_s, picks.sigma_km_s))
    snr, reason = plain(picks.snr[path][:, shown], 2), picks.reason[path][:, shown].tolist()
    periods = period_s[shown].tolist()
    for k, (kind, method) in enumerate(SERIES):
        for *values, code in zip(periods, velocity[k], sigma[k], snr[k], reason[k], strict=True):
            yield kind, method, *values, not code, REASONS[code]
