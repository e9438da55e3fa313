"""The phase that a fault radiates in each direction, and how far it can be trusted."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.location.mechanism import turned
from noisemon.science.location.modes import Mode

DEPTH_ERROR_FACTOR = 1.2
"""A source that is one standard error deeper than the catalogue says is this many times as deep.
It is the error of the catalogues in `python -m benchmarks location`."""
_MECHANISM_ERROR_DEG = 11
"""The standard error assumed of a mechanism, about each axis. Those catalogues are wrong by 10
degrees in each fault angle."""
_PROBE_SIGMAS = 2
"""The mechanism is turned by this many standard errors, so that a nearby node shows."""

_NODAL_SHARE = 0.3
"""Below this share of the strongest radiation, a small error of mechanism flips the phase."""
_NO_RADIATION = 1e-6
"""Less than this is rounding, such as the Love waves of an explosion."""
_PATTERN_STEP_DEG = 15
"""A pattern has at most four lobes, so azimuths this far apart come within 4% of its peak."""


@dataclass(frozen=True)
class Radiation:
    """One wave from one source, whose moment `tensor` is (3, 3).

    `mode` is for the catalogue's depth, and `deeper_mode` for one standard error deeper.
    """

    tensor: Array
    mode: Mode
    deeper_mode: Mode

    def phase_rad(self, azimuth_deg: float, frequency_hz: Array) -> Array:
        """The phase that the source adds to the Green's function, at each frequency."""
        return np.asarray(np.angle(self.mode.excitation(self.tensor, azimuth_deg, frequency_hz)))

    def phase_error_cycles(self, azimuth_deg: float, periods_s: Array) -> Array:
        """That phase's standard error at each period, from the errors of mechanism and depth."""
        frequency_hz = 1 / periods_s
        stated = self.mode.excitation(self.tensor, azimuth_deg, frequency_hz)

        deeper = self.deeper_mode.excitation(self.tensor, azimuth_deg, frequency_hz)
        depth_variance = np.angle(deeper * stated.conj()) ** 2

        tensors = turned(self.tensor, _PROBE_SIGMAS * _MECHANISM_ERROR_DEG)
        probed = [self.mode.excitation(each, azimuth_deg, frequency_hz) for each in tensors]
        change_per_sigma_rad = np.angle(np.array(probed) * stated.conj()) / _PROBE_SIGMAS
        # The variances of the three axes add, and each is the mean of a turn either way.
        mechanism_variance = np.square(change_per_sigma_rad).sum(axis=0) / 2
        return np.asarray(np.sqrt(mechanism_variance + depth_variance) / (2 * np.pi))

    def clear_of_nodes(self, azimuth_deg: float, periods_s: Array) -> Array:
        """For each period, whether a fair share of the strongest radiation goes that way."""
        # The amplitude is the same in opposite directions, so half a turn shows all of it.
        azimuths_deg = [azimuth_deg, *range(0, HALF_TURN_DEG, _PATTERN_STEP_DEG)]
        pattern = [self.mode.excitation(self.tensor, each, 1 / periods_s) for each in azimuths_deg]
        amplitude = np.abs(pattern)
        return np.asarray(amplitude[0] > _NODAL_SHARE * amplitude.max(axis=0) + _NO_RADIATION)
