"""Warn of doubtful epochs, and say what is done about each."""

from itertools import groupby, pairwise

from noisemon.formats.inventory.contents import Inventory
from noisemon.science.sensors import ANY_CHANNEL, Epoch
from noisemon.times import EARLIEST, SECOND, iso

_MAX_OVERLAP_NS = SECOND
"""Dates are often given to the second, so an overlap no longer than that is only rounding."""

_MIN_VERTICAL_DIP_DEG = 80
"""A channel within ten degrees of the vertical counts as one, as in `Epoch.is_vertical`."""


def check_epochs(inventory: Inventory) -> None:
    """Add to the inventory's problems. Its epochs must be sorted by channel and start."""
    for channel in _channels_that_moved(inventory.epochs):
        inventory.warn(
            channel, "has epochs over 1 km from the station's last site; they are not used"
        )
    for channel, group in groupby(inventory.epochs, key=lambda epoch: epoch.channel):
        epochs = list(group)
        for message in _overlap_warnings(epochs) + _orientation_warnings(channel, epochs):
            inventory.warn(channel, message)


def _channels_that_moved(epochs: list[Epoch]) -> list[str]:
    oldest_first = sorted(epochs, key=lambda epoch: (epoch.end_ns, epoch.start_ns))
    newest_by_station = {epoch.station: epoch for epoch in oldest_first}
    moved = set()
    for epoch in epochs:
        newest = newest_by_station[epoch.station]
        if epoch.is_far_from(newest.lat, newest.lon):
            moved.add(epoch.channel)
    return sorted(moved)


def _overlap_warnings(epochs: list[Epoch]) -> list[str]:
    messages = []
    for earlier, later in pairwise(epochs):
        if earlier.end_ns - later.start_ns > _MAX_OVERLAP_NS:
            since = "" if later.start_ns == EARLIEST else f" from {iso(later.start_ns)}"
            messages.append(f"has overlapping epochs{since}; the later one is used")
    return messages


def _orientation_warnings(channel: str, epochs: list[Epoch]) -> list[str]:
    messages = []
    dips_deg = [epoch.dip_deg for epoch in epochs if epoch.dip_deg is not None]
    is_tilted = any(abs(dip_deg) < _MIN_VERTICAL_DIP_DEG for dip_deg in dips_deg)
    if channel.endswith("Z") and is_tilted:
        messages.append("is a vertical whose dip is not 90 or -90; it is taken as up")
    is_bare_site = channel.endswith(ANY_CHANNEL)
    if not is_bare_site and any(epoch.direction is None for epoch in epochs):
        messages.append("has no azimuth, so it is not used")
    return messages
