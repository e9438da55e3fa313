"""The likelihood of any shift of any side, in a stack from after a change against one from before.

The sources change the waves' shape, which is a noise that grows with the signal and never averages
away. So no side is ever much clearer than one over its floor in radians.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.illumination import amplitudes
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.diagnosis.likelihood import LEAST_EXPECTATION, log_likelihood
from noisemon.science.diagnosis.templates import Templates, in_chunks

_OVERSAMPLING = 4
"""With eight or more points to the shortest period, a cubic follows the match to under 1%."""

_SEARCHED_SHARE = 0.9
"""Shifts are tried up to this share of the largest lag. Beyond it, few waves are left in view."""

_NOISE_PEAK_SNR = 3.5
"""About the highest that noise reaches over all shifts."""

_FULL_DEFICIT = 7.0
_TAIL = 2.0
"""A side's log-likelihood counts in full down to this far below its best, and logarithmically from
there. So a passing source, which can put a clear arrival anywhere, cannot outvote other sides."""

_NEAR_PERIODS = 1.0
_MOST_DISPLACED_SNR = 5.5
"""A side whose highest peak lies further off than this many middle periods may only be hearing a
passing source. However clear that peak is, it counts as no more than this: once softened, about
the odds against such a source at a given shift."""

_SPECTRAL_BINS = 48
"""A sensor's phase is smooth enough to be tried on this many bins of frequency."""


def softened(deficit: Array) -> Array:
    """The deficit up to _FULL_DEFICIT either way, and from there a slow logarithm."""
    size = np.abs(deficit)
    beyond = _TAIL * np.log1p(np.maximum(size - _FULL_DEFICIT, 0) / _TAIL)
    return np.asarray(np.copysign(np.minimum(size, _FULL_DEFICIT) + beyond, deficit))


@dataclass(frozen=True)
class Contrast:
    """The evidence of some pairs. Arrays are (pairs, sides) unless they say otherwise."""

    layout: Layout
    templates: Templates
    spectra: Array
    """(pairs, frequencies), of the later stack, with unit noise."""
    table: Array
    """(pairs, sides, shifts): the match u at each of `shifts_s`."""
    scale: Array
    """One over the noise of a match, with the sources' and the reference's share."""
    expected: Array
    """M."""
    best: Array
    """The highest log-likelihood at any shift or phase, and at least that of no waves."""
    floor_rad: Array

    @classmethod
    def of(
        cls,
        layout: Layout,
        templates: Templates,
        after: Stack,
        before_weight: Array,
        strength: Array,
        floor_rad: Array,
        heading_deg: Array | None = None,
        is_neutral: Array | None = None,
        new_wave_power: Array | float = 0.0,
    ) -> "Contrast":
        """`templates` are from before the change. `strength` is a single tick's usual match.

        `heading_deg` is the way in which each side's waves travel. With it, the (pairs,) that are
        neutral say how strong the noise from each direction is. `new_wave_power` is (pairs,).
        """
        if heading_deg is None or is_neutral is None:
            heading_deg = np.zeros_like(strength)
            is_neutral = np.zeros(len(strength), bool)
        spectra = layout.spectra(after.traces / np.sqrt(after.weight)[:, None])
        reach = _reach(layout)
        table = np.empty((len(spectra), 2, 2 * reach + 1), np.float32)
        for rows in in_chunks(layout.rows):
            cross = spectra[rows, None] * templates.spectra[rows].conj()
            circle = fft.irfft(cross, _OVERSAMPLING * layout.size) * _OVERSAMPLING
            table[rows] = np.concatenate([circle[..., -reach:], circle[..., : reach + 1]], axis=2)
        peak = np.maximum(table.max(axis=2), -table.min(axis=2))
        unshifted = np.abs(templates.match(layout, spectra))
        expected = strength * np.sqrt(after.weight)[:, None]
        expected *= amplitudes(peak, expected, heading_deg, is_neutral[:, None])
        signal = np.maximum(peak**2 - _NOISE_PEAK_SNR**2, np.minimum(peak, expected) ** 2)
        noise = (1 + after.weight / before_weight + new_wave_power)[:, None]
        scale = (1 / np.sqrt(noise + floor_rad**2 * signal)).astype(np.float32)
        near = round(_NEAR_PERIODS * _OVERSAMPLING * layout.lag_windows.rate_hz * _middle_s(layout))
        is_displaced = peak > np.abs(table[..., max(reach - near, 0) : reach + near + 1]).max(
            axis=2
        )
        scale = np.where(is_displaced, np.minimum(scale, _MOST_DISPLACED_SNR / peak), scale)
        table *= scale[..., None]
        expected = np.maximum(expected * scale, LEAST_EXPECTATION).astype(np.float32)
        best = np.maximum(log_likelihood(np.maximum(peak, unshifted) * scale, expected), 0)
        return cls(layout, templates, spectra, table, scale, expected, best, floor_rad)

    def with_more_noise(self, variance_factor: float) -> "Contrast":
        """The same data, with every variance that many times larger."""
        shrink = np.float32(variance_factor**-0.5)
        table = self.table * shrink
        expected = self.expected * shrink
        peak = np.maximum(np.abs(table).max(axis=2), np.abs(self.unshifted) * shrink)
        best = np.maximum(log_likelihood(peak, expected), 0)
        return replace(self, table=table, scale=self.scale * shrink, expected=expected, best=best)

    @property
    def step_s(self) -> float:
        """The spacing of `shifts_s`."""
        return 1 / (_OVERSAMPLING * self.layout.lag_windows.rate_hz)

    @property
    def shifts_s(self) -> Array:
        """The shifts of the table, from negative to positive."""
        reach = _reach(self.layout)
        return np.arange(-reach, reach + 1) * self.step_s

    @cached_property
    def period_s(self) -> float:
        """The period that carries most of the evidence."""
        omega = np.average(self.templates.omega, weights=self.expected**2)
        return float(2 * np.pi / omega)

    @cached_property
    def unshifted(self) -> Array:
        """The complex match without a shift."""
        return np.asarray(self.templates.match(self.layout, self.spectra) * self.scale)

    @cached_property
    def unchanged(self) -> Array:
        """The `score` if nothing has changed."""
        return self.score(self.layout.rows, self.unshifted.real[..., None])[..., 0]

    def shifted(self, rows: Array, shift_s: Array) -> Array:
        """The complex match at (rows, sides) shifts."""
        turn = np.exp(1j * self.layout.omega * shift_s[..., None].astype(np.float32))
        cross = self.spectra[rows, None] * self.templates.spectra[rows].conj() * turn
        return np.asarray(cross.sum(axis=2) * (2 / self.layout.size) * self.scale[rows])

    def at(self, rows: Array, shift_s: Array) -> Array:
        """The match u at shifts that broadcast to (rows, sides, trials). It is 0 off the table."""
        last = self.table.shape[2] - 1
        place = np.broadcast_to(shift_s / self.step_s + last / 2, (len(rows), 2, shift_s.shape[-1]))
        whole = np.clip(place.astype(int), 1, last - 2)
        x = (place - whole).astype(np.float32)
        start = (2 * rows[:, None, None] + np.arange(2)[:, None]) * (last + 1) + whole
        before, left, right, beyond = (self.table.take(start + k) for k in (-1, 0, 1, 2))
        # Lagrange's cubic through the four points.
        inner = (x + 1) * (x - 2) * ((x - 1) * left - x * right) / 2
        outer = x * (x - 1) * ((x + 1) * beyond - (x - 2) * before) / 6
        return np.asarray((inner + outer) * (np.abs(x - 1 / 2) <= 1))

    def score(self, rows: Array, match: Array, amplitude: Array | float = 1.0) -> Array:
        """The robust log-likelihood of (rows, sides, trials) matches, up to a constant per side.

        `amplitude` is the share of their usual size that the waves should have.
        """
        expected = self.expected[rows, :, None] * amplitude
        return self.score_of(rows, log_likelihood(match, expected))

    def score_of(self, rows: Array, likelihood: Array) -> Array:
        """The same, from (rows, sides, trials) log-likelihoods."""
        deficit = softened(self.best[rows, :, None] - likelihood)
        return -deficit

    def gain(self, rows: Array, match: Array, amplitude: Array | float = 1.0) -> Array:
        """(rows, trials): how much likelier those matches make each pair than no change does."""
        score = self.score(rows, match, amplitude)
        return np.asarray((score - self.unchanged[rows, :, None]).sum(axis=1))

    def by_frequency(self, rows: Array) -> tuple[Array, Array]:
        """Angular frequencies, and the (rows, sides, those) parts that sum to `unshifted`."""
        omega = self.layout.omega
        shortest_s, longest_s = self.layout.lag_windows.bands_s[0]
        edges = 2 * np.pi / np.geomspace(longest_s, shortest_s, _SPECTRAL_BINS)
        starts = np.union1d([0], np.minimum(np.searchsorted(omega, edges), len(omega) - 1))
        cross = self.spectra[rows, None] * self.templates.spectra[rows].conj()
        parts = np.add.reduceat(cross, starts, axis=2) * (2 / self.layout.size)
        middles = (omega[starts] + omega[np.append(starts[1:], len(omega)) - 1]) / 2
        return np.clip(middles, edges[0], edges[-1]), parts * self.scale[rows, :, None]


def _middle_s(layout: Layout) -> float:
    return float(np.sqrt(np.prod(layout.lag_windows.bands_s[0])))


def _reach(layout: Layout) -> int:
    return round(_SEARCHED_SHARE * _OVERSAMPLING * layout.lag_windows.max_lag_samples)
