import pytest

from benchmarks._paths import write_paths
from noisemon.analyses.maps.files import make_maps, read_inputs
from noisemon.errors import InputError
from noisemon.settings.tomography import TomographySettings
from tests.analyses.maps.support import KEY, PATHS, TASK


def test_five_digits_of_a_period_are_enough(tmp_path):
    file = write_paths(tmp_path / "paths.csv", PATHS, 10 / 3)
    assert len(read_inputs(file, "love", "group", 3.3333)) == 1
    with pytest.raises(InputError, match=r"its periods are 3\.33333"):
        read_inputs(file, "love", "group", 3.33)


def test_a_period_with_too_few_paths_does_not_stop_the_others():
    inputs = {KEY: TASK.inputs, KEY._replace(period_s=20.0): TASK.inputs[:, :3]}
    cells, summaries = make_maps(inputs, TomographySettings(), quiet=True)
    assert {cell.period_s for cell in cells} == {8}
    assert summaries[1].reason == "too few paths: 3, and a map needs 10"
