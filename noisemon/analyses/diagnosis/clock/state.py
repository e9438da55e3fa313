"""What the clock job keeps between its steps, besides the monitor's arrays."""

from typing import NamedTuple

from noisemon.analyses.diagnosis.clock.verdicts import Episode
from noisemon.store.state import State


class StaticOffset(NamedTuple):
    """A significant clock error that is older than the station's references."""

    error_s: float
    sigma_s: float


NO_STATIC_OFFSET = StaticOffset(error_s=0.0, sigma_s=0.0)

STATIC_OFFSETS = State[dict[str, StaticOffset]]("clock_static", dict[str, StaticOffset], {})
"""By station, what is added to every error that is measured against the references."""

STATIC_STAGE = State[int]("clock_static_stage", int, 0)
"""How often the references had doubled in length, over all pairs, when those were measured."""

EPISODES = State[dict[str, Episode]]("clock_episodes", dict[str, Episode], {})
"""By station, the clock error that is suspected or confirmed at present."""

LAST_DAY = State[int | None]("clock_day", int | None, None)
"""The day of the last step, counted from 1970."""

LAST_RECORDED_NS = State[int]("clock_recorded", int, 0)
"""The end of the newest rows of the clock table."""

ABSORBED_SLOTS = State[dict[str, str]]("clock_files", dict[str, str], {})
"""By tick of the last day, the versions of its slots, joined by commas. Late data change them."""
