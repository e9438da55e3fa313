from collections import Counter

import pytest

from noisemon.analyses.registry import (
    _analyses,
    all_jobs,
    all_plots,
    find_job,
    find_plot,
    find_table,
)
from noisemon.errors import InputError
from noisemon.schedule.job import Pace, of_pace
from noisemon.views.page import Chart


@pytest.mark.parametrize("part", ["jobs", "tables", "plots", "pages"])
def test_no_name_is_declared_twice(part):
    names = Counter(item.name for analysis in _analyses() for item in getattr(analysis, part))
    assert names.most_common(1)[0][1] == 1


def test_every_job_that_another_follows_exists():
    followed = {name for job in all_jobs() for name in job.after}
    assert followed <= {job.name for job in all_jobs()}


def test_every_chart_shows_a_plot_that_exists():
    panels = [panel for analysis in _analyses() for page in analysis.pages for panel in page.panels]
    assert {panel.kind for panel in panels if isinstance(panel, Chart)} <= all_plots().keys()


def test_a_step_measures_then_judges_and_delivery_comes_last():
    steps = " ".join(job.name for job in of_pace(all_jobs(), Pace.STEP))
    assert steps == (
        "channels sources clock dvv orientation timestamps metadata_alerts outages noise_level "
        "onl_change retention"
    )
    assert of_pace(all_jobs(), Pace.SLOW)[-1].name == "deliver_rest"


@pytest.mark.parametrize("find", [find_job, find_table, find_plot])
def test_an_unknown_name_is_refused_with_the_known_ones(find):
    with pytest.raises(InputError, match=r"there is no \w+ 'pears'; there are .*clock"):
        find("pears")
