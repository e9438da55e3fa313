"""The Moho reflection SmS and its multiple, stacked along their move-out (Zhan et al. 2010)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.sources.gather import Envelopes, Gather, sample
from noisemon.science.sources.precursors import prominence

DETECTION_P, DETECTION_SIGMAS = 0.005, 5.0

_CRITICAL_RANGE = 0.9, 2.5
_SHARES = np.linspace(0.4, 1.0, 241)
_LEAST_PAIRS, _MOST_PAIRS = 8, 400
_SHUFFLES, _ENOUGH_EXCEEDED = 399, 10
_BOOTSTRAPS = 100
_CLEAR_WIDTHS = 3


@dataclass(frozen=True)
class Crust:
    """The ranges that are searched, for one uniform layer over the mantle."""

    moho_km: tuple[float, float] = (15.0, 70.0)
    vs_km_s: tuple[float, float] = (3.3, 3.9)
    mantle_vs_km_s: float = 4.5


def reflection_time_s(
    distance_km: ArrayLike, moho_km: ArrayLike, vs_km_s: ArrayLike, bounces: int = 1
) -> Array:
    return np.asarray(np.hypot(distance_km, 2 * bounces * np.asarray(moho_km)) / vs_km_s)


def critical_distance_km(
    moho_km: ArrayLike, vs_km_s: ArrayLike, mantle_vs_km_s: float, bounces: int = 1
) -> Array:
    angle = np.arcsin(np.asarray(vs_km_s) / mantle_vs_km_s)
    return np.asarray(2 * bounces * np.asarray(moho_km) * np.tan(angle))


@dataclass(frozen=True)
class MohoSearch:
    """The best move-out, whether or not it is `detected`. Without that it means nothing.

    `p_value` is the chance of so good a stack, anywhere in the search, with no such move-out in
    the data. `significance` is its height over that of chance, in standard deviations. `scores`
    is the best stack at each of `depths_km`, and `chance_score` the median best of chance.
    """

    detected: bool
    p_value: float
    significance: float
    moho_km: float
    sigma_km: float
    vs_km_s: float
    sigma_km_s: float
    pairs: int
    multiple_pairs: int
    depths_km: Array
    scores: Array
    chance_score: float


def search_moho(gather: Gather, band_s: Band, crust: Crust) -> MohoSearch:
    """Stack the peaks ahead of the surface wave along t = sqrt(d^2 + (2 n H)^2) / Vs, n = 1, 2.

    A pair counts for a phase from just short of its critical distance to 2.5 times that. For the
    chance level, traces are stretched to their surface wave's time and dealt to other distances.
    That keeps whatever has a constant speed, such as Lg or a higher mode, and breaks a hyperbola.
    """
    nearest_km = critical_distance_km(crust.moho_km[0], crust.vs_km_s[0], crust.mantle_vs_km_s)
    farthest_km = critical_distance_km(crust.moho_km[1], crust.vs_km_s[1], crust.mantle_vs_km_s, 2)
    low, high = _CRITICAL_RANGE[0] * nearest_km, _CRITICAL_RANGE[1] * farthest_km
    gather = gather.rows((gather.distance_km > low) & (gather.distance_km < high))
    if len(gather) < _LEAST_PAIRS:
        raise NotEnoughDataError(
            f"the search for SmS needs {_LEAST_PAIRS} pairs of {low:.0f} to {high:.0f} km, "
            f"and there are {len(gather)}"
        )
    envelopes = gather.thinned(_MOST_PAIRS).folded().envelopes(band_s)
    peaks = _early_peaks(envelopes)
    depths_km = np.linspace(*crust.moho_km, round(np.ptp(crust.moho_km)) + 2)
    moho_km, vs_km_s = _models(depths_km, np.linspace(*crust.vs_km_s, 13))
    model, pair, index, bounces = _move_outs(envelopes, moho_km, vs_km_s, crust)
    counts = np.bincount(model, minlength=len(moho_km))
    if counts.max() < _LEAST_PAIRS:
        raise NotEnoughDataError(
            f"at no Moho depth would SmS be clear of the surface wave in {_LEAST_PAIRS} pairs"
        )
    valid = envelopes.arrival_s[:, None] * (1 - _SHARES) > _CLEAR_WIDTHS * envelopes.width_s
    levelled, column = _centred(peaks, valid, axis=1), np.floor(index).astype(int)
    centred = _centred(levelled, valid, axis=0)

    def stack(values: Array, order: Array) -> Array:
        cells = order[pair] * len(_SHARES) + column
        sums, held = (np.bincount(model, x.ravel()[cells], len(counts)) for x in (values, valid))
        return np.where(counts >= _LEAST_PAIRS, sums / np.sqrt(held.clip(1)), 0)

    in_order, rng = np.arange(len(peaks)), np.random.default_rng(0)
    scores, chance = stack(centred, in_order), np.empty(0)
    while len(chance) < _SHUFFLES and (chance >= scores.max()).sum() < _ENOUGH_EXCEEDED:
        chance = np.append(chance, stack(centred, rng.permutation(in_order)).max())
    p_value = float(((chance >= scores.max()).sum() + 1) / (len(chance) + 1))
    significance = float((scores.max() - chance.mean()) / (chance.std() + 1e-9))
    best = int(np.where(counts >= _LEAST_PAIRS, stack(levelled, in_order), -np.inf).argmax())
    own = model == best
    fits = _refine(envelopes, peaks, pair[own], bounces[own], moho_km[best], crust)
    return MohoSearch(
        detected=p_value <= DETECTION_P and significance >= DETECTION_SIGMAS,
        p_value=p_value,
        significance=significance,
        moho_km=float(fits[0, 0]),
        sigma_km=float(np.hypot(fits[0].std(), 0.25)),
        vs_km_s=float(fits[1, 0]),
        sigma_km_s=float(np.hypot(fits[1].std(), 0.01)),
        pairs=int((bounces[own] == 1).sum()),
        multiple_pairs=int((bounces[own] == 2).sum()),
        depths_km=depths_km,
        scores=scores.reshape(len(depths_km), -1).max(axis=1),
        chance_score=float(np.median(chance)),
    )


def _early_peaks(envelopes: Envelopes) -> Array:
    """(pairs, _SHARES of the surface wave's time): prominence from 0 to 1, so no pair dominates.

    Peaks count against the noise and against a twentieth of the surface wave, below which lie
    the filter's side lobes.
    """
    values = envelopes.at(envelopes.arrival_s[:, None] * _SHARES)
    raised = prominence(values, _SHARES, np.ones(len(values)))
    unit = 4 * envelopes.noise + 0.05 * envelopes.values.max(axis=1) + raised.max(axis=1)
    return np.asarray(raised / unit[:, None])


def _centred(peaks: Array, valid: Array, axis: int) -> Array:
    """In standard deviations from the mean of each pair (axis 1) or of each speed (axis 0)."""
    count = valid.sum(axis=axis, keepdims=True).clip(1)
    peaks = (peaks - (peaks * valid).sum(axis=axis, keepdims=True) / count) * valid
    return np.asarray(peaks / (peaks[valid].std() + 1e-9))


def _models(depths_km: Array, speeds_km_s: Array) -> tuple[Array, Array]:
    return np.repeat(depths_km, len(speeds_km_s)), np.tile(speeds_km_s, len(depths_km))


def _index(share: Array) -> Array:
    return np.asarray((share - _SHARES[0]) / (_SHARES[1] - _SHARES[0]))


def _move_outs(
    envelopes: Envelopes, moho_km: Array, vs_km_s: Array, crust: Crust
) -> tuple[Array, ...]:
    """The model, pair, index into _SHARES and bounces of every sample that is stacked."""
    distance_km, arrival_s = envelopes.gather.distance_km, envelopes.arrival_s
    layer, found = (moho_km[:, None], vs_km_s[:, None]), []
    for bounces in (1, 2):
        time_s = reflection_time_s(distance_km, *layer, bounces)
        reach = distance_km / critical_distance_km(*layer, crust.mantle_vs_km_s, bounces)
        usable = (reach > _CRITICAL_RANGE[0]) & (reach < _CRITICAL_RANGE[1])
        usable &= (time_s < arrival_s - _CLEAR_WIDTHS * envelopes.width_s) & (
            time_s > _SHARES[0] * arrival_s
        )
        model, pair = np.nonzero(usable)
        found.append((model, pair, _index(time_s / arrival_s)[usable], np.full(len(pair), bounces)))
    return tuple(map(np.concatenate, zip(*found, strict=True)))


def _refine(
    envelopes: Envelopes, peaks: Array, pair: Array, bounces: Array, near_km: float, crust: Crust
) -> Array:
    """(depth and speed, fits) on a finer grid: the best fit, then those of resampled pairs."""
    depths_km = np.unique(np.clip(near_km + np.arange(-8, 8.1, 0.25), *crust.moho_km))
    moho_km, vs_km_s = _models(depths_km, np.linspace(*crust.vs_km_s, 61))
    distance_km = envelopes.gather.distance_km[pair, None]
    time_s = reflection_time_s(distance_km, bounces[:, None] * moho_km, vs_km_s)
    heights = sample(peaks[pair], _index(time_s / envelopes.arrival_s[pair, None]))
    draws = np.random.default_rng(0).poisson(1.0, (_BOOTSTRAPS + 1, len(pair))).astype(float)
    draws[0] = 1
    best = (draws @ heights).argmax(axis=1)
    return np.stack([moho_km[best], vs_km_s[best]])
