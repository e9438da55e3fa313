"""Tabulate an instrument response once, so that nothing else needs ObsPy's model of it."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sensors import Response

_METRES_PER_UNIT = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}

_TIME_DERIVATIVES = {"": 0, "S": 1, "S**2": 2, "S^2": 2, "S2": 2, "S/S": 2, "(S**2)": 2}
"""By what follows a unit's first slash: 0 for displacement, 1 for velocity, 2 for acceleration."""

_ASSUMED_RATE_HZ = 200.0
"""For a response without a rate. Its table then reaches 100 Hz, far above any band of noise."""

_LOWEST_FREQUENCY_HZ = 1e-4
"""Below the Earth's gravest free oscillation, at 0.3 mHz."""

_LOG_SPACED_FREQUENCIES = 700
"""Over a hundred to a decade, to follow the sensor's corners by linear interpolation."""

_EVENLY_SPACED_FREQUENCIES = 300
"""These follow the digital filters near the Nyquist frequency, where the others are sparse."""

_PASSBAND_SHARE = 0.8
"""Of the Nyquist frequency. Above this the anti-alias filter falls, so no gain is checked there."""

_MAX_GAIN_MISMATCH = 0.1
"""The share by which the stages may miss the stated gain. Less would warn of mere rounding."""

_CONJUGATE_TOLERANCE = 1e-3
"""Relative to a root's size, since files print poles and zeros to only a few digits."""

_UNPAIRED = "has complex poles or zeros without their conjugates"


@dataclass(frozen=True)
class Tabulated:
    """A response in counts per m/s, or None if none can be removed.

    Each of the `warnings` completes a sentence that begins with the channel's name.
    """

    response: Response | None
    warnings: tuple[str, ...] = ()


class _Evaluated(NamedTuple):
    """Complex counts per m/s at each frequency, and what is doubtful about them."""

    values: Array
    warnings: tuple[str, ...] = ()


_Evaluator = Callable[[Array, Array], _Evaluated]
"""Takes frequencies in Hz, and the factors that turn counts per input unit into counts per m/s."""


def tabulate(response: Any, rate_hz: float | None) -> Tabulated:
    """An ObsPy response, which may be None, up to the Nyquist frequency."""
    if not response or not (response.response_stages or _stated_gain(response)):
        return Tabulated(None, ("has no response, so its counts are used as they are",))
    return _tabulate(partial(_evaluate_obspy, response), _input_units(response), rate_hz)


def tabulate_poles(
    zeros: list[complex], poles: list[complex], constant: float, units: str
) -> Tabulated:
    """The response H(s) = constant * prod(s - zeros) / prod(s - poles), with s = 2 pi i f.

    The roots are in radians per second, and H is in counts per `units`, such as M or NM/S.
    """

    def evaluate(frequency_hz: Array, to_velocity: Array) -> _Evaluated:
        s = 2j * np.pi * frequency_hz
        values = _transfer_function(s, zeros, poles, constant) * to_velocity
        if _has_unpaired(zeros) or _has_unpaired(poles):
            return _Evaluated(values, (_UNPAIRED,))
        return _Evaluated(values)

    return _tabulate(evaluate, units, None)


def _tabulate(evaluate: _Evaluator, units: str, rate_hz: float | None) -> Tabulated:
    plain_units = units.upper().replace("SEC", "S").replace(" ", "")
    length_unit, _, time_unit = plain_units.partition("/")
    if length_unit not in _METRES_PER_UNIT or time_unit not in _TIME_DERIVATIVES:
        return Tabulated(None, (f"has input units {units!r}, so no response is removed",))
    frequency_hz = _table_frequencies_hz(rate_hz or _ASSUMED_RATE_HZ)
    try:
        # Each derivative beyond velocity multiplies a spectrum by s = 2 pi i f.
        s = 2j * np.pi * frequency_hz
        to_velocity = s ** (_TIME_DERIVATIVES[time_unit] - 1) / _METRES_PER_UNIT[length_unit]
        values, notes = evaluate(frequency_hz, to_velocity)
    except Exception as error:  # noqa: BLE001  evalresp raises many types, including Exception
        return Tabulated(None, (f"has a response that cannot be evaluated ({error})",))
    if not (np.isfinite(values).all() and values.any()):
        return Tabulated(None, ("has a response that is zero or not finite, so none is removed",))
    phase_rad = np.unwrap(np.angle(values))
    return Tabulated(Response(frequency_hz, np.abs(values), phase_rad), notes)


def _table_frequencies_hz(rate_hz: float) -> Array:
    nyquist_hz = rate_hz / 2
    log_spaced_hz = np.geomspace(_LOWEST_FREQUENCY_HZ, nyquist_hz, _LOG_SPACED_FREQUENCIES)
    from_zero_hz = np.linspace(0, nyquist_hz, _EVENLY_SPACED_FREQUENCIES + 1)
    return np.union1d(log_spaced_hz, from_zero_hz[1:])


def _stated_gain(response: Any) -> float | None:
    """The overall sensitivity that the metadata state beside the stages."""
    sensitivity = response.instrument_sensitivity
    return sensitivity.value if sensitivity else None


def _input_units(response: Any) -> str:
    """Those of the first stage, or else of the overall sensitivity."""
    stages = response.response_stages
    sensitivity = response.instrument_sensitivity
    if stages and stages[0].input_units:
        return str(stages[0].input_units)
    if sensitivity and sensitivity.input_units:
        return str(sensitivity.input_units)
    return ""


def _evaluate_obspy(response: Any, frequency_hz: Array, to_velocity: Array) -> _Evaluated:
    stages = response.response_stages
    stated_gain = _stated_gain(response)
    if not stages:
        flat = response.instrument_sensitivity.value * to_velocity
        return _Evaluated(flat, ("has only a gain, so its phase is taken to be flat",))
    notes = []
    if any(_stage_has_unpaired(stage) for stage in stages):
        notes.append(_UNPAIRED)
    values = _product_of_stages(response, frequency_hz, to_velocity)
    if stated_gain:
        gains = np.abs(values / to_velocity)
        notes += _gain_warnings(response.instrument_sensitivity, frequency_hz, gains)
        # Reversed polarity may be stated by the sign of the overall gain alone.
        stages_gain = np.prod([stage.stage_gain or 1 for stage in stages])
        if stated_gain < 0 < stages_gain:
            values = -values
    return _Evaluated(values, tuple(notes))


def _product_of_stages(response: Any, frequency_hz: Array, to_velocity: Array) -> Array:
    """Counts per m/s.

    Loading evalresp takes two seconds, which a sensor without digital filters can do without.
    """
    analogue = _product_of_analogue_stages(response.response_stages, frequency_hz)
    if analogue is not None:
        return np.asarray(analogue * to_velocity)
    # What matters among evalresp's warnings is found here as well, and reported with the channel.
    with warnings.catch_warnings(action="ignore"):
        values: Array = response.get_evalresp_response_for_frequencies(
            frequency_hz, "VEL", hide_sensitivity_mismatch_warning=True
        )
    return values


def _product_of_analogue_stages(stages: Sequence[Any], frequency_hz: Array) -> Array | None:
    """Counts per input unit, or None unless each stage is a Laplace transform or a plain gain."""
    values = np.ones(len(frequency_hz), complex)
    for stage in stages:
        if not stage.stage_gain:
            return None
        if getattr(stage, "pz_transfer_function_type", "").startswith("LAPLACE"):
            values *= _laplace_shape(stage, frequency_hz)
        elif type(stage).__name__ != "ResponseStage":
            # ObsPy's base class is a plain gain, and each of its subclasses is some filter.
            return None
        values *= stage.stage_gain
    return values


def _laplace_shape(stage: Any, frequency_hz: Array) -> Array:
    """A pole-zero stage without its gain, normalised at the frequency where that gain holds."""
    s_per_hz = 1j if "HERTZ" in stage.pz_transfer_function_type else 2j * np.pi
    # The gain's frequency is evaluated along with the others, as the last.
    s = s_per_hz * np.append(frequency_hz, stage.stage_gain_frequency or 0)
    shape = _transfer_function(s, stage.zeros, stage.poles, stage.normalization_factor)
    if stage.stage_gain_frequency != stage.normalization_frequency:
        shape = shape / abs(shape[-1])
    return shape[:-1]


def _transfer_function(
    s: Array, zeros: Sequence[complex], poles: Sequence[complex], constant: float
) -> Array:
    """H(s) = constant * prod(s - zeros) / prod(s - poles)."""
    numerator = (s[:, None] - np.array(zeros, complex)).prod(axis=1)
    denominator = (s[:, None] - np.array(poles, complex)).prod(axis=1)
    return np.asarray(constant * numerator / denominator)


def _gain_warnings(sensitivity: Any, frequency_hz: Array, gains: Array) -> list[str]:
    """A warning if the stages' `gains`, in counts per input unit, belie the stated sensitivity."""
    stated_at_hz = sensitivity.frequency or 0
    if not 0 < stated_at_hz < _PASSBAND_SHARE * frequency_hz[-1]:
        return []
    gain = np.interp(stated_at_hz, frequency_hz, gains)
    if abs(gain / abs(sensitivity.value) - 1) > _MAX_GAIN_MISMATCH:
        return [f"has stages whose gain is {gain:.4g}, but states {sensitivity.value:.4g}"]
    return []


def _stage_has_unpaired(stage: Any) -> bool:
    return _has_unpaired(getattr(stage, "poles", [])) or _has_unpaired(getattr(stage, "zeros", []))


def _has_unpaired(roots: Sequence[complex]) -> bool:
    """A real instrument's complex roots come in conjugate pairs, so a lone one is a mistake."""
    values = np.array(roots, complex)
    for root in values:
        distance_to_partner = np.abs(values - root.conjugate()).min()
        if distance_to_partner > _CONJUGATE_TOLERANCE * abs(root):
            return True
    return False
