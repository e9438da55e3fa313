"""Arrivals ahead of the surface wave in the main profile's total stacks, and their origin."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import Stacked
from noisemon.errors import NotEnoughDataError
from noisemon.science.sources import fk
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.precursors import (
    EarlyArrivals,
    classify,
    early_arrivals,
    persistence,
)
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table

_MOST_SPREADS = 60
_MOST_WINDOWS = 81
_LEAST_SEMBLANCE = 0.6
_NO_ARRAY = "neither station is in a small array remote from the other, so it has no place"


class PrecursorRow(NamedTuple):
    station_a: str
    station_b: str
    period_min_s: float | None
    period_max_s: float | None
    distance_km: float | None
    lag_s: float
    sigma_s: float | None
    apparent_km_s: float | None
    ratio: float | None
    snr: float | None
    off_axis_deg: float | None
    persistence: float | None
    kind: str | None
    evidence: str | None
    azimuth_deg: float | None
    sigma_deg: float | None
    speed_km_s: float | None
    lat: float | None
    lon: float | None
    sigma_km: float | None
    reason: str | None


PRECURSORS = Table(
    "precursors",
    "Arrivals ahead of the surface wave: precursor or body wave, and where a precursor comes from.",
    PrecursorRow,
    key=("station_a", "station_b", "lag_s"),
)


class FkRow(NamedTuple):
    station: str
    reference_station: str
    lag_s: float
    azimuth_deg: float | None
    sigma_deg: float | None
    speed_km_s: float | None
    semblance: float | None
    off_path_deg: float | None
    members: int | None


FK = Table(
    "fk",
    "The strongest plane wave across a small array, in windows of lag from a remote station.",
    FkRow,
    key=("station", "reference_station", "lag_s"),
)


def array_radius_km(project: Project, envelopes: Envelopes) -> float:
    wavelength_km = envelopes.period_s * envelopes.group_velocity_km_s
    return project.settings.sources.array_radius_km or 1.5 * wavelength_km


def run(project: Project, now_ns: int) -> None:
    rows, windows, reasons = list[Row](), list[Row](), common.Reasons()
    with reasons:
        rows, windows = _survey(project)
    common.replace_rows(project, PRECURSORS, rows)
    common.replace_rows(project, FK, windows)
    reasons.require(rows)


def _survey(project: Project) -> tuple[list[Row], list[Row]]:
    held = common.total_of(project.stacks(), most=None)
    envelopes = held.gather.envelopes(common.precursor_band(project))
    if not (envelopes.arrival_s > 4 * envelopes.width_s).any():
        raise NotEnoughDataError("no pair is long enough to part a precursor from its surface wave")
    arrivals = early_arrivals(envelopes)
    rows, windows = list(_detections(held, envelopes, arrivals)), list[Row]()
    strongest = np.zeros(len(held.gather))
    np.maximum.at(strongest, arrivals.row, arrivals.ratio)
    spreads = fk.find_spreads(held.gather, array_radius_km(project, envelopes))
    ranked = sorted(spreads, key=lambda spread: -strongest[spread.rows].mean())
    for spread in islice(ranked, _MOST_SPREADS):
        windows += _windows(held, envelopes, spread)
        own = np.flatnonzero(np.isin(arrivals.row, spread.rows))
        for k, row in zip(own, _beamed(envelopes, spread, arrivals.rows(own)), strict=True):
            if row.get("semblance", 0) >= rows[k].get("semblance", 0):
                rows[k] |= row
    for row, two_sided in zip(rows, arrivals.two_sided, strict=True):
        beam = (row.get(name, np.nan) for name in ("apparent_km_s", "speed_ratio", "off_path_deg"))
        row["kind"], row["evidence"] = classify(two_sided, row["persistence"], *beam)
        if row["kind"] != "precursor":
            row |= dict.fromkeys(("lat", "lon", "sigma_km", "off_axis_deg", "reason"))
    return rows, windows


def _detections(held: Stacked, envelopes: Envelopes, arrivals: EarlyArrivals) -> Iterator[Row]:
    distance_km, step_s = held.gather.distance_km[arrivals.row], 1 / held.gather.rate_hz
    columns = held.names(arrivals.row) | common.attributes(arrivals, PRECURSORS)
    columns |= {
        "distance_km": distance_km,
        "sigma_s": np.hypot(envelopes.width_s / arrivals.snr, step_s / 2),
        "apparent_km_s": distance_km / np.where(arrivals.lag_s, np.abs(arrivals.lag_s), np.nan),
        "persistence": persistence(envelopes, arrivals),
    }
    return common.rows_of(common.band_row(envelopes.band_s) | {"reason": _NO_ARRAY}, columns)


def _windows(held: Stacked, envelopes: Envelopes, spread: fk.Spread) -> Iterator[Row]:
    reach_s = min(1.2 * envelopes.arrival_s[spread.rows].max(), held.gather.lags_s[-1])
    count = min(2 * round(reach_s / envelopes.width_s) + 1, _MOST_WINDOWS)
    beams = fk.sliding_fk(
        held.gather, spread, envelopes.band_s, np.linspace(-reach_s, reach_s, count)
    )
    about = {"station": held.codes[spread.hub], "reference_station": held.codes[spread.remote]}
    off_path = {"off_path_deg": fk.off_path_deg(held.gather, spread, beams.azimuth_deg)}
    return common.rows_of(
        about | {"members": len(spread.rows)}, common.attributes(beams, FK) | off_path
    )


def _beamed(envelopes: Envelopes, spread: fk.Spread, arrivals: EarlyArrivals) -> Iterator[Row]:
    """Each arrival's direction, speed and place. The first two windows hold the direct waves."""
    if not len(arrivals):
        return
    gather, velocity = envelopes.gather, envelopes.group_velocity_km_s
    member = np.searchsorted(spread.rows, arrivals.row)
    direct_s = envelopes.arrival_s[spread.rows].mean() * np.array([1, -1])
    lag_s = np.concatenate([direct_s, arrivals.lag_s * spread.signs[member]])
    beams = fk.sliding_fk(gather, spread, envelopes.band_s, lag_s)
    direct = int(beams.semblance[:2].argmax())
    surface_km_s = (
        beams.speed_km_s[direct] if beams.semblance[direct] > _LEAST_SEMBLANCE else velocity
    )
    off_path_deg = fk.off_path_deg(gather, spread, beams.azimuth_deg)
    for window, offset_km in enumerate(spread.offsets_km[member], 2):
        if beams.semblance[window] < _LEAST_SEMBLANCE:
            yield {"reason": "it is not coherent across the array"}
            continue
        heading = np.radians(beams.azimuth_deg[window])
        middle_s = lag_s[window] + offset_km @ [np.sin(heading), np.cos(heading)] / velocity
        beam = beams.azimuth_deg[window], beams.sigma_deg[window]
        place = fk.locate_anomaly(gather, spread, *beam, middle_s * velocity)
        names = "azimuth_deg", "sigma_deg", "speed_km_s", "semblance"
        yield {name: getattr(beams, name)[window] for name in names} | {
            "speed_ratio": beams.speed_km_s[window] / surface_km_s,
            "off_path_deg": off_path_deg[window],
            "reason": "it comes from too far away to be placed" if np.isnan(place[0]) else None,
            **dict(zip(("lat", "lon", "sigma_km"), place, strict=True)),
        }
