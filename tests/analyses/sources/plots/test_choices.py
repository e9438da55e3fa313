import pytest

from noisemon.analyses.sources.direction_tables import DIRECTIONS
from noisemon.analyses.sources.plots.choices import band_label, chosen_rows
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from tests.analyses.sources.networks import empty_project


def test_a_choice_gives_the_rows_of_its_band_in_order_of_time(turning):
    chosen = {"profile": "main", "wave": "rayleigh", "band": "3-30"}
    rows = chosen_rows(Project(turning), chosen, DIRECTIONS, "source_direction")
    assert {band_label(row) for row in rows} == {"3 to 30 s"}
    assert [row.stack for row in rows] == ["day", "day", "day", "total"]


def test_an_empty_choice_says_whether_the_job_has_run(turning, tmp_path):
    with pytest.raises(NotEnoughDataError, match="no result for this choice"):
        chosen_rows(Project(turning), {"wave": "love"}, DIRECTIONS, "source_direction")
    with pytest.raises(NotEnoughDataError, match="source_direction has not run yet"):
        chosen_rows(empty_project(tmp_path), {}, DIRECTIONS, "source_direction")
