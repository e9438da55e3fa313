"""dv/v by stretching: match stretched references, and refine a coarse change by least squares."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.stretch import oversample, stretch, stretched_positions
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.slope import Slope, normal_equation, rms_lag_s

_LEAST_INFORMATION = 1e-12
"""Gives a pair without signal a huge sigma rather than an infinite one."""


@dataclass(frozen=True)
class Stretching:
    """What stretching finds for each pair.

    `match` is the signal-to-noise ratio of the current stack's match with the template.
    `lag_weight` is (pairs, lags): the inverse variance of each lag's advance, in 1/s^2.
    """

    slope: Slope
    match: Array
    lag_weight: Array


def stretched_matches(traces: Comparison, changes: Array) -> Array:
    """(pairs, changes): the current stacks' products with stretched templates of unit length."""
    max_lag = traces.template.shape[1] // 2
    # With the lag as the first axis, a trial copies whole rows. The nearest of the fine samples is
    # close enough to find a peak.
    oversampled = np.ascontiguousarray(oversample(traces.template).T)
    current = np.ascontiguousarray(traces.current.T)
    matches = np.empty((len(traces.current), len(changes)), np.float32)
    for i, change in enumerate(changes):
        positions = stretched_positions(max_lag, change, len(oversampled))
        trial = oversampled.take(np.rint(positions).astype(int), axis=0)
        energy = np.einsum("lp,lp->p", trial, trial)
        matches[:, i] = np.einsum("lp,lp->p", trial, current) / np.sqrt(energy + TINY)
    return matches


def stretched_references(traces: Comparison, change: Array) -> Comparison:
    """The same comparison, with references and templates as after the (pairs,) changes."""
    reference = stretch(traces.reference, change)
    template = stretch(traces.template, change)
    return Comparison(traces.current, reference, template, traces.omega * (1 + change))


def by_stretching(layout: Layout, traces: Comparison) -> Stretching:
    """dv/v of the current stacks against the references, and how well the two match.

    The fit is linear, so the references must already be stretched to a small part of a cycle.
    """
    lags_s = layout.lag_windows.lags_s
    template = traces.template
    reference = traces.reference

    # The plain reference is what is subtracted, since the filter has changed the template's shape.
    projection = _dot(traces.current, template)
    scale = projection / (_dot(reference, template) + TINY)
    residual = traces.current - scale[:, None] * reference
    variance = noise_variance(layout, residual, template)
    match = projection / np.sqrt(variance * _dot(template, template) + TINY)

    # A small advance a leaves residual = a * derivative, so each lag measures a with the weight
    # derivative^2 / variance.
    derivative = _signal_derivative(layout, template, reference, scale)
    lag_weight = derivative**2 / (variance[:, None] + TINY)
    weighted_advance = residual * derivative / (variance[:, None] + TINY)
    equation = normal_equation(lags_s, lag_weight, weighted_advance, traces.omega)
    information = np.maximum(equation.information, _LEAST_INFORMATION)
    slope = equation._replace(information=information).solve()
    # A phase p shrinks `scale` by cos(p) and leaves a residual of sin(p), so the fit finds tan(p).
    travel_phase_rad = traces.omega * rms_lag_s(lags_s, lag_weight) + TINY
    change = np.arctan(slope.change * travel_phase_rad) / travel_phase_rad
    return Stretching(Slope(change, slope.sigma), match, lag_weight)


def noise_variance(layout: Layout, residual: Array, template: Array) -> Array:
    """(pairs,): the variance of white noise that would disturb a match as the residual does.

    It is the scatter of the match over all shifts of the residual, so only the noise at the
    template's own frequencies counts.
    """
    template_power = np.abs(fft.rfft(template, layout.size)) ** 2
    residual_power = np.abs(fft.rfft(residual, layout.size)) ** 2
    mean_power = _dot(residual_power, template_power) / (template_power.sum(axis=1) + TINY)
    return np.asarray(mean_power / len(layout.lag_windows.lags_s))


def _signal_derivative(layout: Layout, template: Array, reference: Array, scale: Array) -> Array:
    """The time derivative of the signal in the current stack, which is `scale` times the reference.

    Its shape is the template's, which has less noise. Its size is fitted to the reference's, since
    the filter has shrunk the template.
    """
    template_derivative = _derivative(layout, template)
    overlap = _dot(template_derivative, _derivative(layout, reference))
    gain = scale * overlap / (_dot(template_derivative, template_derivative) + TINY)
    return np.asarray(gain[:, None] * template_derivative)


def _derivative(layout: Layout, traces: Array) -> Array:
    return layout.traces(1j * layout.omega * fft.rfft(traces, layout.size))


def _dot(first: Array, second: Array) -> Array:
    """The dot product of each pair's rows."""
    return np.asarray((first * second).sum(axis=1))
