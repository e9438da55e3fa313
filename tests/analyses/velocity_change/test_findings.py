import numpy as np
import pytest

from noisemon.alerts.history import raised_alerts
from noisemon.analyses.velocity_change.findings import find_changes, raise_alerts
from noisemon.analyses.velocity_change.record import Day
from noisemon.science.velocity_change import StationMeans
from tests.analyses.diagnosis.support import at

CODES = ["XX.A", "XX.B", "XX.C", "XX.D", "XX.E"]
THRESHOLD = 0.001


def means(*dvv, sigma=5e-5, pairs=4):
    """The first stations have these changes, and the rest none."""
    values = np.pad(np.array(dvv, float), (0, len(CODES) - len(dvv)))
    return StationMeans(values, np.full(len(CODES), sigma), np.full(len(CODES), pairs))


def changed(station_means, open_alerts=()):
    measured = np.full(len(CODES), True)
    found = find_changes(CODES, station_means, measured, THRESHOLD, dict.fromkeys(open_alerts, 0))
    return [change.station for change in found]


def alerts_after(project, runs, pair_count=10):
    """The runs are six hours apart, and the first ends at hour 24."""
    for i, station_means in enumerate(runs):
        raise_alerts(project, Day(at(6 * i), at(6 * i + 24)), CODES, station_means, pair_count)
    return raised_alerts(project)


def test_a_change_must_be_both_large_and_significant():
    assert changed(means(-0.0011, 0.0009)) == ["XX.A"]
    assert changed(means(0.0031, 0.0029, sigma=5e-4)) == ["XX.A"]


def test_an_open_alert_lasts_a_little_below_the_threshold():
    assert changed(means(0.0007, 0.0007), open_alerts=["XX.B"]) == ["XX.B"]
    assert changed(means(0.0005), open_alerts=["XX.A"]) == []


def test_a_shared_change_is_the_networks_and_only_a_station_that_departs_has_its_own():
    assert changed(means(0.002, 0.002, 0.002, 0.002, 0.0025)) == [None]
    assert changed(means(0.002, 0.002, 0.002, 0.002, 0.006)) == [None, "XX.E"]


def test_a_large_change_that_is_uneven_is_still_only_the_networks():
    assert changed(means(-0.04, -0.035, -0.03, -0.045, -0.05)) == [None]


def test_the_networks_alert_outlasts_days_on_which_nothing_is_measured(project):
    (alert,) = alerts_after(project, [means(*[-0.04] * 5)] * 5 + [means(pairs=0)] * 8)
    assert alert.cleared is None


def test_a_change_of_three_stations_in_five_is_not_the_networks():
    assert changed(means(0.002, 0.002, 0.002)) == ["XX.A", "XX.B", "XX.C"]


def test_a_change_is_raised_after_a_day_and_cleared_a_day_after_it_has_gone(project):
    (alert,) = alerts_after(project, [means(0.002)] * 5 + [means()] * 4)
    assert (alert.station, alert.severity) == ("XX.A", "warning")
    assert (alert.onset, alert.raised, alert.cleared) == (at(0), at(48), at(72))
    assert "around XX.A has changed by +0.20 ± 0.01% since about 2024-03-01T00" in alert.message


def test_the_networks_change_is_only_a_notice(project):
    (alert,) = alerts_after(project, [means(*[-0.002] * 5)] * 5)
    assert (alert.station, alert.severity, alert.value) == (None, "notice", -0.002)
    assert "5 stations" in alert.message


@pytest.mark.parametrize(("pair_count", "alert_count"), [(10, 0), (1, 1)])
def test_one_pair_is_evidence_only_where_there_is_no_other(project, pair_count, alert_count):
    assert len(alerts_after(project, [means(0.002, pairs=1)] * 5, pair_count)) == alert_count
