"""From a replayed feed, through all the daemons, to a receiver."""

from noisemon.simulate.recorder import Fault
from noisemon.times import iso
from tests.alerts.support import webhook
from tests.analyses.health.support import at, network, project_on, watched
from tests.support import free_port, init, show


def unnumbered(alerts):
    """A pending alert, as for the server, also takes a number, so the numbers may differ."""
    return [alert | {"id": None} for alert in alerts]


def test_a_replay_raises_what_a_backfill_does_and_delivers_it(launcher, tmp_path):
    faults = [Fault("XX.S01", at(1), at(4), silent=True), Fault("XX.S02", at(2), gain=0)]
    world = network(4, faults=faults)
    world.write(tmp_path, world.motion(6.25))
    archived = project_on(tmp_path)
    watched(archived, at(6))
    expected = show(archived.root, "alerts")
    assert [alert["kind"] for alert in expected] == ["no_data", "dead_channel"]

    port = free_port()
    replay = ("replay", tmp_path / "sds", "--port", port, "--speed", 0)
    with webhook() as hook, launcher.start(*replay):
        settings = [
            f"seedlink.start={iso(at(0))}",
            f'alerts.webhooks=["{hook.url}"]',
            "alerts.disk_free_gb=0",
        ]
        live = init(tmp_path / "live", tmp_path / "stations.xml", None, *settings, seedlink=port)
        launcher.run_until(live, iso(at(6)))

    assert unnumbered(show(live, "alerts")) == unnumbered(expected)
    assert sorted(hook.events()) == [
        ("cleared", "XX.S01"),
        ("raised", "XX.S01"),
        ("raised", "XX.S02"),
    ]
