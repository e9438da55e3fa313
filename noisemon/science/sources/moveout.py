"""Stacks of the peaks ahead of the surface wave, along the move-outs of Moho reflections.

Every trace is resampled at the same shares of its own surface wave's travel time. A column is
then one apparent speed, and a trace can stand in for that of a pair of another length.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sources.crust import critical_distance_km, reflection_time_s
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.precursors import prominence

TIME_SHARES = np.linspace(0.4, 1.0, 241)
"""The shares of the surface wave's time. A reflection takes longer than the direct S wave, so
they hold it wherever the surface wave has at least 0.4 of the crust's shear velocity."""
MIN_CRITICAL_DISTANCES = 0.9
MAX_CRITICAL_DISTANCES = 2.5
"""A pair counts for a reflection in this range. It is weak short of its critical distance, and
far beyond that its time says little about the depth."""
MIN_LEAD_WIDTHS = 3
"""A reflection must lead the surface wave by so many envelope widths. A Gaussian is 1% there."""
MIN_PAIRS = 8
"""A move-out through fewer samples is not scored, since chance could line them all up."""
BOUNCES = (1, 2)
"""SmS and its first multiple, which Zhan et al. (2010) observed."""

PEAK_DAMPING_SNR = 4
SIDE_LOBE_RATIO = 0.05
"""Peaks count against this many times the noise, and against this share of the surface wave,
below which lie the filter's side lobes."""
MIN_SIGMA = 1e-9
"""Keeps values that are all alike from being divided by zero."""


@dataclass(frozen=True)
class TrialCrusts:
    """Every combination of some depths and velocities, as parallel arrays ordered by depth."""

    moho_km: Array
    vs_km_s: Array

    @classmethod
    def grid(cls, depths_km: Array, velocities_km_s: Array) -> "TrialCrusts":
        """Combine each of the depths with each of the velocities."""
        return cls(
            moho_km=np.repeat(depths_km, len(velocities_km_s)),
            vs_km_s=np.tile(velocities_km_s, len(depths_km)),
        )


@dataclass(frozen=True)
class MoveOuts:
    """The samples that are stacked for all trial crusts, as parallel arrays.

    Each sample has the index of its `trial` crust, of which there are `trials`, and the row of
    its `pair`. It lies at a `column` of TIME_SHARES, for a reflection with so many `bounces`.
    """

    trials: int
    trial: Array
    pair: Array
    column: Array
    bounces: Array

    @classmethod
    def of(cls, envelopes: Envelopes, crusts: TrialCrusts, mantle_vs_km_s: float) -> "MoveOuts":
        """Those where a reflection would be strong, and clear of the surface wave."""
        phases = [_phase_moveouts(envelopes, crusts, mantle_vs_km_s, count) for count in BOUNCES]
        return cls(
            trials=len(crusts.moho_km),
            trial=np.concatenate([phase.trial for phase in phases]),
            pair=np.concatenate([phase.pair for phase in phases]),
            column=np.concatenate([phase.column for phase in phases]),
            bounces=np.concatenate([phase.bounces for phase in phases]),
        )

    @cached_property
    def scored(self) -> Array:
        """Whether each trial crust has enough samples for a score."""
        return np.bincount(self.trial, minlength=self.trials) >= MIN_PAIRS

    def stack(self, values: Array, valid: Array, order: Array | None = None) -> Array:
        """Each trial's sum over the root of its number of valid samples, or 0 if not `scored`.

        `values` and `valid` are (pairs, TIME_SHARES). Values of unit variance that hold no
        reflection give scores of unit variance. With an `order`, pair i takes the row order[i].
        """
        row = self.pair if order is None else order[self.pair]
        index = row * len(TIME_SHARES) + self.column
        sums = np.bincount(self.trial, values.ravel()[index], self.trials)
        counts = np.bincount(self.trial, valid.ravel()[index], self.trials)
        return np.where(self.scored, sums / np.sqrt(counts.clip(1)), 0)


def _phase_moveouts(
    envelopes: Envelopes, crusts: TrialCrusts, mantle_vs_km_s: float, bounces: int
) -> MoveOuts:
    """The samples of the reflection with so many bounces."""
    distance_km = envelopes.gather.distance_km
    arrival_s = envelopes.arrival_s
    moho_km = crusts.moho_km[:, None]
    vs_km_s = crusts.vs_km_s[:, None]
    time_s = reflection_time_s(distance_km, moho_km, vs_km_s, bounces)
    reach = distance_km / critical_distance_km(moho_km, vs_km_s, mantle_vs_km_s, bounces)

    is_strong = (reach > MIN_CRITICAL_DISTANCES) & (reach < MAX_CRITICAL_DISTANCES)
    is_clear = time_s < arrival_s - MIN_LEAD_WIDTHS * envelopes.width_s
    is_sampled = time_s > TIME_SHARES[0] * arrival_s
    trial, pair = np.nonzero(is_strong & is_clear & is_sampled)
    column = np.floor(column_of(time_s[trial, pair] / arrival_s[pair])).astype(int)
    return MoveOuts(len(moho_km), trial, pair, column, np.full(len(pair), bounces))


def column_of(time_share: Array) -> Array:
    """The fractional index into TIME_SHARES."""
    step = TIME_SHARES[1] - TIME_SHARES[0]
    return np.asarray((time_share - TIME_SHARES[0]) / step)


def early_peaks(envelopes: Envelopes) -> Array:
    """(pairs, TIME_SHARES): the envelopes' prominence, from 0 to 1 so that no pair dominates."""
    values = envelopes.at(envelopes.arrival_s[:, None] * TIME_SHARES)
    raised = prominence(values, TIME_SHARES, np.ones(len(values)))
    side_lobes = SIDE_LOBE_RATIO * envelopes.values.max(axis=1)
    full_height = PEAK_DAMPING_SNR * envelopes.noise + side_lobes + raised.max(axis=1)
    return np.asarray(raised / full_height[:, None])


def clear_of_surface_wave(envelopes: Envelopes) -> Array:
    """(pairs, TIME_SHARES): whether a peak there could be told from the surface wave."""
    lead_s = envelopes.arrival_s[:, None] * (1 - TIME_SHARES)
    return np.asarray(lead_s > MIN_LEAD_WIDTHS * envelopes.width_s)


def standardise(peaks: Array, valid: Array, axis: int) -> Array:
    """In standard deviations from the mean of each pair (axis 1) or of each speed (axis 0).

    One standard deviation serves the whole array. What is not `valid` is left out, and becomes 0.
    """
    count = valid.sum(axis=axis, keepdims=True).clip(1)
    mean = (peaks * valid).sum(axis=axis, keepdims=True) / count
    deviations = (peaks - mean) * valid
    return np.asarray(deviations / (deviations[valid].std() + MIN_SIGMA))
