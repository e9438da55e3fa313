import numpy as np
import pytest

from noisemon.science.angles import wrap_signed_deg
from noisemon.science.diagnosis.self_calibration import BandMatches, Lack, solve_phases
from noisemon.simulate.sensor import Sensor
from tests.analyses.diagnosis.support import all_pairs
from tests.science.diagnosis.planted_waves import stack, white

LAYOUT = all_pairs(7)
FREQUENCY_HZ = np.maximum(LAYOUT.omega / (2 * np.pi), 1e-6)


def solved(gains, anchors=range(7), seed=0, absent=()):
    """`gains` gives, by station, what multiplies its spectrum."""
    rng = np.random.default_rng(seed)
    gain = np.ones((LAYOUT.stations, len(FREQUENCY_HZ)), complex)
    for station, own in gains.items():
        gain[station] = own
    recent = stack(LAYOUT, 24, rng, gain[LAYOUT.a].conj() * gain[LAYOUT.b])
    for part in recent:
        part[LAYOUT.touching(LAYOUT.mask(absent))] = 0
    matches = BandMatches.of(LAYOUT, recent, stack(LAYOUT, 120, rng), white(LAYOUT), floor_rad=0)
    return solve_phases(LAYOUT, matches, LAYOUT.mask(list(anchors)))


def sensor_phase_rad(frequency_hz):
    return np.angle(Sensor(corner_s=10).response(frequency_hz) / Sensor().response(frequency_hz))


def test_another_sensor_a_reversal_and_a_delay_each_have_their_analytic_phases():
    delay = np.exp(-1j * LAYOUT.omega * 1.5)
    phases = solved({1: np.exp(1j * sensor_phase_rad(FREQUENCY_HZ)), 3: -1, 6: delay})
    truth_deg = np.zeros(phases.phase_deg.shape)
    truth_deg[1] = np.degrees(sensor_phase_rad(1 / phases.period_s[1]))
    truth_deg[3] = 180
    truth_deg[6] = -360 * 1.5 / phases.period_s[6]
    assert (np.abs(wrap_signed_deg(phases.phase_deg - truth_deg)) < 3.5 * phases.sigma_deg).all()
    assert phases.sigma_deg.max() < 10


def test_the_sigmas_are_those_of_the_scatter():
    trials = [solved({}, seed=seed) for seed in range(8)]
    scores = [each.phase_deg / each.sigma_deg for each in trials]
    assert np.std(scores) == pytest.approx(1, abs=0.25)


def test_a_trusted_minority_is_the_zero():
    phases = solved(dict.fromkeys(range(5), 1j), anchors=[5, 6])
    assert phases.phase_deg.mean(axis=1) == pytest.approx([90] * 5 + [0] * 2, abs=5)


def test_a_band_without_a_phase_says_why():
    phases = solved({0: FREQUENCY_HZ > 1 / 9}, absent=[2])
    assert phases.lack[0].tolist() == [None] * 3 + [Lack.SIGNAL] * 4
    assert set(phases.lack[2]) == {Lack.DATA}
    assert (np.isnan(phases.phase_deg) == phases.lack.astype(bool)).all()
    assert set(solved({0: 0}, anchors=[0]).lack[1]) == {Lack.ANCHOR}
