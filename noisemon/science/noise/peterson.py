"""Peterson's (1993) new low and high noise models, between which most stations' noise lies."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array

_SHORTEST_PERIOD_S = 0.1
_LONGEST_PERIOD_S = 100_000
"""The ends of Peterson's tables."""

# Peterson (1993), tables 3 and 4. A row is (P, A, B): from the period P in seconds up to the next
# row's, the power in dB is A + B log10(period).
_LOW_MODEL = (
    (0.10, -162.36, 5.64),
    (0.17, -166.70, 0.00),
    (0.40, -170.00, -8.30),
    (0.80, -166.40, 28.90),
    (1.24, -168.60, 52.48),
    (2.40, -159.98, 29.81),
    (4.30, -141.10, 0.00),
    (5.00, -71.36, -99.77),
    (6.00, -97.26, -66.49),
    (10.0, -132.18, -31.57),
    (12.0, -205.27, 36.16),
    (15.6, -37.65, -104.33),
    (21.9, -114.37, -47.10),
    (31.6, -160.58, -16.28),
    (45.0, -187.50, 0.00),
    (70.0, -216.47, 15.70),
    (101.0, -185.00, 0.00),
    (154.0, -168.34, -7.61),
    (328.0, -217.43, 11.90),
    (600.0, -258.28, 26.60),
    (10_000.0, -346.88, 48.75),
)
_HIGH_MODEL = (
    (0.10, -108.73, -17.23),
    (0.22, -150.34, -80.50),
    (0.32, -122.31, -23.87),
    (0.80, -116.85, 32.51),
    (3.80, -108.48, 18.08),
    (4.60, -74.66, -32.95),
    (6.30, 0.66, -127.18),
    (7.90, -93.37, -22.42),
    (15.4, 73.54, -162.98),
    (20.0, -151.52, 10.01),
    (354.8, -206.66, 31.63),
)


def peterson_models(period_s: ArrayLike) -> tuple[Array, Array]:
    """The low and the high noise model in dB of 1 (m/s^2)^2/Hz, each in the shape of `period_s`.

    They are NaN outside 0.1 to 100,000 s.
    """
    period_s = np.asarray(period_s, float)
    tabulated = (period_s >= _SHORTEST_PERIOD_S) & (period_s <= _LONGEST_PERIOD_S)
    period_s = np.where(tabulated, period_s, np.nan)
    return _power_db(_LOW_MODEL, period_s), _power_db(_HIGH_MODEL, period_s)


def _power_db(model: Sequence[Sequence[float]], period_s: Array) -> Array:
    start_s, intercept_db, db_per_decade = np.array(model).T
    row = np.searchsorted(start_s, period_s, side="right") - 1
    power_db: Array = intercept_db[row] + db_per_decade[row] * np.log10(period_s)
    return power_db
