"""How a station's response differs from the stated one, period by period."""

from typing import NamedTuple

import numpy as np

from noisemon.analyses.diagnosis.clock.cases import Case
from noisemon.science.diagnosis.sensor_causes import high_pass

_DB_PER_DECADE = 20
"""Of amplitude."""


class ResponseChange(NamedTuple):
    """The true response over the stated one at a period. A positive phase is a lead."""

    period_s: float
    gain_db: float
    phase_deg: float


def response_changes(case: Case) -> list[ResponseChange]:
    """Those of the sensor that fits best, shortest period first. A mere gain has no phase.

    The case's value is the gain at the middle one of its periods.
    """
    periods_s = np.array(case.periods_s)
    ratio = np.ones(len(periods_s), complex)
    if case.incident.corner_s:
        omega = 2 * np.pi / periods_s
        old_s, new_s = np.array(case.incident.corner_s)
        ratio = high_pass(omega, new_s) / high_pass(omega, old_s)
    shape_db = _DB_PER_DECADE * np.log10(np.abs(ratio))
    gains_db = case.segment.value + shape_db - shape_db[len(periods_s) // 2]
    columns = np.stack([periods_s, gains_db, np.angle(ratio, deg=True)], axis=1)
    return [ResponseChange(*row) for row in columns.tolist()]
