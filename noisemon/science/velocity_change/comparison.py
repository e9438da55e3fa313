"""The traces that both methods compare."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.layout import Layout


@dataclass(frozen=True)
class Comparison:
    """(pairs, lags) traces to compare.

    `reference` is the plain mean, and `template` its Wiener-filtered copy, which says where the
    signal is. `omega` is (pairs,): the template's mean angular frequency, in rad/s.
    """

    current: Array
    reference: Array
    template: Array
    omega: Array

    @classmethod
    def of(cls, layout: Layout, current: Array, reference: Array, template: Array) -> "Comparison":
        """Scale each current stack to a peak of 1, so that float32 holds its square in any unit."""
        peak = np.abs(current).max(axis=1, keepdims=True)
        power = np.abs(fft.rfft(template, layout.size)) ** 2
        mean_omega = power @ layout.omega / (power.sum(axis=1) + TINY)
        # An empty template gets the lowest frequency that is not zero.
        omega = np.maximum(mean_omega, layout.omega[1])
        return cls(current / (peak + TINY), reference, template, omega)
