"""dv/v by stretching: search a grid for the best match, then refine it by least squares."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.clock.layout import Layout
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.slope import Slope, normal_equation, rms_lag_s

LARGEST_CHANGE = 0.03
"""The grid reaches this dv/v each way. A wider one costs more, and can lock onto the next cycle."""

_GRID_STEP_RAD = 0.7
"""A step of the grid turns the arrivals by under an eighth of a cycle, which is little enough for
the refinement to be linear."""

_MIN_GRID_STEPS = 2
_MAX_GRID_STEPS = 40
"""On each side of zero. The upper limit bounds the time that late, short-period coda can take."""

_OVERSAMPLING = 8
"""Between samples this much finer, a straight line errs by under 2% even at Nyquist."""

_PADDING_SAMPLES = 32
"""Zeros that keep the two ends of a trace apart while it is oversampled by FFT."""

_LEAST_INFORMATION = 1e-12
"""Gives a pair without signal a huge sigma rather than an infinite one."""


@dataclass(frozen=True)
class Stretching:
    """What stretching finds for each pair.

    `match` is the signal-to-noise ratio of the current stack's match with the template.
    `within_grid` is false where the best match is at an end of the grid. `lag_weight` is
    (pairs, lags): the inverse variance of the advance that each lag gives, in 1/s^2.
    """

    slope: Slope
    match: Array
    within_grid: Array
    lag_weight: Array


def stretch(traces: Array, change: Array) -> Array:
    """(pairs, lags) traces as they would be after a velocity change: u(t (1 + dv/v)), in float32.

    `change` is (pairs,) fractions. A positive one moves the arrivals towards zero lag.
    """
    return _stretched(_oversampled(traces), traces.shape[1] // 2, change[:, None])


def _oversampled(traces: Array) -> Array:
    size = fft.next_fast_len(traces.shape[1] + _PADDING_SAMPLES, real=True)
    spectra = fft.rfft(traces, size)
    return np.asarray(fft.irfft(spectra, _OVERSAMPLING * size) * _OVERSAMPLING)


def _stretched(oversampled: Array, max_lag: int, change: Array | float) -> Array:
    """Interpolate oversampled traces linearly at stretched lags. `change` is one, or (pairs, 1)."""
    positions = max_lag + np.arange(-max_lag, max_lag + 1) * (1 + change)
    fine_positions = np.clip(positions * _OVERSAMPLING, 0, oversampled.shape[1] - 2)
    whole, fraction = np.divmod(fine_positions, 1)
    index = np.broadcast_to(whole.astype(int), (len(oversampled), whole.shape[-1]))
    before = np.take_along_axis(oversampled, index, axis=1)
    after = np.take_along_axis(oversampled, index + 1, axis=1)
    return np.asarray(before + (after - before) * fraction, np.float32)


def by_stretching(layout: Layout, traces: Comparison) -> Stretching:
    """dv/v of the current stacks against the references, and how well the two match."""
    lags_s = layout.lag_windows.lags_s
    coarse_change = _search_grid(layout, traces)
    template = stretch(traces.template, coarse_change)
    reference = stretch(traces.reference, coarse_change)

    # The plain reference is what is subtracted, since the filter has changed the template's shape.
    projection = _dot(traces.current, template)
    scale = projection / (_dot(reference, template) + TINY)
    residual = traces.current - scale[:, None] * reference
    variance = _noise_variance(layout, residual, traces.template)
    match = projection / np.sqrt(variance * _dot(template, template) + TINY)

    # A small advance a leaves residual = a * derivative, so each lag measures a with the weight
    # derivative^2 / variance.
    derivative = _signal_derivative(layout, template, reference, scale)
    lag_weight = derivative**2 / (variance[:, None] + TINY)
    weighted_advance = residual * derivative / (variance[:, None] + TINY)
    equation = normal_equation(lags_s, lag_weight, weighted_advance, traces.omega)
    information = np.maximum(equation.information, _LEAST_INFORMATION)
    refinement = equation._replace(information=information).solve()
    return Stretching(
        slope=Slope(coarse_change + refinement.change, refinement.sigma),
        match=match,
        within_grid=np.abs(coarse_change) < LARGEST_CHANGE,
        lag_weight=lag_weight,
    )


def _search_grid(layout: Layout, traces: Comparison) -> Array:
    """(pairs,): the dv/v on a grid at which the template correlates best with the current stack."""
    travel_phase_rad = traces.omega * rms_lag_s(layout.lag_windows.lags_s, traces.template**2)
    steps_needed = np.ceil(LARGEST_CHANGE * travel_phase_rad.max() / _GRID_STEP_RAD)
    steps = int(np.clip(steps_needed, _MIN_GRID_STEPS, _MAX_GRID_STEPS))
    grid = np.linspace(-LARGEST_CHANGE, LARGEST_CHANGE, 2 * steps + 1)
    oversampled = _oversampled(traces.template)
    scores = []
    for change in grid:
        trial = _stretched(oversampled, layout.lag_windows.max_lag_samples, change)
        scores.append(_dot(trial, traces.current) / np.sqrt(_dot(trial, trial) + TINY))
    return np.asarray(grid[np.argmax(scores, axis=0)])


def _noise_variance(layout: Layout, residual: Array, template: Array) -> Array:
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
