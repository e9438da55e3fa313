"""How clearly a station's correlations show the signal that they had before."""

import numpy as np

from noisemon.analyses.health.nearest_pairs import nearest_pairs
from noisemon.pipeline.correlation.again import correlate_restamped
from noisemon.science.arrays import Array
from noisemon.science.corrections import Corrections
from noisemon.science.robust import robust_sigma
from noisemon.store.project import Project
from noisemon.times import DAY, SECOND

_PAIRS = 8
"""More pairs would add signal, but ever less of it, since they are longer."""

_REFERENCE_NS = 5 * DAY
"""A longer reference would be cleaner, but take longer to read and be of other weather."""

_MIN_RECORDED_SHARE = 0.75
"""A pair needs data for this share of the stack, or their lack would pass for a lack of signal."""

# These only keep traces that are all zero from being divided by zero.
_LEAST_CHANCE = 1e-30
_LEAST_DEVIATION = 1e-300


def signal_score(
    project: Project,
    station: str,
    end_ns: int,
    length_ns: int,
    reference_end_ns: int,
    error_ns: int = 0,
) -> float:
    """The `match_score` of a stack of the station's nearest pairs, or NaN if it has no data.

    The stack is `length_ns` long and ends at `end_ns`. It is compared with the surface waves of
    the days before `reference_end_ns`. With `error_ns`, the stack is made again from the archive,
    as if the station stamped its samples that much too late.
    """
    stacks = project.stacks()
    own_pairs = stacks.pairs.rows(stacks.pairs.touching([station]))
    ids = nearest_pairs(own_pairs, _PAIRS).get(station)
    if ids is None:
        return np.nan
    corrections = _small_corrections(project, station)
    reference_start_ns = reference_end_ns - _REFERENCE_NS
    start_ns = end_ns - length_ns
    if error_ns:
        pairs = stacks.pairs.of(ids)
        sums = correlate_restamped(project, pairs, {station: error_ns}, start_ns, end_ns, end_ns)
    else:
        sums = stacks.stack(start_ns, end_ns, ids, corrections)
    recent = sums.aligned(ids)
    reference = stacks.stack(reference_start_ns, reference_end_ns, ids, corrections).aligned(ids)

    zz = stacks.components.index("ZZ")
    recorded = recent.seconds[:, zz] * SECOND >= _MIN_RECORDED_SHARE * length_ns
    usable = recorded & (reference.slots[:, zz] > 0)
    if not usable.any():
        return np.nan
    in_signal = stacks.lag_windows.signal_mask(stacks.pairs.of(ids).distance_km)
    return match_score(recent.mean()[usable, zz], reference.mean()[usable, zz], in_signal[usable])


def _small_corrections(project: Project, station: str) -> Corrections:
    """The known corrections, but for those that keep this station's hours out of the stacks.

    The clock job does that to a station that has lost its signal, which is what is to be measured.
    """
    max_lag_s = project.stacks().lag_windows.lags_s[-1]
    corrections = project.results.corrections()
    own = corrections.by_station[station]
    own[:] = [each for each in own if each.sign != 0 and abs(each.offset_s) < max_lag_s]
    return corrections


def match_score(traces: Array, references: Array, in_signal: Array) -> float:
    """How well the traces match their references within a mask, in standard deviations of chance.

    All three are (pairs, lags). The match is their cross-correlation, summed over the pairs, at
    no shift, and chance is its scatter over all shifts. A reversed polarity matches as well as a
    right one.
    """
    expected = _standardised(references) * in_signal
    cross_spectra = np.fft.rfft(_standardised(traces)) * np.fft.rfft(expected).conj()
    match_by_shift = np.fft.irfft(cross_spectra.sum(axis=0), traces.shape[1])
    chance = max(float(robust_sigma(match_by_shift)), _LEAST_CHANCE)
    return float(abs(match_by_shift[0]) / chance)


def _standardised(traces: Array) -> Array:
    """Each trace over its standard deviation, in float64, so that all pairs weigh the same."""
    traces = traces.astype(float)
    deviation = np.maximum(traces.std(axis=1, keepdims=True), _LEAST_DEVIATION)
    return np.asarray(traces / deviation)
