"""What each pair's cross-components say of the sensors at its ends.

A Rayleigh wave's radial motion is its vertical motion a quarter cycle on, and it has no transverse
motion. So the correlations of a neighbour's vertical with this station's R and T are copies of ZZ
in quadrature, in the ratio cos to -sin of the error. The neighbour's own heading does not enter.

A *vote* is a complex number whose length is a signal-to-noise ratio. A pair gives two on each of
its stations. The angle of the one in quadrature is the error. The one in phase with ZZ is noise,
unless the vertical and the horizontals share some of the motion.
"""

import numpy as np

from noisemon.science.arrays import TINY, Array
from noisemon.science.correlate import NINE_COMPONENTS
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.filters import analytic

QUADRATURE, IN_PHASE = range(2)
"""The two votes, in their order on the last axis."""

_CLEAR_PHASE_SNR = 3
"""From here on ZZ gives its own phase, to a third of a radian. Noise reaches it once in 90."""

_MIN_SIDE_WAVELENGTHS = 1
"""On a shorter path the two sides' arrivals overlap at zero lag, and share one phase."""


def heading_votes(layout: Layout, traces: Array, template: Array) -> Array:
    """(pairs, at A/at B, quadrature/in phase) votes, in units of their noise; zero without data.

    `traces` is (pairs, 9, lags) and `template` a clean ZZ, (pairs, lags). A vote is r - i t,
    where r and t are the matches of the station's R and T with the radial motion that ZZ implies,
    or with ZZ itself. Motion is taken to be retrograde.
    """
    peak = np.abs(template).max(axis=1, keepdims=True)
    template = template.astype(float) / (peak + TINY)
    vertical = _in_present_phase(layout, _components(traces, "ZZ"), analytic(template))
    # The wave at negative lags travels the other way, which reverses its radial motion.
    radial = -vertical.imag * np.sign(layout.lag_windows.lags_s)
    power = np.abs(np.fft.rfft(template, layout.size)) ** 2

    # RZ is ZR with the opposite sign.
    at_a = _votes(layout, _components(traces, "RZ", "TZ"), [-radial, vertical.real], power)
    at_b = _votes(layout, _components(traces, "ZR", "ZT"), [radial, vertical.real], power)
    return np.stack([at_a, at_b], axis=1)


def path_wavelengths(layout: Layout) -> Array:
    """(pairs,): each path in wavelengths, at the geometric middles of the band and the speeds."""
    period_s = np.sqrt(np.prod(layout.lag_windows.bands_s[0]))
    velocity_km_s = np.sqrt(np.prod(layout.lag_windows.velocity_km_s))
    return np.asarray(layout.distance_km / (period_s * velocity_km_s))


def _components(traces: Array, *names: str) -> Array:
    return traces[:, [NINE_COMPONENTS.index(name) for name in names]].astype(float)


def _in_present_phase(layout: Layout, vertical: Array, template: Array) -> Array:
    """The analytic template, with each side turned to the phase of the (pairs, 1, lags) ZZ.

    A clock error, a change of velocity or a neighbour's reversal turns all components alike, and so
    drops out. Where ZZ is not clear, the template keeps its phase.
    """
    is_causal = layout.lag_windows.lags_s > 0
    sides_overlap = path_wavelengths(layout) < _MIN_SIDE_WAVELENGTHS
    gains = np.empty_like(template)
    lengths = np.empty(template.shape)
    for side in (is_causal, ~is_causal):
        part = template * (side | sides_overlap[:, None])
        energy = np.sum(part.real**2, axis=1, keepdims=True) + TINY
        gains[:, side] = np.sum(vertical[:, 0] * part.conj(), axis=1, keepdims=True) / energy
        lengths[:, side] = np.sqrt(energy)

    residual = vertical - np.real(gains * template)[:, None]
    power = np.abs(np.fft.rfft(template.real, layout.size)) ** 2
    whole_length = np.linalg.norm(template.real, axis=1) + TINY
    unit_noise = _match_noise(layout, residual, power) / whole_length
    is_clear = np.abs(gains) * lengths > _CLEAR_PHASE_SNR * unit_noise[:, None]
    return np.asarray(template * np.exp(1j * np.angle(gains) * is_clear))


def _votes(layout: Layout, horizontals: Array, shapes: list[Array], power: Array) -> Array:
    """(pairs, shapes) votes, from the (pairs, R/T, lags) components that hold one station's."""
    radial, transverse = np.einsum("pcl,spl->cps", horizontals, np.stack(shapes))
    noise = _match_noise(layout, horizontals, power)[:, None]
    return np.asarray((radial - 1j * transverse) / np.where(noise > 0, noise, np.inf))


def _match_noise(layout: Layout, traces: Array, template_power: Array) -> Array:
    """(pairs,): the rms of a match over all shifts and over the (pairs, components, lags)."""
    trace_power = np.mean(np.abs(np.fft.rfft(traces, layout.size)) ** 2, axis=1)
    # By Parseval's theorem. Each frequency has a negative twin.
    energy = 2 * np.sum(trace_power * template_power, axis=1) / layout.size
    return np.asarray(np.sqrt(energy / traces.shape[2]))
