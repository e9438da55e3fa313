"""Follow every station's clock, tick by tick."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.clock.jumps import Jump, Testimony, find_jump, locate_step
from noisemon.science.clock.layout import Layout
from noisemon.science.clock.memory import NEVER, Memory
from noisemon.science.clock.templates import at_zero, make_templates, matched

SCALES = np.array([2, 8, 32])
"""The decay times, in ticks, of the running evidence that starts a search for a jump."""

_TRIGGER_SNR = 5.5
_LEAST_REFERENCE = 2
_CHUNK = 256

Fetch = Callable[[int, Array], tuple[Array, Array]]
"""From a tick and rows of pairs to their (pairs, lags) traces and the share they cover."""


@dataclass(frozen=True)
class Change:
    """From `tick` on, the station has this error and sign. It had `was_sign` before."""

    station: int
    tick: int
    error_s: float
    sign: int
    was_sign: int
    snr: float


class Monitor:
    """Each tick is matched against a reference that it is not yet part of, and then joins it.

    Known errors are taken out first, so the reference stays sharp through a fault. It stops
    growing at `reference_ticks`, so that it cannot follow a drift.
    """

    def __init__(
        self, layout: Layout, memory: Memory, fetch: Fetch, reference_ticks: float, day_ticks: int
    ) -> None:
        self.layout, self.memory, self.fetch = layout, memory, fetch
        self.reference_ticks, self.day_ticks = reference_ticks, day_ticks
        self.every = np.arange(len(layout.a))

    @property
    def now(self) -> int:
        return int(self.memory.tick.max())

    def place(self, tick: int) -> int:
        return tick % len(self.memory.tick)

    def holds(self, tick: int) -> bool:
        return bool(self.memory.tick[self.place(tick)] == tick)

    def strength(self, rows: Array) -> Array:
        """The usual signal-to-noise ratio of one tick's match, as (pairs, sides)."""
        m = self.memory
        return np.asarray(
            np.maximum(m.strength_sum[rows], 0) / np.maximum(m.strength_weight[rows, None], 1)
        )

    def known(self, tick: int, rows: Array) -> tuple[Array, Array]:
        """The shift and the sign that the pairs are believed to have had."""
        a, b, k = self.layout.a[rows], self.layout.b[rows], self.place(tick)
        error_s, sign = self.memory.error_s[k], self.memory.sign[k]
        return error_s[b] - error_s[a], sign[a] * sign[b]

    def advance(self, tick: int) -> None:
        """Open a new tick. Those that leave the ring go into their day's sums."""
        m = self.memory
        for k in np.flatnonzero((m.tick > NEVER) & (m.tick <= tick - len(m.tick))).tolist():
            self._retire(k)
        fading = np.exp(-np.clip(tick - self.now, 0, 1000) / SCALES).astype(np.float32)
        m.evidence *= fading[:, None, None]
        m.evidence_variance *= fading[:, None] ** 2
        k = self.place(tick)
        m.tick[k], m.error_s[k], m.sign[k] = tick, m.track_s, m.track_sign

    def _retire(self, k: int) -> None:
        m = self.memory
        first = m.tick[k] // self.day_ticks * self.day_ticks
        day = first // self.day_ticks % len(m.day_tick)
        sums = m.day_match, m.day_power, m.day_error, m.day_weight
        match, power = (x[k] * self.current(slice(k, k + 1))[0] for x in (m.match, m.power))
        weight = self.layout.total(power.sum(axis=1), power.sum(axis=1))
        for total, value in zip(sums, (match, power, weight * m.error_s[k], weight), strict=True):
            total[day] = value + total[day] * (m.day_tick[day] == first)
        m.day_tick[day], m.tick[k] = first, NEVER
        m.share[k] = m.in_reference[k] = m.match[k] = m.power[k] = 0

    def absorb(self, tick: int) -> None:
        """Take in those pairs of a tick in the ring that have not been seen yet."""
        m, k = self.memory, self.place(tick)
        rows = self.every[m.share[k] == 0]
        traces, share = self._unit_traces(tick, rows)
        rows, traces, share = rows[share > 0], traces[share > 0], share[share > 0]
        m.share[k, rows] = share
        votes = np.zeros((len(self.every), len(self.layout.omega)), np.complex64)
        for part in (
            np.array_split(np.arange(len(rows)), len(rows) // _CHUNK + 1) if len(rows) else ()
        ):
            votes[rows[part]] = self._measure(tick, rows[part], traces[part])
        variance = np.isin(self.every, rows) * m.power[k].sum(axis=1)
        m.evidence += fft.irfft(self.layout.total(votes.conj(), votes), self.layout.size)
        m.evidence_variance += self.layout.total(variance, variance)

    def _unit_traces(self, tick: int, rows: Array) -> tuple[Array, Array]:
        traces, share = self.fetch(tick, rows)
        traces = traces / np.abs(traces).max(axis=1, keepdims=True, initial=1e-30)
        rms = np.sqrt(np.mean(traces**2, axis=1))
        return traces / np.maximum(rms, 1e-9)[:, None], share * (rms > 0)

    def _measure(self, tick: int, rows: Array, traces: Array) -> Array:
        """Record the matches, add to the reference, and return the weighted cross-spectra."""
        m, layout, k = self.memory, self.layout, self.place(tick)
        spectra, root = layout.spectra(traces, *self.known(tick, rows)), np.sqrt(m.share[k, rows])
        colour = np.mean(np.abs(spectra) ** 2, axis=0)
        m.colour += (colour - m.colour) / np.float32(min(m.weight.max() + 1, 50))
        templates = make_templates(layout, rows, m.reference[rows], m.weight[rows], m.colour)
        cross = matched(layout, spectra[:, None], templates.spectra)
        ready = (m.weight[rows] >= _LEAST_REFERENCE - 0.5)[:, None]
        fresh = ready & (m.strength_weight[rows, None] == 0)
        m.strength_sum[rows] += fresh * np.minimum(templates.promise, 3)
        m.strength_weight[rows] += fresh[:, 0]
        z, expected = at_zero(layout, cross), self.strength(rows) * root[:, None] * ready
        m.match[k, rows], m.power[k, rows] = expected * z, expected**2
        m.omega[rows], m.lag_s[rows] = templates.omega, templates.lag_s
        keep = 1 - 1 / np.clip(m.weight[rows], 12, 480)
        m.strength_sum[rows] = m.strength_sum[rows] * keep[:, None] + ready * root[:, None] * z.real
        m.strength_weight[rows] = m.strength_weight[rows] * keep + ready[:, 0] * root**2
        m.in_reference[k, rows] = growing = m.weight[rows] < self.reference_ticks
        m.reference[rows[growing]] += layout.traces(spectra[growing]) * root[growing, None]
        m.weight[rows] += growing * root**2
        return np.asarray((cross * expected[..., None].astype(np.float32)).sum(axis=1))

    def find_changes(self) -> list[Change]:
        """Search the stations whose running evidence peaks away from what is believed of them."""
        changes = []
        suspicion = self._suspicion()
        for station in np.argsort(-suspicion)[: np.count_nonzero(suspicion)][:20].tolist():
            if self._suspicion(station) and (found := self._search(station)):
                changes.append(self._accept(station, *found))
        return changes

    def step_to(self, station: int, error_s: float) -> Change:
        """Date a step too small for `find_changes`, which the phases of the matches have shown."""
        ticks = self._recent(station)[-max(self.day_ticks // 2, 2) :]
        said, sign = self._testimony(station, ticks), self.memory.track_sign[station]
        return self._accept(station, ticks, locate_step(self.layout, said, error_s, sign))

    def invert(self, station: int) -> None:
        """Take the station's polarity to have been the opposite all along."""
        m = self.memory
        m.reference[self.layout.pairs_of(station)] *= -1
        for signs in (m.sign, m.track_sign, m.inverted):
            signs[..., station] *= -1

    def restart(self, station: int, tick: int) -> None:
        """From now on, the station's rolling stacks begin at this tick."""
        m, rows = self.memory, self.layout.pairs_of(station)
        m.changed[station] = tick
        m.day_error[:, station] = m.day_weight[:, station] = 0
        m.day_match[:, rows] = m.day_power[:, rows] = 0

    def current(self, places: Array | slice) -> Array:
        """(ticks, pairs, 1): whether a place of the ring is later than both stations' changes."""
        m, layout = self.memory, self.layout
        return np.asarray(
            m.tick[places, None] >= np.maximum(m.changed[layout.a], m.changed[layout.b])
        )[..., None]

    def _recent(self, station: int) -> list[int]:
        """The ticks of the ring in which the station was measured, or else the newest."""
        m = self.memory
        measured = m.power[:, self.layout.pairs_of(station)].any(axis=(1, 2))
        return sorted(m.tick[measured].tolist()) or [self.now]

    def _suspicion(self, stations: int | slice = slice(None)) -> Array:
        m = self.memory
        evidence, noise = m.evidence[:, stations], np.sqrt(m.evidence_variance[:, stations]) + 1e-6
        best = np.maximum(evidence.max(axis=-1), -evidence.min(axis=-1)) / noise
        doubtful = (best > _TRIGGER_SNR) & (evidence[..., 0] / noise < 0.75 * best)
        return np.asarray((best * doubtful).max(axis=0))

    def _search(self, station: int) -> tuple[list[int], Jump] | None:
        """Look back further for as long as the onset may lie before the ticks examined."""
        m, found = self.memory, None
        rows = self.layout.pairs_of(station)
        recent = self._recent(station)
        spare = (
            m.weight[rows].max() - _LEAST_REFERENCE
            if m.weight[rows].max() < len(m.tick) * 2
            else np.inf
        )
        most = int(min(len(recent), max(0.7 * spare, 3)))
        for length in sorted({min(n, most) for n in (6, 24, len(m.tick))} - {0}):
            ticks = recent[-length:]
            said = self._testimony(station, ticks)
            jump = find_jump(
                self.layout,
                said,
                m.track_s[station],
                m.track_sign[station],
                min(3, self.day_ticks // 4 + 1),
            )
            if jump and self._is_to_blame(station, ticks, said, jump):
                found = ticks, jump
                if jump.first > 0:
                    break
        return found

    def _testimony(self, station: int, ticks: list[int]) -> Testimony:
        """The ticks are taken out of the reference first, or they would match their own noise."""
        m, layout, rows = self.memory, self.layout, self.layout.pairs_of(station)
        places = [self.place(tick) for tick in ticks]
        spectra = np.stack([self._spectra(tick, rows) for tick in ticks])
        root = np.sqrt(m.share[places][:, rows])
        inside = root * m.in_reference[places][:, rows]
        reference = m.reference[rows] - layout.traces(
            (spectra * inside[..., None].astype("f4")).sum(axis=0)
        )
        weight = m.weight[rows] - (inside**2).sum(axis=0)
        templates = make_templates(layout, rows, reference, weight, m.colour).spectra
        expected = (self.strength(rows) * (root * (weight >= _LEAST_REFERENCE - 0.5))[..., None])[
            ..., None
        ]
        mirrors = templates.conj() * np.exp(
            -2j * layout.omega * layout.lag_windows.max_lag_samples / layout.lag_windows.rate_hz
        )
        cross, mirrored = (
            (matched(layout, spectra[:, :, None], each.astype("c8")) * expected).sum(axis=2)
            for each in (templates, mirrors)
        )
        is_a = layout.a[rows] == station
        cross[:, is_a] = cross[:, is_a].conj()
        own = m.sign[places, station, None] * np.exp(
            -1j * layout.omega * m.error_s[places, station, None]
        )
        return Testimony(
            cross=cross * own[:, None],
            held=at_zero(layout, cross).real,
            mirrored=at_zero(layout, mirrored).real,
            power=(expected**2).sum(axis=(2, 3)),
            partners=np.where(is_a, layout.b[rows], layout.a[rows]),
        )

    def _spectra(self, tick: int, rows: Array) -> Array:
        return self.layout.spectra(self._unit_traces(tick, rows)[0], *self.known(tick, rows))

    def _is_to_blame(self, station: int, ticks: list[int], said: Testimony, jump: Jump) -> bool:
        """The opposite jump of its chief witness must explain less, and the witnesses must still
        agree among themselves: if the noise field has turned, every pair moves."""
        m, layout = self.memory, self.layout
        chief = int(said.partners[jump.support.argmax()])
        other = self._testimony(chief, ticks)
        error_s = m.track_s[chief] - (jump.error_s - m.track_s[station])
        sign = m.track_sign[chief] * jump.sign * m.track_sign[station]
        margin = jump.support.sum() - other.support(layout, jump.first, error_s, sign).sum()
        power = (
            said.power[jump.first :, said.partners != chief].sum()
            + other.power[jump.first :, other.partners != station].sum()
        )
        if power > 1 and margin * jump.amplitude < 4:
            return False
        among = np.isin(layout.a, said.partners) | np.isin(layout.b, said.partners)
        among &= (layout.a != station) & (layout.b != station)
        places = [self.place(tick) for tick in ticks[jump.first :]]
        match, expected = (x[places][:, among].sum(axis=(0, 2)) for x in (m.match, m.power))
        clear = expected > 25
        steady = (match.real > 0.7 * np.abs(match)) & (match.real > 0.25 * expected)
        return bool(not clear.any() or steady[clear].mean() >= 0.3)

    def _accept(self, station: int, ticks: list[int], jump: Jump) -> Change:
        """Measure the ticks since the onset again, and move them in the reference."""
        m, layout, rows = self.memory, self.layout, self.layout.pairs_of(station)
        onset, was_sign = ticks[jump.first], int(m.track_sign[station])
        later = sorted(m.tick[m.tick >= onset].tolist())
        for tick in later:
            k = self.place(tick)
            inside = np.sqrt(m.share[k, rows]) * m.in_reference[k, rows]
            m.reference[rows] -= layout.traces(self._spectra(tick, rows)) * inside[:, None]
            m.weight[rows] -= inside**2
            root = np.sqrt(m.share[k, rows]) * m.power[k, rows].any(axis=1)
            m.strength_sum[rows] -= (
                root[:, None] * m.match[k, rows].real / np.sqrt(m.power[k, rows] + 1e-12)
            )
            m.strength_weight[rows] = np.maximum(m.strength_weight[rows] - root**2, 1)
        error_s = jump.error_s
        m.track_s[station], m.track_sign[station] = error_s, jump.sign
        self.restart(station, onset)
        for tick in later:
            k = self.place(tick)
            m.error_s[k, station], m.sign[k, station] = error_s, jump.sign
            if len(seen := rows[m.share[k, rows] > 0]):
                self._measure(tick, seen, self._unit_traces(tick, seen)[0])
        involved = np.union1d(layout.a[rows], layout.b[rows])
        m.evidence[:, involved] = m.evidence_variance[:, involved] = 0
        return Change(station, onset, error_s, jump.sign, was_sign, jump.snr)
