"""A first guess of Vs with depth, read off the curves by rules of thumb."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.shear.forward import Observation

_DEPTH_PER_WAVELENGTH = {"rayleigh": 1 / 3, "love": 2 / 9}
"""By a rule of thumb, a Rayleigh wave feels the Vs at a third of its wavelength. A Love wave keeps
nearer to the surface."""

_VS_PER_PHASE_VELOCITY = {"rayleigh": 1.1, "love": 1.0}
"""A Rayleigh wave travels at about 0.92 Vs, and a Love wave at the Vs that it feels."""

_PHASE_PER_GROUP_VELOCITY = 1.15
"""Where Vs rises with depth, the phase outruns the group by roughly this much."""

_REACH_PER_FELT_DEPTH = 1.5
"""So curves see to half their longest wavelength, or to a third for Love waves."""

_BOTTOM_PER_REACH = 1.4
"""The half-space begins this far down, where the longest wave barely feels it."""

_DEEPEST_REACH_KM = 1000
"""A greater reach is far beyond the model's velocities, and most likely from a wrong unit."""


@dataclass(frozen=True)
class Guess:
    """Vs at ascending depths, one for each measured velocity. It never falls with depth."""

    depth_km: Array
    vs_km_s: Array

    @property
    def reach_km(self) -> float:
        """The depth down to which the curves see."""
        return _REACH_PER_FELT_DEPTH * float(self.depth_km[-1])

    @property
    def bottom_km(self) -> float:
        """The depth below which a half-space will do."""
        return _BOTTOM_PER_REACH * self.reach_km


def first_guess(observations: Sequence[Observation]) -> Guess:
    """Place each measured velocity at the depth that its wave feels.

    Raises `InputError` if the waves would reach impossibly deep.
    """
    depths_km = []
    velocities_km_s = []
    for observation in observations:
        curve = observation.curve
        phase_km_s = curve.velocity_km_s
        if observation.kind == "group":
            phase_km_s = phase_km_s * _PHASE_PER_GROUP_VELOCITY
        depths_km.append(_DEPTH_PER_WAVELENGTH[observation.wave] * phase_km_s * curve.period_s)
        velocities_km_s.append(_VS_PER_PHASE_VELOCITY[observation.wave] * phase_km_s)
    depth_km = np.concatenate(depths_km)
    vs_km_s = np.concatenate(velocities_km_s)
    order = np.argsort(depth_km)
    guess = Guess(depth_km[order], np.maximum.accumulate(vs_km_s[order]))
    if guess.reach_km > _DEEPEST_REACH_KM:
        raise InputError(
            f"these waves reach {guess.reach_km:.0f} km, and the limit is {_DEEPEST_REACH_KM} km; "
            "are the periods in seconds?"
        )
    return guess
