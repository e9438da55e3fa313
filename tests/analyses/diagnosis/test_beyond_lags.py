"""Noise reaches four stations 3 s apart. XX.B stamps it 1.5 h late, and XX.D 25 h early."""

import numpy as np
import pytest

from noisemon.analyses.diagnosis import beyond_lags
from noisemon.analyses.diagnosis.beyond_lags import search_beyond_lags
from noisemon.science.filters import bandpass
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import HOUR
from tests.support import backfilled
from tests.waves import FAST, describe, make_trace, save

ERRORS_S = {"XX.A": 0, "XX.B": 5400.2, "XX.C": 0, "XX.D": -25 * 3600}
RATE_HZ = 2
STEP_SAMPLES = 6


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("beyond")
    describe(folder, *(f"{station}..MHZ" for station in ERRORS_S))
    rng = np.random.default_rng(0)
    waves = rng.normal(size=3 * 3600 * RATE_HZ)
    for place, (station, error_s) in enumerate(ERRORS_S.items()):
        counts = 1000 * (np.roll(waves, place * STEP_SAMPLES) + rng.normal(size=len(waves)))
        save(folder, make_trace(f"{station}..MHZ", counts, RATE_HZ, start_s=error_s))
    return Project(backfilled(folder, *FAST, analysis=False))


def search(project, station, since_h, now_h, strengths=(1, 1)):
    """With XX.A and XX.C as partners, and a pulse at each pair's travel time as its template."""
    pairs = project.stacks().pairs
    pairs = pairs.rows(pairs.touching([station]) & pairs.touching(["XX.A", "XX.C"]))
    pulses = np.zeros((len(pairs), 241))
    pulses[[0, 1], 120 + STEP_SAMPLES * (pairs.b - pairs.a)] = strengths
    templates = bandpass(pulses, RATE_HZ, (2.0, 20.0))
    since_ns = START_NS + since_h * HOUR
    return search_beyond_lags(project, station, pairs, templates, since_ns, START_NS + now_h * HOUR)


def test_a_late_station_is_found_from_either_end_of_its_pairs(project):
    match = search(project, "XX.B", since_h=1, now_h=4)
    assert match.is_convincing
    assert match.error_s == pytest.approx(5400.2, abs=0.05)


def test_a_station_over_a_day_early_is_found_once_its_partners_have_come_that_far(project):
    assert search(project, "XX.D", since_h=-25, now_h=0) is None
    match = search(project, "XX.D", since_h=-25, now_h=3)
    assert match.is_convincing
    assert match.error_s == pytest.approx(-25 * 3600, abs=0.05)


def test_only_the_strongest_pairs_are_used(project, monkeypatch):
    monkeypatch.setattr(beyond_lags, "MAX_PAIRS", 1)
    match = search(project, "XX.B", since_h=1, now_h=4, strengths=(1, 2))
    assert match.pair_shares == pytest.approx([0, 1])


def test_a_fast_profile_is_searched_less_far(project, monkeypatch):
    monkeypatch.setattr(beyond_lags, "_MAX_REACH_SAMPLES", 3600 * RATE_HZ)
    assert abs(search(project, "XX.B", since_h=1, now_h=4).error_s) <= 3600


def test_without_a_slot_data_or_templates_there_is_no_match(project):
    assert search(project, "XX.B", since_h=2, now_h=2) is None
    assert search(project, "XX.B", since_h=10, now_h=12) is None
    assert search(project, "XX.B", since_h=1, now_h=4, strengths=(0, 0)) is None
