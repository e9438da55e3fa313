from dataclasses import replace

import numpy as np
import pytest

from noisemon.pipeline.correlation.blocks import BlockResult, blocks_of, joined
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.store.stacking import SlotResult
from noisemon.times import HOUR
from tests.pipeline.indexed import announce, described_project, epoch

LETTERS = "ABCDEFGHIJ"


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    """All pairs of ten stations, but for those of J."""
    epochs = [epoch(letter) for letter in LETTERS]
    project = described_project(tmp_path_factory.mktemp("blocks"), epochs)
    announce(project, LETTERS, 0, HOUR)
    correlator = Correlator(project, "main")
    correlator.take_in()
    whole = next(correlator.tasks([0]))
    return replace(whole, pairs=whole.pairs.rows(~whole.pairs.touching(["XX.J"])))


@pytest.mark.parametrize(("most_pairs", "most_stations"), [(5, 99), (99, 4), (1, 2)])
def test_blocks_fit_and_hold_each_pair_once_with_its_stations(
    task, monkeypatch, most_pairs, most_stations
):
    module = "noisemon.pipeline.correlation.blocks"
    monkeypatch.setattr(f"{module}.RESULT_BYTES", most_pairs * task.recipe.pair_bytes)
    monkeypatch.setattr(f"{module}.SERIES_BYTES", most_stations * task.recipe.station_bytes)
    blocks = blocks_of(task)
    for block in blocks:
        assert len(block.pairs) <= most_pairs
        assert len(block.stations) <= most_stations
        assert {*block.pairs.a, *block.pairs.b} <= {station.id for station in block.stations}
    pair_ids = np.concatenate([block.pairs.ids for block in blocks])
    assert sorted(pair_ids) == task.pairs.ids.tolist()
    assert len({station.id for block in blocks for station in block.stations}) == len(LETTERS)


def test_a_station_on_which_blocks_disagree_gets_a_signature_that_none_can_have():
    def block(station_ids, pair_id, signatures):
        result = SlotResult(0, np.array([pair_id]), [], np.array(signatures, np.uint64), pair_id)
        return BlockResult(np.array(station_ids), result)

    result = joined([block([0, 1], 1, [11, 21, 0]), block([1, 2], 3, [0, 23, 31])])
    first, disputed, third = result.signatures
    assert (first, third) == (11, 31)
    assert disputed > 0
    assert disputed % 2 == 0
    assert result.redone.tolist() == [1, 3]
    assert result.last_pair == 3
