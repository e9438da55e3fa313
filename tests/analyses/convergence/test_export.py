import pytest
from obspy.io.sac import SACTrace

from noisemon.analyses.convergence.export import StackChoice, export_stacks
from noisemon.errors import NoisemonError
from noisemon.times import DAY, DAY_S
from tests.analyses.convergence.planted import START_NS, plant, wave


@pytest.mark.parametrize(
    ("choice", "days"),
    [
        (StackChoice(), 3),
        (StackChoice(reference=True), 3),
        (StackChoice(rolling_s=DAY_S), 1),
        (StackChoice(span=(START_NS, START_NS + 2 * DAY)), 2),
        (StackChoice(span=(START_NS, START_NS + DAY), raw=True), 1),
        (StackChoice(method="robust"), 3),
    ],
)
def test_each_choice_writes_the_wave_and_the_time_stacked(planted, tmp_path, choice, days):
    stacks = planted.stacks()
    assert export_stacks(stacks, choice, tmp_path / "out") == 3
    written = SACTrace.read(str(tmp_path / "out" / "XX.A_XX.B.ZZ.sac"))
    assert written.user0 == days
    assert written.data == pytest.approx(wave(stacks.lag_windows.lags_s), abs=0.2)


def test_nothing_to_write_is_an_error_that_says_why(planted, tmp_path):
    with pytest.raises(NoisemonError, match="no stacks in that span"):
        export_stacks(planted.stacks(), StackChoice(span=(0, DAY)), tmp_path / "out")
    with pytest.raises(NoisemonError, match="no stacks yet"):
        export_stacks(plant(tmp_path, slots=0).stacks(), StackChoice(), tmp_path / "out")
    assert not (tmp_path / "out").exists()
