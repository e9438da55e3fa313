"""Trials in a kept folder, with a stand-in for noisemon."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from obspy import Trace, UTCDateTime

from benchmarks.drill import running
from benchmarks.drill.product import Product, ProductError
from benchmarks.drill.running import DataSet, Trial, UnfitRecordsError, run_trial
from benchmarks.drill.scoring import Findings


class Silent(Product):
    """Finds nothing, and refuses a project that exists, as `init` does."""

    def backfill(self, project, inventory, archive):
        project.mkdir()

    def findings(self, project, start):
        return Findings([])


class Broken(Product):
    def backfill(self, project, inventory, archive):
        raise ProductError("noisemon init exited with 1")


@pytest.fixture
def plantings(monkeypatch):
    """The archives that have been written, here as empty folders."""
    archives = []

    def write_archive(records, root):
        root.mkdir(parents=True)
        archives.append(root)

    monkeypatch.setattr(running, "write_archive", write_archive)
    return archives


@pytest.fixture
def trial(tmp_path, plantings):
    folder = tmp_path / "records"
    folder.mkdir()
    for station in "ABC":
        header = {"station": station, "delta": 1000, "starttime": UTCDateTime(2020, 1, 1)}
        Trace(np.zeros(2200, dtype=np.int32), header).write(str(folder / station), "MSEED")
    data = DataSet("made-up", folder, tmp_path / "stations.xml", date(2020, 1, 1))
    return Trial(data, 0, "healthy", tmp_path / "kept", Silent())


def test_planted_records_are_reused_until_the_real_ones_change(trial, plantings):
    run_trial(trial)
    assert run_trial(trial).score.is_right
    assert len(plantings) == 1
    (trial.data.folder / "C").rename(trial.data.folder / "D")
    run_trial(trial)
    assert len(plantings) == 2


def test_a_failing_command_is_not_taken_for_a_healthy_network(trial):
    score = run_trial(replace(trial, product=Broken())).score
    assert not score.is_right
    assert score.shortcomings == ["noisemon init exited with 1"]


def test_days_that_the_records_do_not_fill_are_refused(trial):
    late = replace(trial.data, first_day=date(2020, 1, 20))
    with pytest.raises(UnfitRecordsError, match="needs 3 stations"):
        run_trial(replace(trial, data=late))
