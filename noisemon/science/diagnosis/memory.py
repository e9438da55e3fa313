"""The arrays that the diagnosis keeps from one tick to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.network import Network

NEVER = -(2**40)
"""A tick long before any data."""

HISTORY_DAYS = 30
"""Each day's correlations are kept this long, so a gradual change is traced back that far."""

SYMPTOMS = 4
"""How many kinds of change the screening tells apart."""


def _array(axes: str, dtype: type = np.float32, fill: float = 0) -> Any:
    return field(metadata={"axes": axes.split(), "dtype": dtype, "fill": fill})


@dataclass
class Memory:
    """The axes "ring" and "day" run from the oldest tick, or whole day, to the newest.

    All matches and sums are of ticks that were freed of what the timeline holds.
    """

    now: Array = _array("", np.int64, NEVER)
    """The newest tick."""
    first_tick: Array = _array("station", np.int64, NEVER)
    """When each station first had a correlation."""
    colour: Array = _array("frequency")
    """The mean power spectrum of a tick of unit rms."""

    clean: Array = _array("pair lag")
    """The denoised reference."""
    reference_weight: Array = _array("pair")
    """How many ticks are in `clean`."""
    omega: Array = _array("pair side", fill=1)
    lag_s: Array = _array("pair side")
    promise: Array = _array("pair side")
    """These three are those of the Templates."""

    last_strength: Array = _array("pair side", fill=np.nan)
    """The match of one tick, as it was when the pair last had many."""

    today: Array = _array("pair lag")
    """The sum of the ticks of the day that has not yet ended."""
    today_weight: Array = _array("pair")
    stored_weight: Array = _array("pair")
    """How many ticks the stored days hold."""

    match: Array = _array("pair ring side", np.complex64)
    weight: Array = _array("pair ring")
    seen: Array = _array("pair ring", bool)
    """Whether the tick has been taken in. It has no weight if there was no reference yet."""
    level_db: Array = _array("station ring band", fill=np.nan)

    day_match: Array = _array("pair day side", np.complex64)
    day_weight: Array = _array("pair day")
    day_difference_db: Array = _array("pair day band", fill=np.nan)
    """The median of B's level less A's."""
    usual_difference_db: Array = _array("pair band", fill=np.nan)

    source_floor_rad: Array = _array("", float, np.nan)
    side_floor_rad: Array = _array("pair side", fill=np.nan)
    station_floor_s: Array = _array("station")
    variance_scale: Array = _array("station length", fill=1)
    """These four are those of the Scatter."""

    rest_since: Array = _array("station symptom", np.int64, NEVER)
    rest_until: Array = _array("station symptom", np.int64, NEVER)
    rest_score: Array = _array("station symptom")
    """A symptom that has been examined is left until then, unless its score rises."""
    judged_weight: Array = _array("station")
    """The weight of each station's references when inherited faults were last looked for."""
    forgotten_tick: Array = _array("station", np.int64, NEVER)
    """A station's data up to this tick are no longer used."""
    searched_tick: Array = _array("station", np.int64, NEVER)
    """When each was last looked for beyond the lags."""
    place: Array = _array("station side", float, np.nan)
    """The latitude and longitude that the metadata last gave."""
    revised_tick: Array = _array("station", np.int64, NEVER)
    """When each station's metadata last changed."""

    @classmethod
    def blank(cls, network: Network, days: int = HISTORY_DAYS) -> "Memory":
        """A memory of nothing, with room for the matches of at least that many days."""
        layout = network.layout
        sizes = {
            "pair": len(layout.a),
            "station": layout.stations,
            "side": 2,
            "length": 2,
            "symptom": SYMPTOMS,
            "lag": layout.lags,
            "frequency": len(layout.omega),
            "band": len(network.level_periods_s),
            "ring": network.ring_ticks,
            "day": max(days, HISTORY_DAYS),
        }
        arrays = {}
        for each in fields(cls):
            shape = [sizes[axis] for axis in each.metadata["axes"]]
            arrays[each.name] = np.full(shape, each.metadata["fill"], each.metadata["dtype"])
        return cls(**arrays)

    def take_over(self, old: Mapping[str, Array], moves: Mapping[str, tuple[Array, Array]]) -> None:
        """Copy the old arrays' values. `moves` gives, for an axis, places here and their old ones.

        An array that the old ones lack, or have in another shape, stays blank.
        """
        for each in fields(self):
            new = getattr(self, each.name)
            values = old.get(each.name)
            if values is None:
                continue
            places = [np.arange(length) for length in new.shape]
            moved = False
            for k, axis in enumerate(each.metadata["axes"]):
                if axis in moves:
                    places[k], old_places = moves[axis]
                    values = values.take(old_places, axis=k)
                    moved = True
            if values.shape == tuple(map(len, places)):
                new[np.ix_(*places) if moved else ...] = values

    def shift(self, axis: str, steps: int) -> None:
        """Move the ring or the days on by some steps. The oldest go, and the newest are blank."""
        for each in fields(self):
            if axis in each.metadata["axes"]:
                values = getattr(self, each.name)
                kept = max(values.shape[1] - steps, 0)
                values[:, :kept] = values[:, values.shape[1] - kept :].copy()
                values[:, kept:] = each.metadata["fill"]

    def forget(self, station: int, rows: Array) -> None:
        """Blank all that is known of a station and of its pairs, which have these rows."""
        places = {"station": station, "pair": rows}
        for each in fields(self):
            first_axis = next(iter(each.metadata["axes"]), None)
            if first_axis in places:
                getattr(self, each.name)[places[first_axis]] = each.metadata["fill"]
