"""Tabulate an instrument response once, so that nothing else needs ObsPy's model of it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sensors import Response

_UNPAIRED = "has complex poles or zeros without their conjugates"
_METRES = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}
_DERIVATIVES = {"": 0, "S": 1, "S**2": 2, "S^2": 2, "S2": 2, "S/S": 2, "(S**2)": 2}


@dataclass(frozen=True)
class Tabulated:
    response: Response | None
    warnings: tuple[str, ...] = ()


def tabulate(response: Any, rate_hz: float | None) -> Tabulated:
    """An ObsPy response in counts per m/s, with what is doubtful about it."""
    stages = response.response_stages if response else []
    overall = response.instrument_sensitivity if response else None
    if not stages and not (overall and overall.value):
        return Tabulated(None, ("has no response, so its counts are used as they are",))
    units = (stages[0].input_units if stages else None) or (overall and overall.input_units) or ""
    return _tabulate(partial(_evaluate, response), units, rate_hz)


def tabulate_poles(
    zeros: list[complex], poles: list[complex], constant: float, units: str
) -> Tabulated:
    """A Laplace response in radians per second."""

    def evaluate(frequency_hz: Array, to_velocity: Array) -> tuple[Array, tuple[str, ...]]:
        s = 2j * np.pi * frequency_hz[:, None]
        values = constant * (s - zeros).prod(axis=1) / (s - poles).prod(axis=1) * to_velocity
        return values, (_UNPAIRED,) if _unpaired(zeros) or _unpaired(poles) else ()

    return _tabulate(evaluate, units, None)


def _tabulate(
    evaluate: Callable[[Array, Array], tuple[Array, tuple[str, ...]]],
    units: str,
    rate_hz: float | None,
) -> Tabulated:
    """`evaluate` takes the frequencies, and the factor that turns its input units into m/s."""
    length, _, per = units.upper().replace("SEC", "S").replace(" ", "").partition("/")
    if length not in _METRES or per not in _DERIVATIVES:
        return Tabulated(None, (f"has input units {units!r}, so no response is removed",))
    nyquist_hz = (rate_hz or 200.0) / 2
    frequency_hz = np.union1d(
        np.geomspace(1e-4, nyquist_hz, 700), np.linspace(0, nyquist_hz, 301)[1:]
    )
    try:
        to_velocity = (2j * np.pi * frequency_hz) ** (_DERIVATIVES[per] - 1) / _METRES[length]
        values, notes = evaluate(frequency_hz, to_velocity)
    except Exception as error:  # noqa: BLE001  evalresp raises many types, including Exception
        return Tabulated(None, (f"has a response that cannot be evaluated ({error})",))
    if not (np.isfinite(values).all() and values.any()):
        return Tabulated(None, ("has a response that is zero or not finite, so none is removed",))
    return Tabulated(Response(frequency_hz, np.abs(values), np.unwrap(np.angle(values))), notes)


def _evaluate(
    response: Any, frequency_hz: Array, to_velocity: Array
) -> tuple[Array, tuple[str, ...]]:
    stages, overall, notes = response.response_stages, response.instrument_sensitivity, []
    if not stages:
        return overall.value * to_velocity, ("has only a gain, so its phase is taken to be flat",)
    if any(_unpaired(getattr(s, name, [])) for s in stages for name in ("poles", "zeros")):
        notes.append(_UNPAIRED)
    values = _analogue(stages, frequency_hz)
    if values is None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # what matters is reported below, with the channel
            values = response.get_evalresp_response_for_frequencies(
                frequency_hz, "VEL", hide_sensitivity_mismatch_warning=True
            )
    else:
        values = values * to_velocity
    if overall and overall.value and 0 < (overall.frequency or 0) < 0.8 * frequency_hz[-1]:
        stated = np.interp(overall.frequency, frequency_hz, np.abs(values / to_velocity))
        if abs(stated / abs(overall.value) - 1) > 0.1:
            notes.append(f"has stages whose gain is {stated:.4g}, but states {overall.value:.4g}")
    if (
        overall
        and overall.value
        and overall.value < 0 < np.prod([s.stage_gain or 1 for s in stages])
    ):
        values = -values
    return values, tuple(notes)


def _analogue(stages: list[Any], frequency_hz: Array) -> Array | None:
    """The product of Laplace and gain-only stages, or None if there is any other kind.

    Loading evalresp takes two seconds, which a sensor without digital filters can do without.
    """
    values = np.ones(len(frequency_hz), complex)
    for stage in stages:
        kind = getattr(stage, "pz_transfer_function_type", "")
        if not stage.stage_gain:
            return None
        if kind.startswith("LAPLACE"):
            unit = 1j if "HERTZ" in kind else 2j * np.pi
            s = unit * np.append(frequency_hz, stage.stage_gain_frequency or 0)[:, None]
            zeros, poles = np.array(stage.zeros, complex), np.array(stage.poles, complex)
            shape = stage.normalization_factor * (s - zeros).prod(1) / (s - poles).prod(1)
            if stage.stage_gain_frequency != stage.normalization_frequency:
                shape = shape / abs(shape[-1])
            values *= shape[:-1]
        elif type(stage).__name__ != "ResponseStage":
            return None
        values *= stage.stage_gain
    return values


def _unpaired(roots: list[complex]) -> bool:
    values = np.array(roots, complex)
    return any(np.abs(values - root.conjugate()).min() > 1e-3 * abs(root) for root in values)
