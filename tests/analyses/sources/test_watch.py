import numpy as np
import pytest

from noisemon.analyses.sources import RecentDirection
from noisemon.analyses.sources.direction_tables import DIRECTIONS, NoiseDirection, StackKind
from noisemon.analyses.sources.gathers import Wave
from noisemon.analyses.sources.watch import last_days_direction
from noisemon.science.angles import angle_between_deg
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR
from tests.analyses.sources import networks
from tests.support import show
from tests.web.serving import project_with


@pytest.fixture(scope="module")
def steps(turning):
    """What the job published after each of twelve steps. The noise turns after the eighth."""
    with np.load(turning.parent / "steps.npz") as saved:
        return dict(saved)


def test_the_direction_follows_the_turn_and_not_before(steps):
    assert angle_between_deg(steps["azimuth_deg"], [300] * 8 + [110] * 4).max() <= 10


def test_a_turn_costs_weight_and_a_clock_jump_does_not(turning, steps):
    weights = steps["weights"]
    assert weights[:8].min() == 1
    assert np.mean(weights[8] < 0.5) > 0.3
    assert weights.min() >= 0.25
    downweighted = [row for row in show(turning, "pair_trust") if row["weight"] < 1]
    assert {row["reason"] for row in downweighted} == {"the noise has turned"}


def test_a_strong_precursor_costs_weight_from_its_second_run(mine, tmp_path):
    project = Project(networks.copy_of(mine, tmp_path))
    far = project.stacks().pairs.touching(["XX.FAR"])
    _, weights = networks.watch_each_step(project)
    assert weights[0].min() == 1
    assert weights[1, far].max() == 0.25


def test_the_weighting_can_be_turned_off(mine, tmp_path):
    project = project_with(networks.copy_of(mine, tmp_path), "sources.weigh_pairs=false")
    _, weights = networks.watch_each_step(project)
    assert weights.min() == 1


def test_a_days_surest_rayleigh_band_stands_in_for_one_day(tmp_path):
    blank = NoiseDirection(*[None] * len(NoiseDirection._fields))
    day = blank._replace(end=DAY, stack=StackKind.DAY, wave=Wave.RAYLEIGH, period_max_s=30)
    rows = [
        day._replace(period_min_s=3, azimuth_deg=10, sigma_deg=9),
        day._replace(period_min_s=6, azimuth_deg=20, sigma_deg=4),
        day._replace(period_min_s=14, reason="no one direction"),
        day._replace(period_min_s=3, azimuth_deg=30, sigma_deg=1, wave=Wave.LOVE),
        day._replace(period_min_s=3, azimuth_deg=40, sigma_deg=1, stack=StackKind.TOTAL),
    ]
    project = networks.empty_project(tmp_path)
    project.table(DIRECTIONS).put(rows)
    assert last_days_direction(project, DAY + 6 * HOUR) == RecentDirection(DAY, 20, 6, 30)
    assert last_days_direction(project, DAY - 6 * HOUR) is None
    assert last_days_direction(project, 2 * DAY) is None
