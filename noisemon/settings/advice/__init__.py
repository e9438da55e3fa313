"""Settings that suit a network's size and sample rates, for `noisemon init` to write."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from noisemon.science.sensors import Epoch
from noisemon.settings.advice.given import Given
from noisemon.settings.advice.network import NEAREST_PARTNERS, Network, describe_network
from noisemon.settings.advice.profile import advise_profile
from noisemon.settings.advice.retention import advise_retention
from noisemon.settings.file import merged

__all__ = ["advise"]

_REMOTE_DIRECTIONS = 8
"""A far partner every 45 degrees surrounds a station with paths, as locating an event needs."""

# A user who gives one of these has chosen the pairs.
_PAIR_RULES = ("all", "nearest", "max_distance_km", "list")


def advise(epochs: Sequence[Epoch], given: dict[str, Any]) -> dict[str, Any]:
    """`given`, with the profiles, pair rule and retention filled in around it."""
    network = describe_network(epochs)
    user = Given(given)
    user_profiles = user.table("profiles")
    profiles = {
        name: advise_profile(network, user_profiles.table(name))
        for name in ["main", *user_profiles.values]
    }
    advice: dict[str, Any] = {}
    advice["profiles"] = {name: asdict(profile) for name, profile in profiles.items()}
    if not any(rule in user.table("pairs").values for rule in _PAIR_RULES):
        advice["pairs"] = _advise_pairs(network)
    retention = advise_retention(profiles.values(), network.pairs, user.table("retention"))
    advice["retention"] = asdict(retention)
    return merged(advice, given)


def _advise_pairs(network: Network) -> dict[str, bool | int]:
    if network.takes_all_pairs:
        return {"all": True}
    return {"nearest": NEAREST_PARTNERS, "remote": _REMOTE_DIRECTIONS}
