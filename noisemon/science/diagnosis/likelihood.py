"""How well one side's match bears out that its waves are there.

Let u be the match in units of its noise, and M what u should be. The sources change the waves' size
by a factor that scatters about 1 by s, so the log-likelihood of "the waves are there" against
"there are none" is

    max over a >= 0 of  a u - a^2 / 2 - (a - M)^2 / (2 s^2 M^2) - log(1 + s^2 M^2) / 2.
"""

import numpy as np

from noisemon.science.arrays import Array

AMPLITUDE_SCATTER = 0.45
"""s: how much the size of a side's match varies from day to day, as a share of the usual.
California has 0.15 to 0.55, and Norway 0.2 to 0.8."""

LEAST_EXPECTATION = 1e-3
"""M is kept above this, lest the equation divide by zero."""


def log_likelihood(match: Array, expected: Array) -> Array:
    """That of the module's equation. `expected` broadcasts against `match`."""
    spread = (AMPLITUDE_SCATTER * expected) ** 2
    size = np.maximum((expected + spread * match) / (1 + spread), 0)
    fit = size * (match - size / 2)
    return np.asarray(fit - (size - expected) ** 2 / (2 * spread) - np.log1p(spread) / 2)
