"""The tables of velocity changes.

dv/v is a fraction, and positive where waves have become faster. `dvv` and `sigma` come from
stretching, and `dvv_mwcs` and `sigma_mwcs` from moving-window cross-spectra.
"""

from typing import NamedTuple

from noisemon.store.tables import Table, Time

PERCENT = 100
"""Plots and messages give dv/v in percent."""


class StationChange(NamedTuple):
    """The weighted mean over `pairs` of a station's pairs. Without any, `reason` says why."""

    station: str
    start: Time
    end: Time
    dvv: float | None
    sigma: float | None
    dvv_mwcs: float | None
    sigma_mwcs: float | None
    pairs: int
    reason: str | None


DVV = Table(
    "dvv",
    "Each station's velocity change over a day, as a fraction, by stretching and by MWCS.",
    StationChange,
    key=("station", "end"),
    span=("start", "end"),
    expires=True,
)


class PairChange(NamedTuple):
    """One pair's change. A pair that stretching could not measure has no row."""

    station_a: str
    station_b: str
    start: Time
    end: Time
    dvv: float | None
    sigma: float | None
    dvv_mwcs: float | None
    sigma_mwcs: float | None
    snr: float | None


PAIR_DVV = Table(
    "pair_dvv",
    "The same for each pair, with the SNR of its match to the reference.",
    PairChange,
    key=("station_a", "station_b", "end"),
    span=("start", "end"),
    expires=True,
)
