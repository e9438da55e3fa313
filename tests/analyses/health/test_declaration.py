"""All the rules together, from records to the command line."""

import numpy as np
import pytest

from noisemon.analyses.sources import RECENT_DIRECTION, RecentDirection
from noisemon.simulate.recorder import Fault
from noisemon.times import HOUR_S
from tests.analyses.health.support import (
    at,
    hours_of,
    network,
    project_on,
    summary,
    times,
    watched,
)
from tests.support import show

DAYS = 5
COHERENT_SHARE = 0.28
"""On the last day, this share of XX.S06's amplitude is still the common noise."""


def span(first_h, last_h):
    return slice(first_h * HOUR_S, last_h * HOUR_S)


@pytest.fixture(scope="module")
def watched_folder(tmp_path_factory):
    """A storm, an earthquake, a site that is loud by day, and four faults."""
    folder = tmp_path_factory.mktemp("five-days")
    faults = [
        Fault("XX.S02", at(60), at(90), gain=10),
        Fault("XX.S03", at(40), at(50), gain=0),
        Fault("XX.S04", at(70), at(100), gain=0.01),
    ]
    world = network(7, faults=faults)
    motion = world.motion(24 * DAYS)
    rng = np.random.default_rng(0)
    size = motion.std()
    # Run backwards, the motion has the same spectrum but is the station's own.
    own = motion[5, 0, span(96, 120)]
    own[:] = COHERENT_SHARE * own + 0.96 * own[::-1]
    motion[..., span(75, 99)] *= 6
    motion[..., span(33, 35)] *= 30
    for day in range(DAYS):
        motion[0, 0, span(24 * day + 8, 24 * day + 18)] += rng.normal(0, 8 * size, 10 * HOUR_S)
    world.write(folder, motion)
    project = project_on(folder)
    direction = RecentDirection(at(100), azimuth_deg=301.0, period_min_s=5.0, period_max_s=10.0)
    project.results.db.remember(RECENT_DIRECTION, direction)
    watched(project)
    # A second backfill of the same data must raise nothing again.
    watched(project)
    return project.root


@pytest.fixture(scope="module")
def alerts(watched_folder):
    return show(watched_folder, "alerts")


@pytest.fixture(scope="module")
def alert_of(alerts):
    return {alert["station"]: alert for alert in alerts}


def test_each_cause_gives_one_alert(alerts):
    assert summary(alerts) == [
        ("dead_channel", "XX.S03"),
        ("dead_channel", "XX.S04"),
        ("noise_level", ""),
        ("noise_level", "XX.S02"),
        ("onl_change", "XX.S06"),
    ]


def test_a_gain_is_named_within_hours_and_clears(alert_of):
    alert = alert_of["XX.S02"]
    assert (hours_of(alert["onset"]), hours_of(alert["raised"])) == (60, 65)
    assert 90 < hours_of(alert["cleared"]) <= 102
    assert alert["value"] == pytest.approx(20, abs=1)
    assert "times the stated gain" in alert["message"]


def test_constant_counts_are_a_dead_channel_until_they_end(alert_of):
    assert times(alert_of["XX.S03"]) == [40, 43, 52]


def test_a_storm_is_one_notice_that_says_where_from(alert_of):
    notice = alert_of[None]
    assert notice["severity"] == "notice"
    assert notice["value"] == pytest.approx(15.6, abs=1)
    assert "azimuth 301" in notice["message"]


def test_onl_shows_a_loss_of_coherence_at_its_station_only(watched_folder, alert_of):
    # Once the signal is lost, the figure is a lower bound.
    assert 6 < alert_of["XX.S06"]["value"] < 1 - 20 * np.log10(COHERENT_SHARE)
    changes = show(watched_folder, "onl_changes")
    healthy_db = [row["change_db"] for row in changes if row["station"] in ("XX.S05", "XX.S07")]
    assert healthy_db
    assert max(map(abs, healthy_db)) < 2
