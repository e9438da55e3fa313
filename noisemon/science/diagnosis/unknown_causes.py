"""The explanations that predict nothing: a station has changed somehow, or the sources have."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.explanation import Explanation, Setting

_LOG_PRIOR_OF_SECOND_STATION = -5.0

_LOG_PRIOR_OF_NEW_SOURCES = -4.0
"""Of a change in the sources so great that no side keeps its waves."""


def gain_without_model(contrast: Contrast, rows: Array) -> Array:
    """(rows,): each pair's gain if each side has lost its waves."""
    score = contrast.score_of(rows, np.zeros((len(rows), 2, 1)))[..., 0]
    return np.asarray((score - contrast.unchanged[rows]).sum(axis=1))


def unknown_explanations(contrast: Contrast, setting: Setting) -> Iterator[Explanation]:
    """No change; new sources everywhere; and no known cause, at one suspect or at two."""
    layout = contrast.layout
    nothing = np.empty(0, int)
    yield Explanation(Cause.HEALTHY, (), setting.log_prior(Cause.HEALTHY), nothing, np.empty(0))

    gain = gain_without_model(contrast, layout.rows)
    log_prior = setting.log_prior(Cause.SOURCES) + _LOG_PRIOR_OF_NEW_SOURCES
    everyone = tuple(range(layout.stations))
    yield Explanation(Cause.SOURCES, everyone, float(gain.sum()) + log_prior, layout.rows, gain)

    suspects = sorted(setting.suspects)
    for group in [*combinations(suspects, 1), *combinations(suspects, 2)]:
        rows = np.flatnonzero(layout.touching(layout.mask(group)))
        log_prior = setting.log_prior(Cause.UNEXPLAINED, group)
        log_prior += _LOG_PRIOR_OF_SECOND_STATION * (len(group) - 1)
        log_odds = float(gain[rows].sum()) + log_prior
        yield Explanation(Cause.UNEXPLAINED, group, log_odds, rows, gain[rows])
