import numpy as np
import pytest

from noisemon.analyses.convergence import PAIRS
from noisemon.analyses.convergence.growth import growth_of
from noisemon.analyses.convergence.pair_view import VIEW_PARAMETERS, PairView
from noisemon.errors import NotEnoughDataError
from noisemon.views.plot import choose
from tests.analyses.convergence.planted import SLOTS, SLOTS_PER_DAY, WAVE_PAIR, plant


def growth_in(project):
    view = PairView(project, choose(project, VIEW_PARAMETERS, WAVE_PAIR))
    return growth_of(view, target_snr=10)


def test_the_snr_grows_slot_by_slot_with_the_root_of_the_time(planted):
    growth = growth_in(planted)
    assert growth.stacked_days == pytest.approx(np.arange(1, SLOTS + 1) / SLOTS_PER_DAY)
    fourfold = growth.onl_snr[-1] / growth.onl_snr[SLOTS // 4 - 1]
    assert fourfold == pytest.approx(2, rel=0.1)


def test_the_last_stage_is_the_stack_of_the_report(planted):
    reported = planted.table(PAIRS).where(station_b="XX.B").first()
    assert growth_in(planted).onl_snr[-1] == pytest.approx(reported.onl_snr, rel=1e-4)


def test_one_slot_is_too_few(tmp_path):
    with pytest.raises(NotEnoughDataError, match="at least two slots"):
        growth_in(plant(tmp_path, slots=1))
