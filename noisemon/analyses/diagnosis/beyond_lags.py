"""Look in the archive for the clock error of a station that has lost its match within the lags."""

from dataclasses import replace

import numpy as np

from noisemon.pipeline.correlation.again import prepared_verticals
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.far_match import FarMatch
from noisemon.science.diagnosis.far_search import MAX_ERROR_S, Series, search_far
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, SECOND, ceil_to, floor_to, ns

MAX_PAIRS = 5
"""Each pair costs two or three days of a partner's records, and the weaker ones add little."""

_MAX_STATION_SAMPLES = 2**20
"""The most of the station that is searched, to bound time and memory: a day up to 12 Hz, and
3 h at 100 Hz. The evidence grows with the number of samples, rather than with their duration."""

_MAX_REACH_SAMPLES = 2**21
"""The largest error that is tried, to bound the same: all of MAX_ERROR_S up to 22 Hz, and 5.8 h
at 100 Hz."""


def search_beyond_lags(
    project: Project, station: str, pairs: Pairs, templates: Array, since_ns: int, now_ns: int
) -> FarMatch | None:
    """The station's best match at any error up to 26 h, or None if there are no data to compare.

    `pairs` are the station's pairs with sound partners, and `templates` their denoised vertical
    references as (pairs, lags), each on the scale of its pair's noise. `since_ns` begins the
    first slot in which the station had data but no match.

    The result's `pair_shares` go with `pairs`, and are zero for those that were not used. Only a
    result that `is_convincing` shows a fault.
    """
    stacks = project.stacks()
    rate_hz = stacks.recipe.rate_hz
    reach_s = min(MAX_ERROR_S, _MAX_REACH_SAMPLES / rate_hz)
    reach_ns = ceil_to(ns(reach_s), stacks.slot_ns)
    start_ns, end_ns = _station_span(stacks, since_ns, now_ns, reach_ns)
    rows = _strongest(templates)
    if start_ns >= end_ns or not len(rows):
        return None
    own = prepared_verticals(project, [station], start_ns, end_ns, now_ns)
    if not own.valid.any():
        return None

    is_station_b = pairs.station_b[rows] == station
    codes = np.where(is_station_b, pairs.station_a[rows], pairs.station_b[rows]).tolist()
    partners_end_ns = min(end_ns + reach_ns, now_ns)
    partners = prepared_verticals(project, codes, start_ns - reach_ns, partners_end_ns, now_ns)
    match = search_far(
        station=Series(0.0, own.samples[0], own.valid[0]),
        partners=Series(-reach_ns / SECOND, partners.samples, partners.valid),
        templates=templates[rows],
        is_station_b=is_station_b,
        rate_hz=rate_hz,
        max_error_s=reach_s,
    )
    if match is None:
        return None
    pair_shares = np.zeros(len(pairs))
    pair_shares[rows] = match.pair_shares
    return replace(match, pair_shares=pair_shares)


def _station_span(stacks: Stacks, since_ns: int, now_ns: int, reach_ns: int) -> tuple[int, int]:
    """The start and end of the station's slots that are searched: at most a day.

    A station that stamps early recorded its slots later than they say, so they can be matched
    only once its partners have come that far. The span therefore stays at the first day until it
    is `reach_ns` behind the present, and follows from then on.
    """
    slot_ns = stacks.slot_ns
    longest_ns = min(DAY, ns(_MAX_STATION_SAMPLES / stacks.recipe.rate_hz))
    length_ns = ceil_to(longest_ns, slot_ns)
    newest_ns = floor_to(now_ns, slot_ns)
    start_ns = max(ceil_to(since_ns, slot_ns), newest_ns - reach_ns - length_ns)
    return start_ns, min(start_ns + length_ns, newest_ns)


def _strongest(templates: Array) -> Array:
    """The rows of the MAX_PAIRS templates with the most energy, without any that are empty."""
    energy = np.square(templates, dtype=float).sum(axis=1)
    rows = np.argsort(-energy, kind="stable")[:MAX_PAIRS]
    return np.asarray(rows[energy[rows] > 0])
