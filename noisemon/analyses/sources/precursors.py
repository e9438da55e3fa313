"""Arrivals ahead of the surface wave in the main profile's total stacks, and their origin."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.bands import precursor_band
from noisemon.analyses.sources.beams import (
    FK,
    NO_ARRAY,
    ArrivalBeam,
    FkWindow,
    arrival_beams,
    fk_windows,
)
from noisemon.analyses.sources.gathers import NamedGather, examined_total
from noisemon.analyses.sources.reasons import Reasons
from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.precursors import (
    ArrivalKind,
    EarlyArrivals,
    classify,
    early_arrivals,
    persistence,
)
from noisemon.science.sources.small_arrays import ArrayGather, find_array_gathers
from noisemon.store.project import Project
from noisemon.store.tables import Table

MIN_TRAVEL_WIDTHS = 4
"""Some pair's surface wave must take this many envelope widths. That leaves room for a peak two
widths clear of both the wave and zero lag."""

ARRAY_RADIUS_WAVELENGTHS = 1.5
"""The default size of an array. A larger one gives a sharper beam, but sees a less plane wave."""

MAX_ARRAY_GATHERS = 60
"""The combinations of an array and a remote station that are analysed, which bounds the cost."""


class EarlyArrival(NamedTuple):
    """An arrival on one side of one pair. Only a precursor has an angle off the axis or a place."""

    station_a: str
    station_b: str
    period_min_s: float
    period_max_s: float
    distance_km: float
    lag_s: float
    sigma_s: float
    apparent_km_s: float | None
    """The distance over the lag, which an arrival at zero lag does not have."""
    ratio: float
    """Its height over that of the surface wave."""
    snr: float
    off_axis_deg: float | None
    """The angle to the pair's axis of a distant source that would give this lag."""
    persistence: float | None
    """The share of the pairs of like length and another azimuth that have it too."""
    kind: ArrivalKind
    evidence: str
    azimuth_deg: float | None
    """Where it comes from. This and the columns below need a small array."""
    sigma_deg: float | None
    speed_km_s: float | None
    lat: float | None
    lon: float | None
    sigma_km: float | None
    reason: str | None
    """Why a precursor has no place."""


PRECURSORS = Table(
    "precursors",
    "Arrivals ahead of the surface wave: precursor or body wave, and where a precursor comes from.",
    EarlyArrival,
    key=("station_a", "station_b", "lag_s"),
)


def find_precursors(project: Project, now_ns: int) -> None:
    """Replace the early arrivals and the f-k windows, or delete them if there can be no search."""
    arrivals: list[EarlyArrival] = []
    windows: list[FkWindow] = []
    reasons = Reasons()
    with reasons.noted():
        named = examined_total(project.stacks())
        envelopes = named.gather.envelopes(precursor_band(project))
        arrivals, windows = survey(named, envelopes, project.settings.sources.array_radius_km)
    project.table(PRECURSORS).replace_with(arrivals)
    project.table(FK).replace_with(windows)
    reasons.raise_first()


def survey(
    named: NamedGather, envelopes: Envelopes, array_radius_km: float | None = None
) -> tuple[list[EarlyArrival], list[FkWindow]]:
    """Find and classify the early arrivals, with the help of whatever small arrays there are."""
    if not (envelopes.arrival_s > MIN_TRAVEL_WIDTHS * envelopes.width_s).any():
        raise NotEnoughDataError("no pair is long enough to part a precursor from its surface wave")
    arrivals = early_arrivals(envelopes)
    arrays = _strongest_arrays(envelopes, arrivals, array_radius_km)
    windows = [window for array in arrays for window in fk_windows(named, envelopes, array)]
    beams = _clearest_beams(envelopes, arrays, arrivals)
    rows = _classified(named, envelopes, arrivals, beams)
    return [_placed_only_if_precursor(row) for row in rows], windows


def _strongest_arrays(
    envelopes: Envelopes, arrivals: EarlyArrivals, radius_km: float | None
) -> list[ArrayGather]:
    """The array gathers whose pairs have, on average, the strongest early arrivals."""
    wavelength_km = envelopes.period_s * envelopes.group_velocity_km_s
    arrays = find_array_gathers(
        envelopes.gather, radius_km or ARRAY_RADIUS_WAVELENGTHS * wavelength_km
    )
    highest_ratio = np.zeros(len(envelopes.gather))
    np.maximum.at(highest_ratio, arrivals.row, arrivals.ratio)
    ranked = sorted(arrays, key=lambda array: -highest_ratio[array.rows].mean())
    return ranked[:MAX_ARRAY_GATHERS]


def _clearest_beams(
    envelopes: Envelopes, arrays: Sequence[ArrayGather], arrivals: EarlyArrivals
) -> list[ArrivalBeam]:
    """One beam for each arrival. A pair that joins two arrays has two, and the clearer counts."""
    clearest = [NO_ARRAY] * len(arrivals)
    for array in arrays:
        in_array = np.flatnonzero(np.isin(arrivals.row, array.rows))
        beams = arrival_beams(envelopes, array, arrivals.rows(in_array))
        for i, beam in zip(in_array, beams, strict=True):
            if beam.semblance >= clearest[i].semblance:
                clearest[i] = beam
    return clearest


def _classified(
    named: NamedGather, envelopes: Envelopes, arrivals: EarlyArrivals, beams: Sequence[ArrivalBeam]
) -> Iterator[EarlyArrival]:
    distance_km = named.gather.distance_km[arrivals.row]
    apparent_km_s = distance_km / np.where(arrivals.lag_s == 0, np.nan, np.abs(arrivals.lag_s))
    # Noise moves a peak by about its width over its SNR, and sampling by up to half a step.
    step_s = 1 / named.gather.rate_hz
    sigma_s = np.hypot(envelopes.width_s / arrivals.snr, step_s / 2)
    shares = persistence(envelopes, arrivals)
    for i, beam in enumerate(beams):
        kind, evidence = classify(
            arrivals.two_sided[i], shares[i], apparent_km_s[i], beam.speed_ratio, beam.off_path_deg
        )
        yield EarlyArrival(
            station_a=named.station_a[arrivals.row[i]],
            station_b=named.station_b[arrivals.row[i]],
            period_min_s=envelopes.band_s[0],
            period_max_s=envelopes.band_s[1],
            distance_km=distance_km[i],
            lag_s=arrivals.lag_s[i],
            sigma_s=sigma_s[i],
            apparent_km_s=apparent_km_s[i],
            ratio=arrivals.ratio[i],
            snr=arrivals.snr[i],
            off_axis_deg=arrivals.off_axis_deg[i],
            persistence=shares[i],
            kind=kind,
            evidence=evidence,
            azimuth_deg=beam.azimuth_deg,
            sigma_deg=beam.sigma_deg,
            speed_km_s=beam.speed_km_s,
            lat=beam.lat,
            lon=beam.lon,
            sigma_km=beam.sigma_km,
            reason=beam.reason,
        )


def _placed_only_if_precursor(row: EarlyArrival) -> EarlyArrival:
    """The angle and the place assume a surface wave from a source off the pair's axis."""
    if row.kind is ArrivalKind.PRECURSOR:
        return row
    return row._replace(off_axis_deg=None, lat=None, lon=None, sigma_km=None, reason=None)
