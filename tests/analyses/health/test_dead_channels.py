import numpy as np
import pytest

from noisemon.analyses.health.outages import watch_outages
from noisemon.analyses.health.stamps.signal_score import signal_score
from noisemon.simulate.recorder import channels_of, write_samples, write_stationxml
from noisemon.times import HOUR, HOUR_S
from tests.analyses.health.planted import put_marks, raise_alert, run_hourly
from tests.analyses.health.support import at, network, project_on, summary, times, watched


def alerts_for(project, letters):
    put_marks(project, "XX.S01..LHZ", letters)
    put_marks(project, "XX.S02..LHZ", "." * len(letters))
    return run_hourly(project, watch_outages, len(letters))


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        pytest.param(".cc.cc.", [], id="two constant hours are too few"),
        pytest.param(".ccc..", [[1, 4, 6]], id="three are enough"),
        pytest.param(".sssss.", [], id="five hours of spikes are too few"),
        pytest.param(".ssssss", [[1, 7, None]], id="six are enough"),
        pytest.param(".ccc.c..", [[1, 4, 8]], id="one constant hour keeps an alert"),
        pytest.param(".cccggg.", [[1, 4, 8]], id="gappy hours do not clear it"),
    ],
)
def test_unusable_hours_raise_an_alert_once_they_last(project, letters, expected):
    assert [times(alert) for alert in alerts_for(project, letters)] == expected


def test_the_message_says_what_the_hours_hold(project):
    (alert,) = alerts_for(project, "sccc")
    assert alert["message"] == (
        "No usable signal from XX.S01..LHZ for 4 h, since 2024-03-01T00:00:00Z: "
        "records arrive, but the hours hold constant counts or spikes."
    )


def test_a_channel_that_the_noise_rule_has_called_dead_gets_no_second_alert(project):
    raise_alert(
        project, "noise_level", "dead_channel", "XX.S01", evidence={"channel": "XX.S01..LHZ"}
    )
    assert len(alerts_for(project, ".cccc")) == 1


def test_a_few_counts_are_a_dead_channel_and_no_noise_alert_and_the_rest_goes_on(tmp_path):
    world = network(4, horizontals=True)
    motion = world.motion(36)
    counts = 2000 * motion / motion.std()
    rng = np.random.default_rng(0)
    # One north channel dies once it has a baseline, and one east channel has never lived.
    counts[0, 1, round(28.5 * HOUR_S) :] = rng.normal(0, 5, round(7.5 * HOUR_S))
    counts[1, 2] = rng.normal(0, 1, 36 * HOUR_S)
    # The third station is healthy, with a gain so low that it gives as few counts.
    counts[2] *= 3 / 2000
    write_stationxml(tmp_path / "stations.xml", world.sites, 1.0, horizontals=True)
    for site, own_counts in zip(world.sites, np.rint(counts).astype(np.int32), strict=True):
        for channel, samples in zip(channels_of(site.station, 1.0, 3), own_counts, strict=True):
            write_samples(tmp_path / "sds", channel, samples, 1.0, at(0))
    project = project_on(tmp_path, 'profiles.main.components="ZNE"')

    never_lived, died = alerts = watched(project)

    assert summary(alerts) == [("dead_channel", "XX.S01"), ("dead_channel", "XX.S02")]
    assert (times(died), died["evidence"]) == ([29, 32, None], {"channels": ["XX.S01..LHN"]})
    assert (times(never_lived)[0], never_lived["evidence"]) == (0, {"channels": ["XX.S02..LHE"]})
    assert "only a few counts" in died["message"]
    for station in ("XX.S01", "XX.S02"):
        # The verticals of the last six hours match the first day by many sigmas of chance.
        assert signal_score(project, station, at(35), 6 * HOUR, at(24)) > 7
