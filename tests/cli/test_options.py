import pytest

from noisemon.cli.options import choose_workers, span
from noisemon.errors import InputError
from noisemon.settings import Settings
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST


def test_a_span_may_be_open_but_not_reversed():
    assert span(None, "1970-01-02") == (EARLIEST, DAY)
    with pytest.raises(InputError, match="is not before"):
        span("2020-01-02", "2020-01-01")


@pytest.mark.parametrize(
    ("workers", "scheduler", "used"),
    [(None, None, "set:1"), (2, None, None), (2, "given:1", "given:1")],
)
def test_options_override_the_cluster_of_the_settings(tmp_path, workers, scheduler, used):
    project = Project(tmp_path, Settings())
    project.scheduler = "set:1"
    choose_workers(project, workers, scheduler)
    assert project.scheduler == used
