"""Three stations record one signal. C stamps it late, or in another archive rightly."""

import numpy as np
import pytest

from noisemon.pipeline.correlation.again import correlate_restamped, prepared_verticals
from noisemon.science.stack import combine
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import HOUR, LATEST, ns
from tests.pipeline.correlation.recordings import NINE_COMPONENTS, SIGNAL
from tests.support import backfilled
from tests.waves import FAST, describe, save

ERROR_S = 3600
SECOND_HOUR = (START_NS + HOUR, START_NS + 2 * HOUR)


def build(folder, errors_s, letters="ZNE"):
    """Three hours at XX.A, XX.B and XX.C, which the signal reaches 2 s apart."""
    names = [f"XX.{station}..MH{letter}" for station in "ABC" for letter in letters]
    describe(folder, *names)
    for name in names:
        # The long delays make the three components unlike each other.
        delay_s = 2 * "ABC".index(name[3]) + 500 * letters.index(name[-1])
        trace = SIGNAL.trace(name, length_s=3 * 3600, delay_s=delay_s)
        trace.stats.starttime += errors_s.get(name[:4], 0)
        save(folder, trace)
    settings = [NINE_COMPONENTS] if letters == "ZNE" else []
    return Project(backfilled(folder, *FAST, *settings, analysis=False))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return build(tmp_path_factory.mktemp("sound"), {})


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    return build(tmp_path_factory.mktemp("faulty"), {"XX.A": -1234.5, "XX.C": ERROR_S})


def stored(project, start_ns, end_ns):
    return combine(piece.sums for piece in project.stacks().pieces("slot", start_ns, end_ns))


def assert_same(sums, expected):
    assert len(expected)
    for part, expected_part in zip(sums.parts, expected.parts, strict=True):
        assert part.shape == expected_part.shape
        assert np.abs(part - expected_part).max() <= 1e-4 * np.abs(expected_part).max()


def test_without_errors_it_gives_the_stored_slots_even_inside_a_transaction(sound):
    span = (START_NS, START_NS + 2 * HOUR)
    with sound.results.db.writing():
        sums = correlate_restamped(sound, sound.stacks().pairs, {}, *span, now_ns=LATEST)
    assert_same(sums, stored(sound, *span))


def test_each_pair_covers_the_true_time_that_its_later_station_stamps_as_the_span(sound, faulty):
    errors_ns = {"XX.A": ns(-1234.5), "XX.C": ns(ERROR_S)}
    pairs = faulty.stacks().pairs
    sums = correlate_restamped(faulty, pairs, errors_ns, *SECOND_HOUR, now_ns=SECOND_HOUR[1])
    of_late_station = pairs.touching(["XX.C"])
    first_hour = stored(sound, START_NS, START_NS + HOUR)
    assert_same(sums.rows(of_late_station), first_hour.rows(of_late_station))
    assert_same(sums.rows(~of_late_station), stored(sound, *SECOND_HOUR).rows(~of_late_station))


def test_a_slot_that_has_not_ended_is_not_read(sound):
    pairs = sound.stacks().pairs
    span = (START_NS, START_NS + 3 * HOUR)
    now_ns = START_NS + 2 * HOUR - 1
    sums = correlate_restamped(sound, pairs, {}, *span, now_ns)
    assert_same(sums, stored(sound, START_NS, START_NS + HOUR))
    assert len(correlate_restamped(sound, pairs, {}, *SECOND_HOUR, now_ns)) == 0
    verticals = prepared_verticals(sound, ["XX.A"], *span, now_ns)
    assert verticals.valid.reshape(3, -1).any(axis=1).tolist() == [True, False, False]


def test_the_verticals_correlate_as_the_stored_slot_does(sound):
    verticals = prepared_verticals(sound, ["XX.B", "XX.UNKNOWN", "XX.A"], *SECOND_HOUR, LATEST)
    assert verticals.start_ns == SECOND_HOUR[0]
    assert verticals.valid.mean(axis=1).tolist() == [1, 0, 1]
    at_b, _, at_a = verticals.samples
    # B is reached 4 samples after A, and a sample lasts half a second.
    stored_peak = stored(sound, *SECOND_HOUR).traces[0, 0].max()
    assert at_a[:-4] @ at_b[4:] / 2 == pytest.approx(stored_peak, rel=1e-3)


def test_missing_and_unreadable_files_give_no_data(tmp_path):
    project = build(tmp_path, {}, letters="Z")
    (tmp_path / "sds" / "XX.A..MHZ").unlink()
    (tmp_path / "sds" / "XX.B..MHZ").write_bytes(b"no waveforms" * 100)
    assert len(correlate_restamped(project, project.stacks().pairs, {}, *SECOND_HOUR, LATEST)) == 0
    verticals = prepared_verticals(project, ["XX.A", "XX.B", "XX.C"], *SECOND_HOUR, LATEST)
    assert verticals.valid.any(axis=1).tolist() == [False, False, True]
