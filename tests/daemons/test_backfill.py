"""Whatever the order in which data come, the stacks are those of one pass over all of them."""

import shutil
from itertools import pairwise

import numpy as np
import psutil
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from noisemon.formats.miniseed import pack
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.correlation.task import run_task
from noisemon.pipeline.scan import scan_archive
from noisemon.science.corrections import Correction
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.store.stack_catalogue import DayAge
from noisemon.times import DAY, HOUR, LATEST, SECOND, iso
from noisemon.upkeep.forecast import forecast
from noisemon.upkeep.verify import find_damage, repair
from tests.support import backfilled, init, noisemon, show
from tests.waves import (
    FAST,
    T0,
    Signal,
    channel,
    describe,
    exported,
    peak_lag,
    save,
    worst_difference,
)

SIGNALS = {letter: Signal(seed) for seed, letter in enumerate("ABCDE")}
BRIEF = (
    "profiles.main.slot_s=21600",
    "retention.slot_days=2",
    "retention.day_days=31",
    "stacks.reference_days=3",
)
"""Settings under which few slots are kept, and days age soon."""


def record(folder, letters, start_h, length_h):
    """Add these hours of these stations to the folder's archive."""
    if not (folder / "stations.xml").exists():
        describe(folder, *(f"XX.{letter}..MHZ" for letter in SIGNALS))
    for letter in letters:
        name = f"XX.{letter}..MHZ"
        save(folder, SIGNALS[letter].trace(name, start_s=3600 * start_h, length_s=3600 * length_h))


def again(project, *options):
    """Backfill a project, and return what that prints."""
    return noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1, *options).out


def afresh(folder, *changes):
    """A new project that has made one pass over all that the folder's archive holds."""
    project = init(folder / "afresh", folder / "stations.xml", folder / "sds", *FAST, *changes)
    again(project)
    return project


def assert_same(project, other):
    for options in ((), ("--reference",), ("--rolling-s", 43200)):
        assert worst_difference(exported(project, *options), exported(other, *options)) < 1e-5
    for mine, theirs in zip(show(project, "pairs"), show(other, "pairs"), strict=True):
        for column in ("stacked_s", "snr", "onl", "onl_snr"):
            assert mine[column] == pytest.approx(theirs[column], rel=1e-4)


def test_late_data_repair_their_slots_and_a_new_station_computes_only_its_pairs(tmp_path):
    record(tmp_path, "AB", 0, 2.5)
    record(tmp_path, "A", 2.5, 3.5)
    record(tmp_path, "B", 2.75, 3.25)
    project = backfilled(tmp_path, *FAST, analysis=False)
    assert again(project) == "Nothing new to correlate.\n"
    record(tmp_path, "B", 2.5, 0.25)
    assert again(project).startswith("Correlated 1 slots, 1 pair-slots")
    record(tmp_path, "C", 0, 6)
    assert again(project).startswith("Correlated 6 slots, 12 pair-slots")
    assert_same(project, afresh(tmp_path))


def test_data_older_than_the_kept_slots_still_repair_their_days(tmp_path):
    record(tmp_path, "AB", 24, 20)
    record(tmp_path, "A", 44, 4)
    record(tmp_path, "AB", 48, 96)
    project = backfilled(tmp_path, *FAST, *BRIEF, analysis=False)
    assert Project(project).stacks().age_of(START_NS + DAY) is DayAge.SEALED
    record(tmp_path, "B", 44, 4)
    record(tmp_path, "AB", 0, 24)
    record(tmp_path, "C", 0, 144)
    again(project)
    assert_same(project, afresh(tmp_path, *BRIEF))


def test_retention_keeps_the_total_whole_and_the_disk_as_forecast(tmp_path):
    for day in range(70):
        record(tmp_path, "AB", 24 * day, 24 if day > 66 else 1)
    folder = backfilled(tmp_path, *FAST, *BRIEF, analysis=False)
    project = Project(folder)
    stacks = project.stacks()
    assert [len(list(stacks.pieces(tier))) for tier in ("slot", "day", "month")] == [8, 31, 2]
    assert worst_difference(exported(folder, "--start", "2000-01-01"), exported(folder)) < 1e-5
    used_bytes = sum(path.stat().st_size for path in stacks.folder.glob("*/*.npys"))
    expected_bytes = forecast(project.settings, [], {"main": 1}).stacks_bytes
    assert used_bytes == pytest.approx(expected_bytes, rel=0.2)

    # The newer month is only partly merged, so losing it must spare its other days.
    before = exported(folder)
    max(stacks.folder.glob("month/*")).unlink()
    project = repair(project, find_damage(project))
    again(folder)
    assert find_damage(project) == []
    assert worst_difference(exported(folder), before) < 1e-5

    # A day that is merged into its month still takes a new station's pairs.
    record(tmp_path, "C", 0, 1)
    again(folder)
    _, *new_pairs = show(folder, "pairs")
    assert [round(row["stacked_s"], -2) for row in new_pairs] == [3500, 3500]


def test_a_span_is_stacked_from_its_own_slots(tmp_path):
    record(tmp_path, "AB", 0, 54)
    span = "--start", iso(START_NS + 20 * HOUR), "--end", iso(START_NS + 51 * HOUR)
    part = init(tmp_path / "part", tmp_path / "stations.xml", tmp_path / "sds", *FAST)
    assert again(part, *span).startswith("Correlated 31 slots")
    whole = backfilled(tmp_path, *FAST, analysis=False)
    assert worst_difference(exported(whole, *span), exported(part)) < 1e-5


def test_changing_one_profile_redoes_only_that_one(tmp_path):
    record(tmp_path, "AB", 0, 3)
    project = backfilled(tmp_path, *FAST, "profiles.long.band_s=[10.0, 40.0]", analysis=False)
    path = project / "noisemon.toml"
    before = exported(project, "--profile", "long")
    files = sorted(project.glob("state/stacks/main-*/*/*"))
    path.write_text(path.read_text().replace("[10.0, 40.0]", "[8.0, 40.0]"))
    assert again(project).startswith("Correlated 3 slots")
    assert sorted(project.glob("state/stacks/main-*/*/*")) == files
    assert worst_difference(exported(project, "--profile", "long"), before) > 0.01


def test_corrections_reach_back_to_their_onset_and_can_be_withdrawn(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    signal = SIGNALS["A"]
    save(tmp_path, signal.trace("XX.A..MHZ", length_s=14400))
    save(tmp_path, signal.trace("XX.B..MHZ", length_s=5400))
    save(tmp_path, signal.trace("XX.B..MHZ", start_s=5400, length_s=9000, delay_s=7.25))
    project = backfilled(tmp_path, *FAST, analysis=False)
    raw = exported(project)
    assert peak_lag(raw["XX.A_XX.B.ZZ"]) == pytest.approx(7.25, abs=0.05)
    late_clock = Correction("XX.B", START_NS + 5400 * SECOND, LATEST, offset_s=7.25)
    Project(project).results.publish_corrections([late_clock])
    again(project)
    (corrected,) = exported(project).values()
    assert peak_lag(corrected) == pytest.approx(0, abs=1e-3)
    assert corrected.data.max() > 0.97
    assert worst_difference(exported(project, "--raw"), raw) < 1e-5
    Project(project).results.publish_corrections([])
    again(project)
    assert worst_difference(exported(project), raw) < 1e-5


def test_worker_processes_give_the_same_stacks(tmp_path, monkeypatch):
    monkeypatch.setattr("noisemon.pipeline.scan._WORTH_WORKERS_BYTES", 0)
    record(tmp_path, "ABC", 20, 30)
    project = init(tmp_path / "project", tmp_path / "stations.xml", tmp_path / "sds", *FAST)
    again(project, "--workers", 2)
    assert_same(project, afresh(tmp_path))


def test_workers_hand_over_large_results_as_files(tmp_path):
    record(tmp_path, "ABCDE", 21, 6)
    long = "profiles.main.max_lag_s=2000", "profiles.main.window_s=7200", *BRIEF
    project = init(tmp_path / "two", tmp_path / "stations.xml", tmp_path / "sds", *FAST, *long)
    again(project, "--workers", 2)
    assert worst_difference(exported(project), exported(afresh(tmp_path, *long))) < 1e-6
    assert noisemon("verify", "-c", project).out == "No damage found.\n"
    (spool,) = project.glob("state/stacks/*/spool")
    assert not list(spool.iterdir())


def leave_little_memory(patch):
    """Blocks of two pairs or three stations, tasks of one slot, and sheets of two pairs."""
    patch.setattr("noisemon.pipeline.correlation.blocks.RESULT_BYTES", 2000)
    patch.setattr("noisemon.pipeline.correlation.blocks.SERIES_BYTES", 3 * 4 * 2 * 21600)
    patch.setattr("noisemon.pipeline.correlation.correlator._TASK_BYTES", 1)
    patch.setattr("noisemon.store.stacks._SHEET_BYTES", 2000)
    patch.setattr("noisemon.store.sum_files.MAPPED_BYTES", 1)
    patch.setattr("noisemon.store.sum_files.MOST_TERMS", 3)


def test_work_done_in_small_pieces_gives_the_same_stacks(tmp_path, monkeypatch):
    faults = [
        Correction("XX.B", START_NS + 54 * HOUR, LATEST, 3.3),
        Correction("XX.D", START_NS + 48 * HOUR, START_NS + 84 * HOUR, sign=0),
    ]
    record(tmp_path, "ABCD", 6, 90)
    with monkeypatch.context() as patch:
        leave_little_memory(patch)
        project = backfilled(tmp_path, *FAST, *BRIEF, analysis=False)
        Project(project).results.publish_corrections(faults)
        record(tmp_path, "ABCD", 0, 6)
        record(tmp_path, "E", 0, 96)
        again(project)
        assert len(list(Correlator(Project(project), "main").tasks([START_NS + 3 * DAY]))) > 4
    whole = init(tmp_path / "whole", tmp_path / "stations.xml", tmp_path / "sds", *FAST, *BRIEF)
    Project(whole).results.publish_corrections(faults)
    again(whole)
    assert_same(project, whole)
    assert show(project, "coverage") == show(whole, "coverage")
    assert noisemon("verify", "-c", project).out == "No damage found.\n"
    assert not list(project.glob("state/stacks/*/spool/*"))


def test_records_that_arrive_between_two_blocks_are_not_missed(tmp_path, monkeypatch):
    record(tmp_path, "ABCD", 0, 0.5)
    record(tmp_path, "ABCD", 1, 1)
    project = Project(backfilled(tmp_path, *FAST, analysis=False))
    record(tmp_path, "ABCD", 0.5, 0.25)
    leave_little_memory(monkeypatch)
    correlator = Correlator(project, "main")
    early = run_task(next(correlator.tasks([START_NS])))
    record(tmp_path, "ABCD", 0.75, 0.25)
    scan_archive(project)
    _, *others = correlator.tasks([START_NS])
    correlator.commit(iter([early, *map(run_task, others)]))
    again(project.root)
    assert_same(project.root, afresh(tmp_path))


def test_one_pairs_slots_hold_no_file_open(tmp_path, monkeypatch):
    monkeypatch.setattr("noisemon.store.arrays.MAPPED_BYTES", 0)
    record(tmp_path, "ABC", 0, 12)
    stacks = Project(backfilled(tmp_path, *FAST, analysis=False)).stacks()
    slots = list(stacks.pieces("slot", pair_ids=[2]))
    assert len(slots) == 12
    open_paths = [file.path for file in psutil.Process().open_files()]
    assert not [path for path in open_paths if str(stacks.folder / "slot") in path]


@pytest.fixture(scope="module")
def orderly(tmp_path_factory):
    folder = tmp_path_factory.mktemp("orderly")
    record(folder, "AB", 0, 2)
    return folder, exported(backfilled(folder, *FAST, analysis=False))


def records_in_pieces(trace, cuts, overlap, rng):
    """A trace cut at these samples. Each piece runs into the next, and has its own format."""
    records = []
    for first, stop in pairwise(sorted({0, *cuts, len(trace)})):
        record_bytes = int(rng.choice([256, 512, 4096]))
        version = int(rng.choice([2, 3]))
        start_ns = START_NS + first * SECOND // 2
        counts = trace.data[first : stop + overlap]
        records += pack(trace.id, counts, 2.0, start_ns, record_bytes, version)
    return records


@settings(max_examples=12, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.integers(1, 14399), max_size=8), st.integers(0, 2**32), st.integers(0, 300))
def test_any_order_duplication_and_splitting_of_records(orderly, tmp_path, cuts, seed, overlap):
    source, expected = orderly
    rng = np.random.default_rng(seed)
    # All examples share `tmp_path`, so each takes the next number as its folder.
    folder = tmp_path / str(len(list(tmp_path.iterdir())))
    (folder / "sds").mkdir(parents=True)
    shutil.copy(source / "stations.xml", folder)
    records = []
    for letter in "AB":
        records += records_in_pieces(SIGNALS[letter].trace(f"XX.{letter}..MHZ"), cuts, overlap, rng)
    repeated = rng.integers(0, len(records), 20)
    for index in rng.permutation([*range(len(records)), *repeated]):
        with (folder / "sds" / f"part{rng.integers(3)}").open("ab") as file:
            file.write(records[index])
    assert worst_difference(exported(backfilled(folder, *FAST, analysis=False)), expected) < 1e-4


def test_a_pair_that_is_chosen_again_gets_the_slots_that_it_missed(tmp_path):
    record(tmp_path, "ABC", 0, 2)
    project = backfilled(tmp_path, *FAST, analysis=False)
    path = project / "noisemon.toml"
    everything = path.read_text()
    path.write_text(everything.replace("all = true", "nearest = 1"))
    record(tmp_path, "ABC", 2, 3)
    again(project)
    path.write_text(everything)
    again(project)
    assert_same(project, afresh(tmp_path))


def test_corrected_metadata_repair_only_the_slots_from_their_date(tmp_path):
    record(tmp_path, "AB", 0, 6)
    project = backfilled(tmp_path, *FAST, analysis=False)
    change = T0 + 4.5 * 3600
    epochs = channel("XX.B..MHZ", end_date=change), channel("XX.B..MHZ", start_date=change, dip=90)
    describe(tmp_path, "XX.A..MHZ", *epochs)
    assert again(project).startswith("Correlated 2 slots")
    assert_same(project, afresh(tmp_path))
