"""One run of the orientation job: vote on the newest data, pool the votes, record and alert."""

import math
from dataclasses import dataclass

import numpy as np

from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.analyses.diagnosis.orientation.findings import raise_alerts
from noisemon.analyses.diagnosis.orientation.history import VoteHistory, pooled_headings
from noisemon.analyses.diagnosis.orientation.table import ORIENTATION, Orientation
from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.clock.templates import denoised
from noisemon.science.correlate import NINE_COMPONENTS
from noisemon.science.orientation import heading_votes
from noisemon.store.project import Project
from noisemon.store.state import ArrayState
from noisemon.times import DAY

LONGEST_RUN_NS = 3 * DAY
"""The clock monitor knows each hour's error for this long, so older hours cannot be aligned."""

NO_WAVE = "no clear Rayleigh wave on its horizontals yet"


@dataclass(frozen=True)
class SavedVotes:
    """A VoteHistory as it is stored, with the store and the pairs that it belongs to.

    `votes` is float32, with each real part followed by its imaginary part. `starts` is `edges_ns`.
    """

    store: Array
    pair_ids: Array
    votes: Array
    starts: Array


SAVED_VOTES = ArrayState("orientation", SavedVotes)
"""The votes of the last runs."""


def check_orientation(project: Project, now_ns: int) -> None:
    """Pool the votes of the last runs, back to where each station's heading last changed."""
    if not project.stacks().recipe.horizontals:
        raise NotEnoughDataError('orientation needs components = "ZNE" in the main profile')
    watch = Watch(project)
    history = _load_history(watch)
    start_ns = max(int(history.edges_ns[-1]), watch.end_ns - LONGEST_RUN_NS)
    history = history.with_run(_votes_since(watch, start_ns), watch.end_ns)
    history = history.since_last_turn(watch.monitor.layout)

    orientations = _orientations(watch, history)
    project.table(ORIENTATION).put_plain(orientations)
    raise_alerts(project, orientations, watch.end_ns)
    _save_history(watch, history)


def without_reversal_deg(error_deg: float) -> float:
    """The error of a station whose vertical is known to be reversed, which has its own alert.

    A reversed vertical looks like horizontals that are half a turn round. So of the two headings
    that fit, the one nearer to the stated azimuth is taken.
    """
    if abs(error_deg) > HALF_TURN_DEG / 2:
        return error_deg - math.copysign(HALF_TURN_DEG, error_deg)
    return error_deg


def _votes_since(watch: Watch, start_ns: int) -> Array:
    """The (pairs, at A/at B) votes of the data since then, freed of known clock errors."""
    monitor = watch.monitor
    memory = monitor.memory
    clean_vertical = denoised(
        monitor.layout, monitor.every, memory.reference, memory.weight, memory.colour
    )
    traces, _ = watch.aligned(start_ns, watch.end_ns, len(NINE_COMPONENTS))
    return heading_votes(monitor.layout, traces, clean_vertical)


def _orientations(watch: Watch, history: VoteHistory) -> list[Orientation]:
    layout = watch.monitor.layout
    found = pooled_headings(layout, history.votes)
    starts_ns = history.first_votes_ns(layout)
    is_reversed = watch.monitor.memory.track_sign < 0
    orientations = []
    for i, station in enumerate(watch.codes):
        error_deg = float(found.error_deg[i])
        if is_reversed[i]:
            error_deg = without_reversal_deg(error_deg)
        is_measured = not math.isnan(error_deg)
        orientation = Orientation(
            station=station,
            error_deg=error_deg if is_measured else None,
            sigma_deg=float(found.sigma_deg[i]) if is_measured else None,
            pairs=int(found.pairs[i]),
            start=int(starts_ns[i]),
            end=watch.end_ns,
            reason=None if is_measured else NO_WAVE,
        )
        orientations.append(orientation)
    return orientations


def _load_history(watch: Watch) -> VoteHistory:
    saved = watch.project.results.load(SAVED_VOTES)
    if saved is None or saved.store != watch.store:
        return VoteHistory.blank(len(watch.pairs), start_ns=watch.end_ns - watch.tick_ns)
    real_and_imaginary = watch.for_present_pairs(saved.votes, saved.pair_ids)
    return VoteHistory(real_and_imaginary.view(np.complex64), saved.starts)


def _save_history(watch: Watch, history: VoteHistory) -> None:
    saved = SavedVotes(
        store=watch.store,
        pair_ids=watch.pairs.ids,
        votes=history.votes.view(np.float32),
        starts=history.edges_ns,
    )
    watch.project.results.save(SAVED_VOTES, saved)
