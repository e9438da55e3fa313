"""Arrivals ahead of the surface wave, and what they are (Zhan et al. 2010, section 4)."""

from dataclasses import dataclass, fields

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sources.gather import Envelopes, angle_between, some_of

LATEST_SHARE = 0.85
"""An early arrival comes within this share of the surface wave's travel time."""

_LEAST_RATIO = 0.08
_FALSE_ALARMS = 1e-3
_NOISE_MARGIN = 1.2
_FASTEST_CRUSTAL_KM_S = 10.0
_LEAST_PEERS = 3
_MOST_PEERS = 2000


@dataclass(frozen=True)
class EarlyArrivals:
    """Parallel arrays, at most one entry for each side of a pair.

    `row` is the pair's row in the gather. `ratio` is the amplitude over that of the stronger
    surface wave, and `snr` over the noise. `off_axis_deg` is the angle to the pair's axis at which
    a distant source of surface waves would give this lag. `two_sided` means that the other side has
    an arrival to match, as the Green's function would.
    """

    row: Array
    lag_s: Array
    ratio: Array
    snr: Array
    off_axis_deg: Array
    two_sided: Array

    def __len__(self) -> int:
        return len(self.row)

    def rows(self, which: Array) -> "EarlyArrivals":
        return EarlyArrivals(*(getattr(self, field.name)[which] for field in fields(self)))


def prominence(side: Array, lag_s: Array, until_s: Array) -> Array:
    """How far (pairs, lags) envelopes stand above the lowest point between there and `until_s`.

    The rising front of a dispersed surface wave has none.
    """
    before = lag_s <= until_s[:, None]
    lowest = np.minimum.accumulate(np.where(before, side, np.inf)[:, ::-1], axis=1)[:, ::-1]
    return np.where(before, side - lowest, 0)


def early_arrivals(envelopes: Envelopes) -> EarlyArrivals:
    """The strongest separate peak ahead of the surface wave, on each side of each pair.

    Its height must be well above any that noise is likely to reach in the whole gather. Its lag
    is that of the middle of its top, which for a sector of sources is flat.
    """
    values, arrival_s, width_s = envelopes.values, envelopes.arrival_s, envelopes.width_s
    zero = values.shape[1] // 2
    lag_s = envelopes.gather.lags_s[zero:]
    end_s = np.minimum(LATEST_SHARE * arrival_s, arrival_s - 2 * width_s)
    direct = (lag_s >= end_s[:, None]) & (lag_s <= (2 * arrival_s - end_s)[:, None])
    surface = (np.maximum(values[:, zero:], values[:, zero::-1]) * direct).max(axis=1)
    surface = np.maximum(surface, envelopes.noise)
    trials = np.maximum(2 * end_s / width_s, 1).sum()
    least = np.maximum(
        _NOISE_MARGIN * envelopes.noise * np.sqrt(np.log(trials / _FALSE_ALARMS)),
        _LEAST_RATIO * surface,
    )
    peaks = np.zeros(values.shape, bool)
    peaks[:, 1:-1] = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    found = []
    for sign in (1, -1):
        side = values[:, zero::sign]
        apart = prominence(side, lag_s, arrival_s) > np.maximum(0.4 * side, 0.7 * least[:, None])
        heights = side * (peaks[:, zero::sign] & apart & (lag_s < end_s[:, None]))
        heights[:, 0] *= sign > 0
        row = np.flatnonzero(heights.max(axis=1) > least)
        best = heights[row].argmax(axis=1)
        height, mirrored = side[row, best], values[row, zero - sign * best]
        top = (side[row] > 0.75 * height[:, None]) & (lag_s < end_s[row, None])
        top &= np.abs(lag_s - lag_s[best, None]) < 3 * width_s
        middle_s = (top * side[row]) @ lag_s / (top * side[row]).sum(axis=1)
        angle = np.degrees(np.arccos(middle_s / arrival_s[row]))
        two_sided = (mirrored > 0.5 * height) & (lag_s[best] > 2 * width_s)
        ratios = height / surface[row], height / envelopes.noise[row]
        found.append((row, sign * middle_s, *ratios, angle, two_sided))
    return EarlyArrivals(*map(np.concatenate, zip(*found, strict=True)))


def persistence(envelopes: Envelopes, arrivals: EarlyArrivals) -> Array:
    """The share of pairs of like length but another azimuth that have the same arrival.

    A body wave keeps its apparent speed as the pair turns, and a precursor does not. The share is
    NaN where there are too few such pairs.
    """
    gather = envelopes.gather
    slowness = np.full((len(gather), 2), np.inf)
    own = np.abs(arrivals.lag_s) / gather.distance_km[arrivals.row]
    slowness[arrivals.row, (arrivals.lag_s < 0).astype(int)] = own
    pool = some_of(len(gather), _MOST_PEERS)
    distance_km, azimuth_deg, slowness = (
        x[pool] for x in (gather.distance_km, gather.azimuth_deg, slowness)
    )
    shares = np.full(len(arrivals), np.nan)
    for k, row in enumerate(arrivals.row):
        peers = np.abs(distance_km / gather.distance_km[row] - 1) < 0.15
        peers &= angle_between(azimuth_deg, gather.azimuth_deg[row], 180) > 20
        if peers.sum() >= _LEAST_PEERS:
            tolerance = envelopes.width_s / gather.distance_km[row] + 0.02 * own[k]
            shares[k] = (np.abs(slowness[peers] - own[k]) < tolerance).any(axis=1).mean()
    return shares


def classify(
    two_sided: bool,
    persists: float,
    apparent_km_s: float,
    speed_ratio: float = np.nan,
    off_path_deg: float = np.nan,
) -> tuple[str, str]:
    """A kind, which is "precursor", "body wave" or "unclear", and the evidence for it.

    `speed_ratio` and `off_path_deg` come from f-k analysis: the apparent speed over that of the
    direct surface wave, and the angle to the great circle. Unknown values are NaN.
    """
    if speed_ratio < 1.2 and off_path_deg > 15:
        return "precursor", "it has surface-wave speed, and comes from off the great circle"
    if speed_ratio >= 1.2:
        return "body wave", "it crosses the array faster than the surface wave"
    if not apparent_km_s < _FASTEST_CRUSTAL_KM_S:
        return "unclear", "near zero lag: teleseismic P waves, or sources broadside to the pair"
    if persists >= 0.5:
        return "body wave", "pairs of other azimuths have it at the same apparent speed"
    if two_sided:
        return "unclear", "it is on both sides, but pairs of other azimuths do not confirm it"
    if np.isnan(persists):
        return "precursor", "it is on one side only; no pairs of other azimuths can test it"
    return "precursor", "it is on one side only, and pairs of other azimuths lack it"
