import pytest

from noisemon.science.sensors import Epoch
from noisemon.settings import Settings
from noisemon.upkeep.forecast import forecast
from tests.store.planted import MARCH, PROFILE, new_stacker, put

EPOCHS = [Epoch("XX.A..HHZ", 0.0, 0.0, rate_hz=100.0)]
DAILY_RECORD_BYTES = 100 * 86_400 * 1.6
LIVE = {"seedlink": {"servers": ["127.0.0.1:18000"]}}


def needs(pairs=1, **sections):
    return forecast(Settings.model_validate(sections), EPOCHS, {"main": pairs})


def test_a_year_adds_twelve_sums_of_the_size_that_is_really_written(tmp_path):
    stacker = new_stacker(tmp_path)
    put(stacker, MARCH, 1)
    written_bytes = stacker.stacks.entry("day", MARCH).size_bytes
    found = needs(pairs=3, profiles={"main": PROFILE})
    assert found.yearly_bytes == pytest.approx(12 * written_bytes, rel=0.05)


def test_records_grow_for_ever_unless_retention_bounds_them():
    offline = needs()
    unbounded = needs(**LIVE)
    assert unbounded.yearly_bytes - offline.yearly_bytes == pytest.approx(365 * DAILY_RECORD_BYTES)
    bounded = needs(**LIVE, retention={"archive_days": 10})
    assert bounded.yearly_bytes == offline.yearly_bytes
    assert bounded.steady_bytes - offline.steady_bytes == pytest.approx(10 * DAILY_RECORD_BYTES)


def test_blocks_keep_the_memory_of_a_large_network_far_below_one_slot():
    one_slot_bytes = needs(pairs=5_000_000).yearly_bytes / 12
    assert needs(pairs=5_000_000).memory_bytes < one_slot_bytes / 2


def test_the_diagnosis_keeps_63_days_of_the_nearest_pairs_only():
    def beside_stacks_bytes(pairs):
        found = needs(pairs=pairs, profiles={"main": {"sampling_rate_hz": 2, "max_lag_s": 300}})
        return found.steady_bytes - found.stacks_bytes

    samples_bytes = 63 * 1201 * 2
    assert samples_bytes < beside_stacks_bytes(2) - beside_stacks_bytes(1) < 2 * samples_bytes
    assert beside_stacks_bytes(1000) == pytest.approx(beside_stacks_bytes(100))
