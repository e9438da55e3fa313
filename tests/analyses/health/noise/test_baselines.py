import numpy as np
import pytest

from noisemon.analyses.health.noise.baselines import Baselines, carried_over, current_baselines
from tests.analyses.health.planted import clear_alerts, put_levels, raise_alert, steady_levels
from tests.analyses.health.support import at


@pytest.fixture
def project(make_project):
    """It watches just the bands that planted spectra have."""
    return make_project(noise={"band_s": (2.0, 64.0)})


def flat_baselines(usual_db, sigma_db):
    """Of three channels, each the neighbour of the others, in one band."""
    return Baselines(
        channels=np.array(["XX.A..LHZ", "XX.B..LHZ", "XX.C..LHZ"]),
        calibrated=np.full(3, True),
        vertical=np.full(3, True),
        neighbours=np.array([[1, 2], [0, 2], [0, 1]]),
        usual_db=np.tile(np.array(usual_db, float)[:, None, None], (1, 24, 1)),
        range_db=np.full((3, 1), 2 * sigma_db),
        sigma_db=np.full((3, 1), sigma_db),
    )


def test_there_are_no_baselines_without_spectra(project):
    assert current_baselines(project, at(24)) is None


def test_baselines_are_fitted_again_only_every_half_day(project):
    put_levels(project, steady_levels(2, 36))
    current_baselines(project, at(24))
    put_levels(project, steady_levels(2, 36) + 10)
    assert current_baselines(project, at(35)).usual_db == pytest.approx(-140, abs=1)
    assert current_baselines(project, at(36)).usual_db == pytest.approx(-130, abs=1)


def test_hours_under_an_alert_are_not_learnt(project):
    levels_db = steady_levels(3, 48)
    levels_db[0, 10:34] += 20
    put_levels(project, levels_db)
    raise_alert(project, "noise_level", "noise_level", "XX.S01", onset_h=10)
    clear_alerts(project, "noise_level", at_h=34)
    assert current_baselines(project, at(48)).usual_db == pytest.approx(-140, abs=1)


@pytest.mark.parametrize(("fitted_db", "hours"), [(np.nan, 0), (-100, 24)])
def test_a_channel_without_history_follows_its_neighbours_from_its_old_baseline(fitted_db, hours):
    earlier = flat_baselines([-150, -140, -130], sigma_db=1.0)
    fitted = flat_baselines([fitted_db, -137, -127], sigma_db=2.0)
    kept = carried_over(fitted, earlier, known_hours=np.array([[hours], [300], [300]]))
    assert kept.usual_db[:, 0, 0].tolist() == [-147, -137, -127]
    assert kept.sigma_db[:, 0].tolist() == [1, 2, 2]
