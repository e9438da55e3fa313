"""A cheap and lenient search for the stations and times at which something may have changed.

It only saves work: what it lets through is examined in full, and what it stops is not.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.diagnosis.levels import Levels
from noisemon.science.diagnosis.likelihood import (
    AMPLITUDE_SCATTER,
    LEAST_EXPECTATION,
    log_likelihood,
)
from noisemon.science.diagnosis.scatter import source_share

SUSPECT_SIGMAS = 3.5
"""A lower score is not examined. No examination gives a verdict on less than about five."""

_SCATTERED_SIGMAS = 4.5
"""The causes that only scatter the phases are the rarer ones, and need more."""

_FADED_SIGMAS = 3.0
"""The same for a match that has gone. Waves that are found elsewhere double its evidence."""

_MOST_FOR_PRESENCE = 0.7

_DENSE_ONSETS = 8
_SPARSE_ONSETS = 12
"""So many of the newest onsets are tried, and so many more that lie ever further apart."""

_LEAST_COMMON_AMPLITUDE = 0.5
"""When all matches weaken together the sources have, but only down to this share."""

_LEVEL_SIGMAS = 2.3
"""The rms over the bands of a step in level that is examined."""

_MOST_BAND_SIGMAS = 6
"""One band cannot carry the score alone."""

_LEVEL_AGES_DAYS = (1 / 4, 1 / 2, 1)
"""No verdict on a level is given sooner than the first."""

_TINY = 1e-9


class Symptom(IntEnum):
    """What a screening has seen. Each has an onset of its own."""

    TURNED = 0
    """The phases of both sides have turned the same way."""
    SCATTERED = 1
    """They have turned any way."""
    FADED = 2
    LEVEL = 3


class Suspicion(NamedTuple):
    """The station may have changed at the start of that tick. The score is in sigmas."""

    station: int
    onset: int
    score: float
    symptom: Symptom


def changed_matches(
    layout: Layout, blocks: Blocks, strength: Array, floor_rad: Array, day_ticks: int
) -> list[Suspicion]:
    """The stations whose matches, from some block on, are not what they should be.

    `strength` and `floor_rad` are (pairs, sides). An onset is chosen without the floors, which
    would make a longer span look as good as the right one.
    """
    spans = np.geomspace(_DENSE_ONSETS, max(len(blocks), _DENSE_ONSETS), _SPARSE_ONSETS)
    spans = np.union1d(np.arange(1, _DENSE_ONSETS), spans.round().astype(int))
    since = blocks.to_the_end().only(len(blocks) - spans[spans <= len(blocks)][::-1])
    weight = since.weight[..., None]
    snr = since.match / np.sqrt(weight + _TINY)
    expected = strength[:, None] * np.sqrt(weight)
    share = source_share((since.stop - since.first) / day_ticks)[:, None]
    variance = 1 + share * (floor_rad[:, None] * np.abs(snr)) ** 2
    size = np.minimum(expected, np.abs(snr) + 1)

    def turned(variance: Array | float) -> Array:
        weights = size / variance
        total = (weights * snr.imag).sum(axis=2)
        noise = np.sqrt(layout.at_both((weights * size).sum(axis=2)) + _TINY)
        return np.asarray(np.abs(layout.total(-total, total)) / noise)

    def scattered(variance: Array | float) -> Array:
        """The excess of chi-square over its n degrees, as sqrt(2 chi^2) - sqrt(2 n - 1)."""
        chi_square = layout.at_both((snr.imag**2 / variance * (expected > 1)).sum(axis=2))
        degrees = layout.at_both((expected > 1).sum(axis=2))
        return np.asarray(np.sqrt(2 * chi_square) - np.sqrt(np.maximum(2 * degrees - 1, 0)))

    faded, absent = _fading(layout, snr, expected, np.sqrt(variance))
    found = [
        *_suspicions(Symptom.TURNED, turned(variance), turned(1.0), since.first, SUSPECT_SIGMAS),
        *_suspicions(
            Symptom.SCATTERED, scattered(variance), scattered(1.0), since.first, _SCATTERED_SIGMAS
        ),
        *_suspicions(Symptom.FADED, faded, absent, since.first, _FADED_SIGMAS),
    ]
    return [_after_any_gap(layout, blocks, each) for each in found]


def _after_any_gap(layout: Layout, blocks: Blocks, suspicion: Suspicion) -> Suspicion:
    """A gap says nothing, so a change within one is dated to the first data after it."""
    has_data = blocks.weight[layout.pairs_of(suspicion.station)].sum(axis=0) > 0
    later = blocks.first[has_data & (blocks.first >= suspicion.onset)]
    return suspicion._replace(onset=int(later[0])) if len(later) else suspicion


def _fading(layout: Layout, snr: Array, expected: Array, noise: Array) -> tuple[Array, Array]:
    """(stations, blocks): how many sigmas say that the waves are gone, and evidence for when."""
    common = _amplitude_elsewhere(layout, snr, expected)
    against = []
    absent = []
    for end in (layout.a, layout.b):
        size = expected * common[end, :, None]
        present = log_likelihood(snr.real / noise, np.maximum(size / noise, LEAST_EXPECTATION))
        # Pairs that still match say little: their partners may share the station's fault.
        against.append(-np.minimum(present.sum(axis=2), _MOST_FOR_PRESENCE))
        # With a fixed size, the log-likelihood of no waves is M^2 / 2 - M u, which adds up in time.
        absence = (size * (size / 2 - snr.real)).sum(axis=2)
        absent.append(absence * (absence.max(axis=1, keepdims=True) > _MOST_FOR_PRESENCE))
    return np.sqrt(2 * np.maximum(layout.total(*against), 0)), layout.total(*absent)


def _amplitude_elsewhere(layout: Layout, snr: Array, expected: Array) -> Array:
    """(stations, blocks): the size of all other stations' matches over their expectation."""
    weights = expected / (1 + (AMPLITUDE_SCATTER * expected) ** 2)
    measured = (weights * np.abs(snr)).sum(axis=2)
    usual = (weights * expected).sum(axis=2)
    # The ones are the prior, which is all that a lone pair has.
    ratio = (measured.sum(axis=0) - layout.at_both(measured) + 1) / (
        usual.sum(axis=0) - layout.at_both(usual) + 1
    )
    return np.asarray(np.clip(ratio, _LEAST_COMMON_AMPLITUDE, 1))


def changed_levels(levels: Levels, ticks: Array) -> list[Suspicion]:
    """The stations whose level has stepped against their partners'. `ticks` are the ring's.

    Each step is named when it is a quarter, a half and a whole day old. After a long outage, the
    level before it is taken to have been the usual one.
    """
    day_ticks = levels.day_ticks
    reach = max(round(_LEVEL_AGES_DAYS[0] * day_ticks), 1)
    spans = sorted({max(round(days * day_ticks), 1) for days in _LEVEL_AGES_DAYS})
    places = np.arange(max(len(ticks) - spans[-1] - reach, 0), len(ticks))
    anomaly_db = _despiked(levels.anomaly_db)
    before_db, before = _mean_between(anomaly_db, np.maximum(places - reach, 0), places)
    after_db, after = _mean_between(anomaly_db, places, np.minimum(places + reach, len(ticks)))
    sigma_db = np.where(
        before > 0, levels.daily_sigma_db[:, None], levels.lasting_sigma_db[:, None]
    )
    squares = ((after_db - before_db) / sigma_db) ** 2 * (after > 0)
    score = np.sqrt(np.minimum(squares, _MOST_BAND_SIGMAS**2).mean(axis=2))
    # A step begins with a tick that has data, and needs more than one to be told from a spike.
    has_data = np.isfinite(anomaly_db[:, places]).any(axis=2)
    evidence = (squares * after).sum(axis=2) * has_data
    steepest = evidence >= ndimage.maximum_filter1d(evidence, reach | 1, axis=1)
    is_due = np.isin(len(ticks) - places, spans)
    found = np.argwhere(steepest & has_data & is_due & (score > _LEVEL_SIGMAS)).tolist()
    return [
        Suspicion(station, int(ticks[places[k]]), float(score[station, k]), Symptom.LEVEL)
        for station, k in found
    ]


def _mean_between(values: Array, first: Array, stop: Array) -> tuple[Array, Array]:
    """The means of (stations, ticks, bands) values over spans of ticks, or 0, and their counts."""
    known = np.isfinite(values)
    at_start = ((0, 0), (1, 0), (0, 0))
    totals = np.cumsum(np.pad(np.where(known, values, 0), at_start), axis=1)
    counts = np.cumsum(np.pad(known, at_start), axis=1)
    count = counts[:, stop] - counts[:, first]
    return (totals[:, stop] - totals[:, first]) / np.maximum(count, 1), count


def _despiked(values: Array) -> Array:
    """The running median of three along the second axis. It keeps a step where it is."""
    earlier = values[:, :-2]
    later = values[:, 2:]
    middle = np.clip(values[:, 1:-1], np.minimum(earlier, later), np.maximum(earlier, later))
    despiked = values.copy()
    despiked[:, 1:-1] = np.where(np.isnan(middle), values[:, 1:-1], middle)
    return despiked


def _suspicions(
    symptom: Symptom, score: Array, evidence: Array, onsets: Array, least: float
) -> list[Suspicion]:
    """`score` and `evidence` are (stations, onsets). The first decides whether, the second when."""
    best = score.max(axis=1)
    # Of equal onsets the last is taken, since a gap says nothing.
    onset = onsets[::-1][evidence[:, ::-1].argmax(axis=1)]
    stations = np.flatnonzero(best > least).tolist()
    return [Suspicion(i, int(onset[i]), float(best[i]), symptom) for i in stations]
