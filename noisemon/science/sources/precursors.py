"""Arrivals ahead of the surface wave, and what they are (Zhan et al. 2010, section 4).

A body wave is part of the Green's function. A precursor is not: it is a surface wave from a strong
source, or a void of sources, off the pair's axis.
"""

from dataclasses import dataclass, fields
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from noisemon.science.angles import HALF_TURN_DEG, angle_between_deg
from noisemon.science.arrays import Array
from noisemon.science.sampling import fixed_sample
from noisemon.science.sources.gather import Envelopes

LATEST_SHARE = 0.85
"""An early arrival comes within this share of the surface wave's travel time. A later one could
be the surface wave itself, on a fast path."""
MIN_SEPARATION_WIDTHS = 2
"""Two Gaussian pulses show as two peaks only if they are more than two widths apart."""
MIN_RATIO = 0.08
"""The least height, over the surface wave's. It keeps out the side lobes of a clean wave."""
FALSE_ALARM_CHANCE = 1e-3
"""The chance allowed that noise passes for an arrival anywhere in the gather."""
NOISE_MARGIN = 1.2
"""A factor on the noise, which is measured in the coda and is itself uncertain."""
MIN_PROMINENCE_OF_HEIGHT = 0.4
MIN_PROMINENCE_OF_THRESHOLD = 0.7
"""Before the surface wave, the envelope must dip by these shares of the peak's height and of the
least height. A ripple on the wave's rising front does not."""
TOP_SHARE = 0.75
TOP_REACH_WIDTHS = 3
"""A peak's top is above this share of its height, and within so many widths, short of the next."""
MIN_MIRRORED_SHARE = 0.5
"""An arrival is two-sided if the opposite lag has this share of its height, as sides are uneven."""

PEER_DISTANCE_SHARE = 0.15
"""Peers differ in length by less than this share, since a reflection's apparent speed varies."""
MIN_PEER_ANGLE_DEG = 20
"""Peers' axes differ by more than this, so that one source gives them another apparent speed."""
SLOWNESS_TOLERANCE = 0.02
"""The share by which a body wave's slowness may vary among peers, beyond an envelope's width."""
MIN_PEERS = 3
"""With fewer, a single pair would make up half of them."""
MAX_PEERS = 2000
"""Peers come from a sample of the pairs, which keeps the cost from growing as their square."""

BODY_WAVE_SPEED_RATIO = 1.2
"""A body wave crosses an array at least this much faster than the surface wave. The margin allows
for the error of a small array."""
MIN_OFF_PATH_DEG = 15
"""A wave from farther off the great circle has its own source. Refraction can explain less."""
MAX_CRUSTAL_KM_S = 10.0
"""Faster than any wave along the crust or the top of the mantle, where P travels at 8 km/s."""
MIN_PERSISTENCE = 0.5
"""The share of its peers that must have a body wave. Noise hides it in some."""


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
        """The number of arrivals."""
        return len(self.row)

    def rows(self, which: Array) -> "EarlyArrivals":
        """The arrivals that indices or a mask select."""
        columns = [getattr(self, field.name)[which] for field in fields(self)]
        return EarlyArrivals(*columns)


def early_arrivals(envelopes: Envelopes) -> EarlyArrivals:
    """The strongest separate peak ahead of the surface wave, on each side of each pair.

    Its height must be well above any that noise is likely to reach in the whole gather. Its lag
    is that of the middle of its top, which for a sector of sources is flat. Positive lags, which
    run from A to B, are listed first. For a surface wave that takes the time t,

        cos(off_axis) = |lag| / t
    """
    search = _PeakSearch.of(envelopes)
    causal = search.on_side(1)
    acausal = search.on_side(-1)
    columns = [
        np.concatenate([getattr(causal, field.name), getattr(acausal, field.name)])
        for field in fields(EarlyArrivals)
    ]
    return EarlyArrivals(*columns)


def prominence(side: Array, lag_s: Array, until_s: Array) -> Array:
    """How far (pairs, lags) envelopes stand above the lowest point between there and `until_s`.

    The rising front of a dispersed surface wave has none.
    """
    before = lag_s <= until_s[:, None]
    backwards = np.where(before, side, np.inf)[:, ::-1]
    lowest_ahead = np.minimum.accumulate(backwards, axis=1)[:, ::-1]
    return np.where(before, side - lowest_ahead, 0)


@dataclass(frozen=True)
class _PeakSearch:
    """What the searches of the two sides share.

    `lag_s` runs outwards from zero, and `is_early` is (pairs, those lags). `is_peak` marks the
    local maxima of the whole envelopes. The heights go by pair.
    """

    envelopes: Envelopes
    lag_s: Array
    is_early: Array
    is_peak: Array
    surface_height: Array
    least_height: Array

    @classmethod
    def of(cls, envelopes: Envelopes) -> "_PeakSearch":
        """Work out where an early arrival may lie, and how high it must be."""
        arrival_s = envelopes.arrival_s
        separate_until_s = arrival_s - MIN_SEPARATION_WIDTHS * envelopes.width_s
        end_s = np.minimum(LATEST_SHARE * arrival_s, separate_until_s)
        lag_s = envelopes.gather.lags_s[envelopes.gather.zero_index :]
        surface_height = _surface_height(envelopes, lag_s, end_s)
        return cls(
            envelopes=envelopes,
            lag_s=lag_s,
            is_early=lag_s < end_s[:, None],
            is_peak=_local_maxima(envelopes.values),
            surface_height=surface_height,
            least_height=np.maximum(_noise_ceiling(envelopes, end_s), MIN_RATIO * surface_height),
        )

    def on_side(self, sign: int) -> EarlyArrivals:
        """The arrivals at positive lags for a sign of 1, and at negative ones for -1."""
        envelopes = self.envelopes
        zero = envelopes.gather.zero_index
        heights = self._candidate_heights(sign)
        row = np.flatnonzero(heights.max(axis=1) > self.least_height)
        peak = heights[row].argmax(axis=1)
        height = heights[row, peak]
        middle_s = self._middle_of_top_s(envelopes.values[row, zero::sign], row, peak)

        is_mirrored = envelopes.values[row, zero - sign * peak] > MIN_MIRRORED_SHARE * height
        # Close to zero lag, one pulse would pass for its own mirror image.
        clear_of_zero = self.lag_s[peak] > MIN_SEPARATION_WIDTHS * envelopes.width_s
        return EarlyArrivals(
            row=row,
            lag_s=sign * middle_s,
            ratio=height / self.surface_height[row],
            snr=height / envelopes.noise[row],
            off_axis_deg=np.degrees(np.arccos(middle_s / envelopes.arrival_s[row])),
            two_sided=is_mirrored & clear_of_zero,
        )

    def _candidate_heights(self, sign: int) -> Array:
        """(pairs, lags of one side): the envelope at its separate early peaks, and 0 elsewhere."""
        zero = self.envelopes.gather.zero_index
        side = self.envelopes.values[:, zero::sign]
        least_prominence = np.maximum(
            MIN_PROMINENCE_OF_HEIGHT * side,
            MIN_PROMINENCE_OF_THRESHOLD * self.least_height[:, None],
        )
        is_separate = prominence(side, self.lag_s, self.envelopes.arrival_s) > least_prominence
        is_candidate = self.is_peak[:, zero::sign] & is_separate & self.is_early
        if sign < 0:
            # A peak at zero lag is counted once, on the positive side.
            is_candidate[:, 0] = False
        return np.where(is_candidate, side, 0)

    def _middle_of_top_s(self, side: Array, row: Array, peak: Array) -> Array:
        """The centroid of each peak's top. `side` is (peaks, lags), from those rows."""
        height = side[np.arange(len(side)), peak]
        is_high = side > TOP_SHARE * height[:, None]
        from_peak_s = np.abs(self.lag_s - self.lag_s[peak, None])
        is_near = from_peak_s < TOP_REACH_WIDTHS * self.envelopes.width_s
        top = np.where(is_high & is_near & self.is_early[row], side, 0)
        return np.asarray(top @ self.lag_s / top.sum(axis=1))


def _surface_height(envelopes: Envelopes, lag_s: Array, start_s: Array) -> Array:
    """Each pair's highest envelope from `start_s` to as long after the arrival, or its noise."""
    zero = envelopes.gather.zero_index
    stop_s = 2 * envelopes.arrival_s - start_s
    in_window = (lag_s >= start_s[:, None]) & (lag_s <= stop_s[:, None])
    stronger = np.maximum(envelopes.values[:, zero:], envelopes.values[:, zero::-1])
    return np.asarray(np.maximum((stronger * in_window).max(axis=1), envelopes.noise))


def _noise_ceiling(envelopes: Envelopes, end_s: Array) -> Array:
    """The height, by pair, that noise is unlikely to reach before `end_s` in any of the pairs.

    The envelope of Gaussian noise exceeds x times its rms with the chance exp(-x^2), and has
    about one independent value in each width.
    """
    independent_values = np.maximum(2 * end_s / envelopes.width_s, 1).sum()
    times_rms = np.sqrt(np.log(independent_values / FALSE_ALARM_CHANCE))
    return np.asarray(NOISE_MARGIN * envelopes.noise * times_rms)


def _local_maxima(values: Array) -> Array:
    inner = values[:, 1:-1]
    is_peak = np.zeros(values.shape, bool)
    is_peak[:, 1:-1] = (inner > values[:, :-2]) & (inner >= values[:, 2:])
    return is_peak


def persistence(envelopes: Envelopes, arrivals: EarlyArrivals) -> Array:
    """For each arrival, the share of its pair's peers that have one at the same apparent speed.

    Peers are pairs of like length but another azimuth. A body wave keeps its apparent speed as
    the pair turns, and a precursor does not. The share is NaN where there are too few peers.
    """
    gather = envelopes.gather
    slowness_s_km = np.abs(arrivals.lag_s) / gather.distance_km[arrivals.row]
    # Each pair has a column for each side, which matches nothing where it has no arrival.
    by_side_s_km = np.full((len(gather), 2), np.inf)
    by_side_s_km[arrivals.row, (arrivals.lag_s < 0).astype(int)] = slowness_s_km

    pool = fixed_sample(len(gather), MAX_PEERS)
    pool_km = gather.distance_km[pool]
    pool_deg = gather.azimuth_deg[pool]
    shares = np.full(len(arrivals), np.nan)
    for i, row in enumerate(arrivals.row):
        distance_km = gather.distance_km[row]
        like_length = np.abs(pool_km / distance_km - 1) < PEER_DISTANCE_SHARE
        turn_deg = angle_between_deg(pool_deg, gather.azimuth_deg[row], HALF_TURN_DEG)
        peers = pool[like_length & (turn_deg > MIN_PEER_ANGLE_DEG)]
        if len(peers) >= MIN_PEERS:
            tolerance_s_km = envelopes.width_s / distance_km + SLOWNESS_TOLERANCE * slowness_s_km[i]
            matches = np.abs(by_side_s_km[peers] - slowness_s_km[i]) < tolerance_s_km
            shares[i] = matches.any(axis=1).mean()
    return shares


class ArrivalKind(StrEnum):
    """What an early arrival is."""

    PRECURSOR = "precursor"
    BODY_WAVE = "body wave"
    UNCLEAR = "unclear"


class Classification(NamedTuple):
    """An arrival's kind, and a sentence that gives the evidence for it."""

    kind: ArrivalKind
    evidence: str


def classify(
    two_sided: bool,
    persists: float,
    apparent_km_s: float,
    speed_ratio: float = np.nan,
    off_path_deg: float = np.nan,
) -> Classification:
    """Decide what an early arrival is, by the strongest evidence that there is.

    `persists` is its `persistence`, and `apparent_km_s` the pair's length over its lag.
    `speed_ratio` and `off_path_deg` come from f-k analysis: the apparent speed over that of the
    direct surface wave, and the angle to the great circle. Unknown values are NaN.
    """
    if speed_ratio < BODY_WAVE_SPEED_RATIO and off_path_deg > MIN_OFF_PATH_DEG:
        evidence = "it has surface-wave speed, and comes from off the great circle"
        return Classification(ArrivalKind.PRECURSOR, evidence)
    if speed_ratio >= BODY_WAVE_SPEED_RATIO:
        evidence = "it crosses the array faster than the surface wave"
        return Classification(ArrivalKind.BODY_WAVE, evidence)
    # An arrival at exactly zero lag has no apparent speed.
    if not apparent_km_s < MAX_CRUSTAL_KM_S:
        evidence = "near zero lag: teleseismic P waves, or sources broadside to the pair"
        return Classification(ArrivalKind.UNCLEAR, evidence)
    if persists >= MIN_PERSISTENCE:
        evidence = "pairs of other azimuths have it at the same apparent speed"
        return Classification(ArrivalKind.BODY_WAVE, evidence)
    if two_sided:
        evidence = "it is on both sides, but pairs of other azimuths do not confirm it"
        return Classification(ArrivalKind.UNCLEAR, evidence)
    if np.isnan(persists):
        evidence = "it is on one side only; no pairs of other azimuths can test it"
        return Classification(ArrivalKind.PRECURSOR, evidence)
    evidence = "it is on one side only, and pairs of other azimuths lack it"
    return Classification(ArrivalKind.PRECURSOR, evidence)
