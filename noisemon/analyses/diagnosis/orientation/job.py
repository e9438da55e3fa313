"""One run of the orientation job: vote on the newest data, pool the votes, record and alert."""

from dataclasses import dataclass

import numpy as np

from noisemon.analyses.diagnosis.clock.tables import KINDS
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.analyses.diagnosis.orientation.findings import raise_alerts
from noisemon.analyses.diagnosis.orientation.history import VoteHistory, pooled_verdicts
from noisemon.analyses.diagnosis.orientation.rows import heading_of
from noisemon.analyses.diagnosis.orientation.table import ORIENTATION, Orientation
from noisemon.analyses.diagnosis.orientation.wiring import Horizontals, stated_horizontals
from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import opposite_deg
from noisemon.science.arrays import Array
from noisemon.science.correlate import NINE_COMPONENTS
from noisemon.science.orientation import IN_PHASE, QUADRATURE, Cause, Verdicts, heading_votes
from noisemon.store.pairs import read_sites
from noisemon.store.project import Project
from noisemon.store.state import ArrayState
from noisemon.times import DAY

LONGEST_RUN_NS = 3 * DAY
"""No more than this is read in one run, which bounds its time after a long stop."""


@dataclass(frozen=True)
class SavedVotes:
    """A VoteHistory as it is stored, with the store and the pairs that it belongs to.

    `votes` holds those in quadrature, and `in_phase` the others, if they were kept. Both are
    float32, with each real part followed by its imaginary part. `starts` is `edges_ns`.
    """

    store: Array
    pair_ids: Array
    votes: Array
    starts: Array
    in_phase: Array | None = None


SAVED_VOTES = ArrayState("orientation", SavedVotes)
"""The votes of the last runs."""


def check_orientation(project: Project, now_ns: int) -> None:
    """Pool the votes of the last runs, back to where each station's sensor last changed."""
    if not project.stacks().recipe.horizontals:
        raise NotEnoughDataError('orientation needs components = "ZNE" in the main profile')
    watch = Watch(project)
    history = _load_history(watch)
    start_ns = max(int(history.edges_ns[-1]), watch.end_ns - LONGEST_RUN_NS)
    history = history.with_run(_votes_since(watch, start_ns), watch.end_ns)
    layout = watch.layout
    pairs = watch.pairs
    radial_deg = np.stack([pairs.azimuth_deg, opposite_deg(pairs.back_azimuth_deg)], axis=1)
    history = history.since_last_change(layout, radial_deg)

    verdicts = pooled_verdicts(layout, history.votes, radial_deg)
    orientations = _orientations(watch, verdicts, history.first_votes_ns(layout))
    project.table(ORIENTATION).put_plain(orientations)
    causes = [Cause(each) for each in verdicts.cause]
    raise_alerts(project, orientations, causes, watch.end_ns, _explained(watch))
    _save_history(watch, history)


def _explained(watch: Watch) -> set[str]:
    """The stations that the clock job keeps out, or suspects of standing elsewhere."""
    kept_out = [i for i, each in watch.casebook.standing() if each.cause.keeps_out]
    misplaced = [i for i, each in watch.casebook.suspected() if KINDS.get(each.cause) == "position"]
    return {watch.codes[i] for i in (*kept_out, *misplaced)}


def _votes_since(watch: Watch, start_ns: int) -> Array:
    """The (pairs, at A/at B, 2) votes of the data since then, freed of known clock errors."""
    traces, _ = watch.aligned(start_ns, watch.end_ns, len(NINE_COMPONENTS))
    return heading_votes(watch.layout, traces, watch.history.memory.clean)


def _orientations(watch: Watch, verdicts: Verdicts, starts_ns: Array) -> list[Orientation]:
    project = watch.project
    threshold_deg = project.settings.clock.orientation_deg
    sites = read_sites(project.stacks().db)
    sensors = {site.station: site.sensors[0] for site in sites if site.sensors}
    horizontals = stated_horizontals(project.metadata.epochs(), sensors, watch.end_ns - 1)
    is_reversed = watch.is_reversed
    orientations = []
    for i, station in enumerate(watch.codes):
        channels = horizontals.get(station, Horizontals())
        heading = heading_of(verdicts, i, channels, bool(is_reversed[i]), threshold_deg)
        orientation = Orientation(
            station=station,
            error_deg=heading.error_deg,
            sigma_deg=heading.sigma_deg,
            pairs=int(verdicts.turn.pairs[i]),
            start=int(starts_ns[i]),
            end=watch.end_ns,
            reason=heading.reason,
        )
        orientations.append(orientation)
    return orientations


def _load_history(watch: Watch) -> VoteHistory:
    saved = watch.project.results.load(SAVED_VOTES)
    if saved is None or saved.store != watch.store:
        return VoteHistory.blank(len(watch.pairs), start_ns=watch.end_ns - watch.tick_ns)
    in_phase = np.zeros_like(saved.votes) if saved.in_phase is None else saved.in_phase
    parts = [watch.for_present_pairs(part, saved.pair_ids) for part in (saved.votes, in_phase)]
    votes = np.stack([part.view(np.complex64) for part in parts], axis=-1)
    return VoteHistory(votes, saved.starts)


def _save_history(watch: Watch, history: VoteHistory) -> None:
    saved = SavedVotes(
        store=watch.store,
        pair_ids=watch.pairs.ids,
        votes=history.votes[..., QUADRATURE].copy().view(np.float32),
        starts=history.edges_ns,
        in_phase=history.votes[..., IN_PHASE].copy().view(np.float32),
    )
    watch.project.results.save(SAVED_VOTES, saved)
