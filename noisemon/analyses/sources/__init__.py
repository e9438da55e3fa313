"""Explain the noise: its direction, sources and character, body waves and precursors."""

from noisemon.analyses.sources.published import (
    PAIR_WEIGHTS,
    RECENT_DIRECTION,
    PairWeights,
    RecentDirection,
    pair_weights,
)

__all__ = ["PAIR_WEIGHTS", "RECENT_DIRECTION", "PairWeights", "RecentDirection", "pair_weights"]
