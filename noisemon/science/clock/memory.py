"""All that the clock monitor remembers from one tick to the next.

A tick is an hour's correlations, or a slot's if that is longer. Ticks are numbered from 1970.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from noisemon.science.arrays import Array

NEVER = -(2**40)


def _array(axes: str, dtype: type = np.float32, fill: float = 0) -> Any:
    return field(metadata={"axes": axes.split(), "dtype": dtype, "fill": fill})


@dataclass
class Memory:
    """Recent ticks are kept one by one in a ring, and older ones are summed by day.

    `match` and `power` are the sums of mu * z and of mu^2, where z is the complex match of one
    side with its template and mu is what z is expected to be.
    """

    reference: Array = _array("pair lag")
    weight: Array = _array("pair", float)
    colour: Array = _array("frequency")
    strength_sum: Array = _array("pair side")
    strength_weight: Array = _array("pair")
    omega: Array = _array("pair side", fill=1)
    lag_s: Array = _array("pair side")

    tick: Array = _array("ring", np.int64, NEVER)
    share: Array = _array("ring pair")
    in_reference: Array = _array("ring pair", np.int32)
    match: Array = _array("ring pair side", np.complex64)
    power: Array = _array("ring pair side")
    error_s: Array = _array("ring station", float)
    sign: Array = _array("ring station", fill=1)

    day_tick: Array = _array("day", np.int64, NEVER)
    day_match: Array = _array("day pair side", np.complex64)
    day_power: Array = _array("day pair side")
    day_error: Array = _array("day station", float)
    day_weight: Array = _array("day station", float)

    evidence: Array = _array("scale station shift")
    evidence_variance: Array = _array("scale station")
    track_s: Array = _array("station", float)
    track_sign: Array = _array("station", fill=1)
    inverted: Array = _array("station", fill=1)
    """-1 where a reversal older than the reference has been taken out of it since."""
    changed: Array = _array("station", np.int64, NEVER)
    floor: Array = _array("side", float)
    """The sum of squared source-made scatter, in radians, and the weight of that sum."""
    scatter: Array = _array("window station", float, 1)

    @classmethod
    def blank(cls, sizes: Mapping[str, int]) -> "Memory":
        about = {each.name: each.metadata for each in fields(cls)}
        return cls(
            **{
                name: np.full([sizes[axis] for axis in m["axes"]], m["fill"], m["dtype"])
                for name, m in about.items()
            }
        )

    def take_over(self, old: Mapping[str, Array], moves: Mapping[str, tuple[Array, Array]]) -> None:
        """Copy what still applies. `moves` gives, by axis, new places and their old places."""
        for each in fields(self):
            new, values = getattr(self, each.name), old.get(each.name)
            if values is None:
                continue
            place: tuple[Any, ...] = ()
            for k, axis in enumerate(each.metadata["axes"]):
                if axis in moves:
                    place = (slice(None),) * k + (moves[axis][0],)
                    values = values.take(moves[axis][1], axis=k)
            if new[place].shape == values.shape:
                new[place] = values
