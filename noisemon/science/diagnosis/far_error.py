"""When a station has lost its waves, have its records searched for them beyond the lags."""

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import LEAST_REFERENCE_TICKS
from noisemon.science.diagnosis.inquiry import CONVINCING, Inquiry
from noisemon.science.diagnosis.timeline import Segment
from noisemon.times import SECOND

_SEARCH_H = 6
"""The records are searched once a match has been lost for so long, and again as often."""


def find_far_error(inquiry: Inquiry, station: int, onset: int) -> bool:
    """Search if that is due, and put an error that is found into the timeline from `onset` on."""
    history = inquiry.history
    memory = history.memory
    layout = history.layout
    network = history.network
    last_search = max(onset - 1, int(memory.searched_tick[station]))
    if history.now - last_search < network.ticks(_SEARCH_H):
        return False
    memory.searched_tick[station] = history.now

    error_s = history.believed_now().error_s
    unsound = (inquiry.aside | (error_s != 0)) & ~layout.mask([station])
    rows = layout.pairs_of(station)
    is_ready = memory.reference_weight[rows] >= LEAST_REFERENCE_TICKS
    rows = rows[is_ready & ~layout.touching(unsound)[rows]]
    # A search takes a day of the station's data. Once that day has failed, the newest is tried too.
    for since in dict.fromkeys([onset, max(onset, history.now + 1 - network.day_ticks)]):
        found = history.recordings.search_far(station, rows, memory.clean[rows], since, error_s)
        if found is not None:
            step_s = found.error_s - error_s[station]
            _accept(inquiry, station, onset, step_s, found.sigma_s, len(rows))
            return True
    return False


def _accept(
    inquiry: Inquiry, station: int, onset: int, step_s: float, sigma_s: float, pairs: int
) -> None:
    history = inquiry.history
    tick_ns = history.network.tick_ns
    onset_ns = onset * tick_ns
    step = Segment(Cause.CLOCK, onset_ns, tick_ns / SECOND, step_s, sigma_s, sudden=True)
    history.timeline.end(station, Cause.UNEXPLAINED, onset_ns, 0.0)
    inquiry.casebook.add(station, step)
    incident = inquiry.casebook.confirmed(station, Cause.CLOCK, onset_ns)
    # The search gives no posterior. Its peak has passed a far stricter test than this.
    incident.probability = CONVINCING
    incident.runner_up = Cause.UNEXPLAINED
    incident.pairs = pairs
    incident.ticks = history.now + 1 - onset
