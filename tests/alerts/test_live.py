import subprocess

from noisemon.simulate.recorder import Fault
from noisemon.times import iso
from tests.alerts.support import webhook
from tests.analyses.health.support import at, network, project_on, watched
from tests.support import free_port, init, running, show


def test_a_replay_raises_what_a_backfill_does_and_delivers_it(tmp_path):
    faults = [Fault("XX.S01", at(1), at(4), silent=True), Fault("XX.S02", at(2), gain=0)]
    world = network(4, faults=faults)
    world.write(tmp_path, world.motion(6.25))
    expected = watched(project_on(tmp_path), at(6))
    assert [alert["kind"] for alert in expected] == ["no_data", "dead_channel"]
    port = free_port()
    with webhook() as hook, running("replay", tmp_path / "sds", "--port", port, "--speed", 0):
        settings = [f"seedlink.start={iso(at(0))}", f'alerts.webhooks=["{hook.url}"]']
        settings += ["alerts.disk_free_gb=0"]
        live = init(tmp_path / "live", tmp_path / "stations.xml", None, *settings, seedlink=port)
        with running("run", "-c", live, "--until", iso(at(6)), stderr=subprocess.PIPE) as run:
            log = run.communicate()[1].decode()
    assert run.returncode == 0, log
    unnumbered = [
        [alert | {"id": None} for alert in each] for each in (show(live, "alerts"), expected)
    ]
    assert unnumbered[0] == unnumbered[1]  # a pending alert, as for the server, also takes a number
    assert sorted(hook.events()) == [
        ("cleared", "XX.S01"),
        ("raised", "XX.S01"),
        ("raised", "XX.S02"),
    ]
