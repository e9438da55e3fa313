import pytest

from noisemon.analyses.convergence.report import recent_days, update_report, write_report
from noisemon.analyses.convergence.tables import CONVERGENCE, HISTORY, PAIRS, NoForecast
from noisemon.times import DAY
from tests.analyses.convergence.planted import (
    ONL,
    SLOT_S,
    SLOTS,
    SLOTS_PER_DAY,
    START_NS,
    add_slots,
    plant,
)


def pair_with(project, partner):
    return project.table(PAIRS).where(station_b=partner).first()


def test_a_steady_wave_converges_and_its_noise_gives_the_onl(planted):
    pair = pair_with(planted, "XX.B")
    assert pair.stacked_s == SLOTS * SLOT_S
    assert pair.onl == pytest.approx(ONL, rel=0.05)
    assert pair.stability > 0.95
    assert (pair.converged, pair.needed_s, pair.reason) == (True, 0, None)


def test_a_pair_without_a_forecast_says_why(planted):
    only_noise = pair_with(planted, "XX.C")
    assert (only_noise.converged, only_noise.needed_s) == (False, None)
    assert only_noise.reason is NoForecast.NO_SIGNAL
    assert pair_with(planted, "XX.FAR").reason is NoForecast.TOO_FAR


def test_every_band_has_a_row_and_the_widest_is_the_pairs_own(planted):
    bands = planted.table(CONVERGENCE).where(station_b="XX.B")
    assert bands.count() == len(planted.stacks().lag_windows.bands_s)
    widest = bands.where(period_min_s=3, period_max_s=30).first()
    assert widest.onl_snr == pair_with(planted, "XX.B").onl_snr


def test_one_slot_has_no_onl_and_no_history(tmp_path):
    project = plant(tmp_path, slots=1)
    pair = pair_with(project, "XX.B")
    assert (pair.onl, pair.stability, pair.reason) == (None, None, NoForecast.ONE_SLOT)
    assert not project.table(HISTORY).exists()
    assert recent_days(project.stacks()) is None


def test_a_high_snr_does_not_converge_while_the_waveform_changes(tmp_path):
    project = plant(tmp_path, slots=0)
    add_slots(project, range(SLOTS))
    add_slots(project, [SLOTS], amplitude=-0.5)
    add_slots(project, [SLOTS + SLOTS_PER_DAY], amplitude=-0.5)
    write_report(project.stacks(), target_snr=3)
    pair = pair_with(project, "XX.B")
    assert pair.onl_snr > 3
    assert pair.stability < 0
    assert not pair.converged


def test_the_tables_are_written_again_only_when_the_stack_has_changed(tmp_path):
    project = plant(tmp_path, slots=2)
    project.table(PAIRS).delete()
    update_report(project, project.stacks())
    assert not project.table(PAIRS).exists()
    add_slots(project, [2, 3])
    update_report(project, project.stacks())
    assert pair_with(project, "XX.B").stacked_s == 4 * SLOT_S
    history_s = project.table(HISTORY).distinct("stacked_s")
    assert sorted(history_s) == [2 * SLOT_S, 4 * SLOT_S]


def test_the_recent_days_are_the_newer_half_and_at_most_a_week(planted, tmp_path):
    assert recent_days(planted.stacks()) == (START_NS + 2 * DAY, START_NS + 3 * DAY)
    project = plant(tmp_path, slots=0)
    add_slots(project, range(0, 16 * SLOTS_PER_DAY, SLOTS_PER_DAY))
    assert recent_days(project.stacks()) == (START_NS + 9 * DAY, START_NS + 16 * DAY)
