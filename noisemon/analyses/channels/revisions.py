"""Which stations' metadata have changed since their spectra were measured."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping

from noisemon.store.project import Project
from noisemon.store.state import State

_DIGEST_LETTERS = 12
"""48 bits, which is short to store and leaves no real chance that a change goes unseen."""

SEEN_VERSION = State[str | None]("channels_version", str | None, None)
"""The version of the metadata from which DIGESTS were made."""

DIGESTS = State[dict[str, str] | None]("channels_digests", dict[str, str] | None, None)
"""For each station, a digest of its epochs and responses. None before the first run."""

REVISED = State[dict[str, str]]("channels_revised", dict[str, str], {})
"""The new digest of each station whose history waits to be measured again."""

REPAIR_COUNT = State[int]("channels_repaired", int, 0)
"""How many times the histories of revised stations have been measured again."""


def revised_stations(project: Project) -> set[str]:
    """Those whose stored spectra may still rest on metadata that have since been changed."""
    return set(project.results.db.recall(REVISED))


def repair_count(project: Project) -> int:
    """A number that rises whenever changed metadata have replaced old spectra.

    Whatever was learnt from the spectra is to be learnt again then.
    """
    return project.results.db.recall(REPAIR_COUNT)


def note_revisions(project: Project) -> None:
    """Add to REVISED the stations whose epochs or responses differ from those last seen."""
    db = project.results.db
    version = project.metadata.version
    if db.recall(SEEN_VERSION) == version:
        return
    digests = _station_digests(project)
    with db.writing():
        earlier = db.recall(DIGESTS)
        changed = {} if earlier is None else _differing(digests, earlier)
        db.remember(REVISED, db.recall(REVISED) | changed)
        db.remember(DIGESTS, digests)
        db.remember(SEEN_VERSION, version)


def note_repaired(project: Project, repaired: Mapping[str, str]) -> None:
    """Strike these entries from REVISED. A station that was revised again meanwhile stays."""
    db = project.results.db
    with db.writing():
        db.remember(REVISED, _differing(db.recall(REVISED), repaired))
        db.remember(REPAIR_COUNT, db.recall(REPAIR_COUNT) + 1)


def _station_digests(project: Project) -> dict[str, str]:
    described: dict[str, list[object]] = defaultdict(list)
    for epoch in project.metadata.epochs():
        # The text of this tuple goes into a stored digest, so its form is fixed.
        facts = (epoch.channel, epoch.start_ns, epoch.end_ns, epoch.response)
        described[epoch.station].append(facts)
    return {station: _digest(repr(epochs)) for station, epochs in described.items()}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LETTERS]


def _differing(digests: Mapping[str, str], others: Mapping[str, str]) -> dict[str, str]:
    """Those of the digests that the others lack, or have otherwise."""
    return {station: digest for station, digest in digests.items() if others.get(station) != digest}
