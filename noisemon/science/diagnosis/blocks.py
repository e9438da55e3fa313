"""The matches of all pairs with their references, over consecutive spans of time."""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Blocks:
    """Block i holds the ticks from `first[i]` up to `stop[i]`, and the oldest block comes first.

    `match` is (pairs, blocks, sides), the complex sum of the ticks' matches. `weight` is
    (pairs, blocks): how many ticks' worth of data that is, and so the variance of its noise.
    """

    match: Array
    weight: Array
    first: Array
    stop: Array

    def __len__(self) -> int:
        return len(self.first)

    def only(self, which: Array | slice) -> "Blocks":
        """The blocks that a mask or a slice chooses."""
        return Blocks(
            self.match[:, which], self.weight[:, which], self.first[which], self.stop[which]
        )

    def of_pairs(self, rows: Array) -> "Blocks":
        """The same blocks of some pairs."""
        return replace(self, match=self.match[rows], weight=self.weight[rows])

    def where(self, kept: Array) -> "Blocks":
        """Emptied wherever a mask, which broadcasts to (pairs, blocks), is false."""
        return replace(self, match=self.match * kept[..., None], weight=self.weight * kept)

    def followed_by(self, later: "Blocks") -> "Blocks":
        """These blocks, and then the later ones."""
        return Blocks(
            np.concatenate([self.match, later.match], axis=1),
            np.concatenate([self.weight, later.weight], axis=1),
            np.concatenate([self.first, later.first]),
            np.concatenate([self.stop, later.stop]),
        )

    def merged(self, begins: Array) -> "Blocks":
        """Fewer and longer blocks. `begins` marks those that start one, besides the first."""
        starts = np.union1d([0], np.flatnonzero(begins))
        return Blocks(
            np.add.reduceat(self.match, starts, axis=1),
            np.add.reduceat(self.weight, starts, axis=1),
            self.first[starts],
            np.maximum.reduceat(self.stop, starts),
        )

    def to_the_end(self) -> "Blocks":
        """In place of each block, the sum of it and all later ones."""
        return Blocks(
            np.cumsum(self.match[:, ::-1], axis=1)[:, ::-1],
            np.cumsum(self.weight[:, ::-1], axis=1)[:, ::-1],
            self.first,
            np.full_like(self.stop, self.stop[-1]),
        )

    def strength(self, promise: Array) -> Array:
        """The usual signal-to-noise ratio of one tick's match, as (pairs, sides).

        `promise` is a guess at it, which counts as one tick.
        """
        matched = self.match.real.sum(axis=1) + promise
        return np.asarray(np.maximum(matched, 0) / (self.weight.sum(axis=1)[:, None] + 1))
