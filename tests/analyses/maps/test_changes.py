import pytest

from noisemon.analyses.maps.changes import MAP_CHANGES
from noisemon.analyses.registry import find_plot
from noisemon.simulate.network import START_NS
from noisemon.store.query import select
from noisemon.times import DAY, iso
from tests.analyses.maps.support import PATHS, faster, feed


def test_changes_are_since_last_month(tmp_path):
    assert select(feed(tmp_path, 0, PATHS), MAP_CHANGES) == []
    for day, km_s in ((10, 0.1), (35, 0.15), (45, 0.3)):
        project = feed(tmp_path, day, faster(PATHS, km_s))
    changes = select(project, MAP_CHANGES)
    assert {row["since"] for row in changes} == {iso(START_NS + 10 * DAY)}
    assert [row["change_km_s"] for row in changes] == pytest.approx([0.2] * len(changes), abs=0.02)
    (figure,) = find_plot("map-change").figures(project, {})
    assert "2024-03-11" in figure.title
