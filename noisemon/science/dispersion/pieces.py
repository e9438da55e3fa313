"""Find the unbroken pieces of a chain of peaks, and keep those that belong to one arrival."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.gaussians import FILTER_STEP

MIN_PIECE_LENGTH = 0.3
"""In ln(frequency). Noise makes ridges about as long as one filter is wide, which is up to 0.27."""

FAINT_EVIDENCE = 8.0
"""The least evidence for a ridge. Noise alone often reaches it, so such a ridge counts only if the
network confirms it. The rule was developed on the faint Feidong stacks."""

MAX_SLOPE_ACROSS_GAP = 0.6
MAX_CHANGE_ACROSS_GAP = 0.35
"""How far ln(group time) may change across a gap: per unit of ln(period), and in all. More would
join steeper curves, but also other arrivals."""


class Piece(NamedTuple):
    """The first and the last filter of an unbroken piece."""

    first: int
    last: int

    @property
    def filters(self) -> slice:
        """All of the piece's filters, as an index."""
        return slice(self.first, self.last + 1)


@dataclass(frozen=True)
class Links:
    """A chain of peaks, as (filters,) arrays of ln(time), ln(frequency) and evidence.

    `smooth` is (filters - 1,), and says whether each step to the next filter is gentle enough.
    """

    log_time: Array
    log_omega: Array
    evidence: Array
    smooth: Array


def continuous_part(links: Links, usable: Array) -> tuple[Array, float]:
    """Which of the `usable` filters to keep, and the evidence of the main piece.

    The main piece is that with the most evidence. Others are kept if they line up with it.
    """
    pieces = _long_pieces(links, usable)
    evidence = [links.evidence[piece.filters].sum() for piece in pieces]
    kept = np.zeros(len(usable), bool)
    if max(evidence, default=0) < FAINT_EVIDENCE:
        return kept, 0
    main = int(np.argmax(evidence))
    kept[pieces[main].filters] = True

    end = pieces[main].last
    for piece in pieces[main + 1 :]:
        if _lines_up(links.log_time, end, piece.first):
            kept[piece.filters] = True
            end = piece.last
    end = pieces[main].first
    for piece in reversed(pieces[:main]):
        if _lines_up(links.log_time, end, piece.last):
            kept[piece.filters] = True
            end = piece.first
    return kept, evidence[main]


def _long_pieces(links: Links, usable: Array) -> list[Piece]:
    """The runs of usable filters with smooth steps that are longer than noise would make them."""
    joined = usable[1:] & usable[:-1] & links.smooth
    breaks = np.flatnonzero(~joined) + 1
    pieces = []
    for first, stop in pairwise([0, *breaks.tolist(), len(usable)]):
        length = links.log_omega[stop - 1] - links.log_omega[first]
        if length > MIN_PIECE_LENGTH:
            pieces.append(Piece(first, stop - 1))
    return pieces


def _lines_up(log_time: Array, end: int, other_end: int) -> bool:
    """Whether one arrival could cross the gap between these two filters."""
    gap = abs(other_end - end) * FILTER_STEP
    allowed = min(MAX_SLOPE_ACROSS_GAP * gap, MAX_CHANGE_ACROSS_GAP)
    return bool(abs(log_time[other_end] - log_time[end]) < allowed)
