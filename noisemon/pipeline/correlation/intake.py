"""List the slots that new data, metadata or pairs may have changed.

Listing one too many costs little, since a task first compares its inputs' signatures.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from noisemon.pipeline.correlation.network import Extent, update_network, usable_channels
from noisemon.store.ledger import Ledger
from noisemon.store.project import Project
from noisemon.store.records import digest_of_repr
from noisemon.store.stacks import SEEN_SERIALS, Stacks
from noisemon.store.state import State
from noisemon.times import EARLIEST, LATEST, floor_to

Span = tuple[int, int]
"""A start and an end, in nanoseconds."""


class Basis(NamedTuple):
    """What a profile's stations and pairs follow from."""

    rule: str
    """The settings that choose channels and pairs."""
    metadata_version: str
    channels_digest: str
    """Of the names of the channels that have data."""


BASIS = State[Basis | None]("basis", Basis | None, None)
"""That with which the network was last registered. None has every slot looked at again."""

_EPOCH_ENDS = State[dict[str, int]]("epochs", dict[str, int], {})
"""When the network was last registered, the end of each usable epoch, by "CHANNEL START DIGEST".

The digest leaves out the end, so that closing an epoch changes only the slots after it.
"""


def take_in(project: Project, stacks: Stacks) -> None:
    """Bring a profile's network and its list of waiting slots up to date, all or nothing."""
    db = stacks.db
    seen_serials = db.recall(SEEN_SERIALS)
    held = project.held_channels()
    spans, serials = _arrivals(project, seen_serials)
    basis = _basis(project, held)
    earlier_basis = None if _has_new_index(project, seen_serials) else db.recall(BASIS)
    if basis == earlier_basis and not spans:
        return
    with db.writing():
        if basis != earlier_basis:
            update_network(project, stacks)
            since_ns = _note_epochs(project, stacks, held)
            if earlier_basis is None or earlier_basis.rule != basis.rule:
                since_ns = EARLIEST
            spans += _data_since(project, since_ns)
            db.remember(BASIS, basis)
        Ledger(stacks).add_waiting(_slots_that_read(stacks, spans))
        db.remember(SEEN_SERIALS, serials)


def _arrivals(project: Project, seen: Mapping[str, int]) -> tuple[list[Span], dict[str, int]]:
    """The spans for which data came after each archive's serial, and the serials to ask next."""
    spans = []
    serials = {}
    for name, archive in project.holdings.items():
        own_spans, serials[name] = archive.arrivals_since(seen.get(name, 0))
        spans += own_spans
    return spans, serials


def _basis(project: Project, held: Iterable[str]) -> Basis:
    settings = project.settings
    return Basis(
        rule=repr((settings.pairs, settings.inventory.channels)),
        metadata_version=project.metadata.version,
        channels_digest=digest_of_repr(sorted(held)),
    )


def _has_new_index(project: Project, seen: Mapping[str, int]) -> bool:
    """Whether an archive's index has been made anew, so that its serials have begun again."""
    return any(archive.serial < seen.get(name, 0) for name, archive in project.holdings.items())


def _note_epochs(project: Project, stacks: Stacks, held: Mapping[str, Extent]) -> int:
    """Remember the epochs, and return the earliest data for which they differ from the last."""
    ends = {}
    for epochs in usable_channels(project).values():
        for epoch in epochs:
            digest = digest_of_repr(replace(epoch, end_ns=0))
            ends[f"{epoch.channel} {epoch.start_ns} {digest}"] = epoch.end_ns
    earlier_ends = stacks.db.recall(_EPOCH_ENDS)
    stacks.db.remember(_EPOCH_ENDS, ends)

    earliest_ns = LATEST
    for key in ends.keys() | earlier_ends.keys():
        if ends.get(key) == earlier_ends.get(key):
            continue
        channel, start, _ = key.split()
        only_end_differs = key in ends and key in earlier_ends
        changed_ns = min(ends[key], earlier_ends[key]) if only_end_differs else int(start)
        first_data_ns, _ = held.get(channel, (EARLIEST, LATEST))
        earliest_ns = min(earliest_ns, max(changed_ns, first_data_ns))
    return earliest_ns


def _data_since(project: Project, since_ns: int) -> list[Span]:
    """The spans after that time for which any data have ever come."""
    spans, _ = _arrivals(project, seen={})
    return [(max(start_ns, since_ns), end_ns) for start_ns, end_ns in spans if end_ns > since_ns]


def _slots_that_read(stacks: Stacks, spans: Iterable[Span]) -> set[int]:
    """The starts of the slots that reach into any of the spans, if only with their pads."""
    pad_ns = stacks.recipe.pad_ns
    starts_ns: set[int] = set()
    for start_ns, end_ns in spans:
        first_ns = floor_to(start_ns - pad_ns, stacks.slot_ns)
        starts_ns.update(range(first_ns, end_ns + pad_ns, stacks.slot_ns))
    return starts_ns
