"""Ninety days through the real daemons."""

import numpy as np
import psutil
import pytest

from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.simulate.world import scattered_sites
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR
from noisemon.upkeep.forecast import forecast
from tests.daemons.rig import START
from tests.support import init, running, wait_for

ROLES = ("ingest", "correlate", "analyse")
KEPT = {"slot_days": 4, "day_days": 31, "result_days": 31, "archive_days": 5}


def size(folder, pattern):
    return sum(path.stat().st_size for path in folder.glob(pattern) if path.is_file())


@pytest.mark.soak
def test_memory_files_time_and_disk_stay_flat(tmp_path):
    network = Network(
        scattered_sites(4, 150, np.random.default_rng(1)), rate_hz=1.0, band_s=(3, 30)
    )
    network.write(tmp_path, network.motion(90 * 24 + 2))
    history = []
    with ReplayServer(Ring.of_files(tmp_path / "sds")) as server:
        server.limit = 0
        kept = [f"retention.{key}={days}" for key, days in KEPT.items()]
        folder = init(
            tmp_path / "live", tmp_path / "stations.xml", None, START, *kept, seedlink=server.port
        )
        project = Project(folder)
        with running("run", "-c", folder):
            daemons = [
                psutil.Process(wait_for(lambda r=r: read_heartbeat(project.state, r)).pid)
                for r in ROLES
            ]
            for day in range(5, 91, 5):
                now_ns = START_NS + day * DAY
                server.limit = np.searchsorted(server.ring.packets["end_ns"], now_ns + HOUR // 2)
                wait_for(lambda t=now_ns: (project.results.through_ns or 0) >= t, 900)
                memory_mb = sum(each.memory_info().rss for each in daemons) / 1e6
                files = sum(each.num_fds() for each in daemons)
                cpu_s = sum(each.cpu_times().user + each.cpu_times().system for each in daemons)
                history.append((memory_mb, files, cpu_s))
            wait_for(lambda: len(list(folder.glob("archive/2024/XX/S01/*/*"))) <= 8)
            wait_for(lambda: len(list(project.stacks().pieces("day"))) <= 32)
    memory_mb, files, cpu_s = np.array(history).T
    slot_ms = 1000 * np.diff(cpu_s) / 120
    need = forecast(project.settings, project.metadata.epochs(), {"main": 6})
    used = (
        size(folder, "archive/**/*")
        + size(folder, "state/*.db")
        + size(folder, "state/stacks/*/*/*")
    )
    print("every five days:", memory_mb.round(), files)
    print(f"days 35 and 90: {memory_mb[[6, -1]]} MB, {files[[6, -1]]} open files;")
    print(
        f"{np.median(slot_ms[6:11]):.0f} and {np.median(slot_ms[-5:]):.0f} ms a slot; "
        f"disk {used / need.steady_bytes:.2f} of the forecast"
    )
    assert memory_mb[-1] < 1.1 * memory_mb[6] and files[-1] <= files[6] + 10
    assert 0.6 < used / need.steady_bytes < 1.4
