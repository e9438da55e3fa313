import pytest

from tests.analyses.convergence.planted import shared_project
from tests.support import noisemon


def test_the_command_writes_a_file_for_each_pair(tmp_path_factory, tmp_path):
    folder = shared_project(tmp_path_factory).root
    words = ("export", "stacks", "-c", folder, "--out", tmp_path, "--end", "2024-03-02")
    assert noisemon(*words, "--stack", "PWS").out == f"Wrote 3 stacks to {tmp_path}.\n"
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["XX.A_XX.B.ZZ.sac", "XX.A_XX.C.ZZ.sac", "XX.A_XX.FAR.ZZ.sac"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--raw", "--reference"], "give only one of"),
        (["--start", "2024-03-01", "--rolling-s", 60], "give only one of"),
        (["--raw", "--stack", "robust"], "--stack robust works on the total stack"),
    ],
)
def test_options_that_contradict_each_other_are_refused(tmp_path, options, cause):
    assert cause in noisemon("export", "stacks", "--out", tmp_path, *options, status=2).err
