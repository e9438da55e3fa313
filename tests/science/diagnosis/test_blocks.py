import numpy as np
import pytest

from noisemon.science.diagnosis.blocks import Blocks

# One pair, in four ticks whose sums are all different.
VALUES = np.array([[1.0, 2, 4, 8]])
BLOCKS = Blocks(VALUES[..., None] * [3, 1j], VALUES, np.arange(10, 14), np.arange(11, 15))


def summary(blocks):
    assert blocks.match == pytest.approx(blocks.weight[..., None] * [3, 1j])
    return list(zip(blocks.first, blocks.stop, blocks.weight[0], strict=True))


def test_merged_blocks_sum_their_parts_and_the_first_always_begins_one():
    merged = BLOCKS.merged(np.array([False, False, True, False]))
    assert summary(merged) == [(10, 12, 3), (12, 14, 12)]


def test_sums_to_the_end_all_stop_with_the_last_block():
    assert summary(BLOCKS.to_the_end()) == [(10, 14, 15), (11, 14, 14), (12, 14, 12), (13, 14, 8)]


def test_blocks_that_are_cut_apart_join_again():
    joined = BLOCKS.only(slice(1)).followed_by(BLOCKS.only(BLOCKS.first > 10))
    assert summary(joined) == summary(BLOCKS)


def test_emptied_blocks_keep_their_place():
    emptied = BLOCKS.where(np.array([True, False, False, True]))
    assert summary(emptied) == [(10, 11, 1), (11, 12, 0), (12, 13, 0), (13, 14, 8)]


def test_the_strength_is_the_promise_without_data_and_never_negative():
    promise = np.array([[3.0, 2.0]])
    assert BLOCKS.only(slice(0)).strength(promise) == pytest.approx(promise)
    assert BLOCKS.strength(promise) == pytest.approx(np.array([[3, 2 / 16]]))
    reversed_blocks = Blocks(-BLOCKS.match, BLOCKS.weight, BLOCKS.first, BLOCKS.stop)
    assert reversed_blocks.strength(promise)[0, 0] == 0
