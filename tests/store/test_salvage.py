import pytest

from noisemon.store.salvage import discard
from noisemon.times import DAY
from tests.store.planted import MARCH, everywhere, heights, new_stacker, put_days


@pytest.mark.parametrize(
    ("tier", "start_ns", "lost_days", "total_height"),
    [
        pytest.param("total", 0, [], 6, id="the total"),
        pytest.param("reference", 0, [], 6, id="the reference"),
        pytest.param("day", MARCH + 2 * DAY, [], 6, id="a day with its slots"),
        pytest.param("slot", MARCH + 2 * DAY, [2], 3, id="a slot"),
        pytest.param("day", MARCH + DAY, [1], 7, id="a sealed day"),
        pytest.param("month", MARCH, [0], 8, id="a month"),
    ],
)
def test_only_what_was_nowhere_else_must_be_computed_again(
    tmp_path, tier, start_ns, lost_days, total_height
):
    stacker = new_stacker(tmp_path)
    stacks = stacker.stacks
    put_days(stacker, [2, 4, 12])
    stacker.age(slots_before_ns=MARCH + 2 * DAY, days_before_ns=MARCH + DAY)
    entry = stacks.entry(tier, start_ns)
    (stacks.folder / entry.file).unlink()

    discard(stacks, [entry])

    assert stacks.waiting() == [MARCH + day * DAY for day in lost_days]
    assert not any(stacks.age_of(start_ns) for start_ns in stacks.waiting())
    assert heights(stacks.total()) == everywhere(total_height)
