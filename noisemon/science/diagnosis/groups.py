"""Find the group of stations that have changed alike, as when they follow one bad time source.

Only the pairs that cross the group's edge change. So a group and all the other stations explain the
data equally well, with opposite signs, and the prior decides between them.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.explanation import Setting
from noisemon.science.diagnosis.layout import Layout

_MEMBER_COST = 3.0
"""What each station after the first takes off the log prior. It is far less than a fault of its
own, since stations of one make fail together."""

_MAJORITY_COST = 5.0
"""And what it takes that most stations should be the wrong ones."""

_TRUSTED_COST = 50.0
_MOST_UNTRUSTED_COST = 20.0
"""Where some stations are trusted, they outvote any number of others."""

_TIE_BREAKING_COST = 4.5
"""A good clock says little of the wiring, so for a reversal trust only breaks a tie."""

_LOG_PRIOR_OF_FREE_CLOCK = 4.0
"""Clocks that are said to run free are this much likelier to be off, however many they are."""

_RIVALS = 4
"""So many of the groups that differ from the best by one station are weighed beside it."""

_ANCHORING = 1e-6
"""This keeps the potentials finite, which the pairs fix only up to a constant."""


def group_cost(setting: Setting, members: Array, trusted_members: Array) -> Array:
    """Minus the log prior of groups with those numbers of members, beyond that of one station."""
    cost = _MEMBER_COST * (np.maximum(members, 1) - 1)
    if setting.trusted.any() and setting.trust_outvotes:
        return np.asarray(np.minimum(cost, _MOST_UNTRUSTED_COST) + _TRUSTED_COST * trusted_members)
    is_majority = setting.inner.all() & (2 * members > len(setting.inner))
    return np.asarray(cost + _MAJORITY_COST * is_majority + _TIE_BREAKING_COST * trusted_members)


def cost_of(setting: Setting, stations: tuple[int, ...]) -> float:
    """The `group_cost` of one group."""
    trusted = setting.trusted[list(stations)].sum()
    if setting.runs_free is not None and setting.runs_free[list(stations)].all():
        return -_LOG_PRIOR_OF_FREE_CLOCK
    return float(group_cost(setting, np.array(len(stations)), trusted))


@dataclass(frozen=True)
class GroupSearch:
    """`if_b` and `if_a` are (pairs,): a pair's gain if only that one of its ends has changed."""

    layout: Layout
    setting: Setting
    if_b: Array
    if_a: Array

    def candidates(self, seed: int) -> set[tuple[int, ...]]:
        """The best groups that can be reached from one station and from the sweep, with rivals."""
        found = []
        for start in (self.layout.mask([seed]), self._swept()):
            group = self._climbed(start)
            found.append(group)
            gains = self._flip_gains(group)
            for station in np.argsort(-gains)[:_RIVALS].tolist():
                if np.isfinite(gains[station]):
                    found.append(group ^ self.layout.mask([station]))
        if self.setting.inner.all():
            found += [~group for group in found]
        proper = (group for group in found if group.any() and not group.all())
        return {tuple(np.flatnonzero(group).tolist()) for group in proper}

    def _pair_gains(self, a_is_in: Array, b_is_in: Array) -> Array:
        return np.asarray(self.if_b * (b_is_in & ~a_is_in) + self.if_a * (a_is_in & ~b_is_in))

    def _flip_gains(self, group: Array) -> Array:
        """(stations,): what is gained if that station alone joins the group or leaves it."""
        a_is_in = group[self.layout.a]
        b_is_in = group[self.layout.b]
        present = self._pair_gains(a_is_in, b_is_in)
        at_a = self._pair_gains(~a_is_in, b_is_in) - present
        at_b = self._pair_gains(a_is_in, ~b_is_in) - present
        change = np.where(group, -1, 1)
        members = np.asarray(group.sum())
        trusted = self.setting.trusted
        trusted_members = np.asarray(np.sum(group & trusted))
        cost = group_cost(self.setting, members + change, trusted_members + change * trusted)
        gains = self.layout.total(at_a, at_b) - cost
        gains += group_cost(self.setting, members, trusted_members)
        return np.where(self.setting.inner & (members + change > 0), gains, -np.inf)

    def _climbed(self, group: Array) -> Array:
        """Let stations join or leave, the most gainful first, for as long as that gains."""
        group = group.copy()
        for _ in range(self.layout.stations):
            gains = self._flip_gains(group)
            station = gains.argmax()
            if gains[station] <= 0:
                break
            group[station] ^= True
        return group

    def _swept(self) -> Array:
        """The best of the groups that lie above some potential.

        A large group cannot be reached one station at a time, since each would break its pairs
        with the other members. So each pair states the difference of its ends that it likes best,
        -1, 0 or 1, and all stations' potentials are fitted to those by least squares.
        """
        layout = self.layout
        options = np.stack([self.if_a, np.zeros_like(self.if_a), self.if_b], axis=1)
        difference = options.argmax(axis=1) - 1
        _, second, first = np.sort(options, axis=1).T
        weight = (first - second).astype(float)
        normal = np.diag(layout.at_both(weight) + _ANCHORING)
        normal[layout.a, layout.b] = -weight
        normal[layout.b, layout.a] = -weight
        pull = layout.total(-weight * difference, weight * difference)
        potential = np.where(self.setting.inner, np.linalg.solve(normal, pull), -np.inf)

        order = np.argsort(-potential)
        rank = np.argsort(order)
        # A pair crosses the edge from when the first of its ends joins until the second does.
        crossing = np.where(rank[layout.b] < rank[layout.a], self.if_b, self.if_a)
        changes = np.zeros(layout.stations)
        np.add.at(changes, np.minimum(rank[layout.a], rank[layout.b]), crossing)
        np.add.at(changes, np.maximum(rank[layout.a], rank[layout.b]), -crossing)
        # The prior is left out, so that a majority is found too. Its complement is then tried.
        gains = np.cumsum(changes)[: self.setting.inner.sum()]
        return np.asarray(rank <= gains.argmax())
