import signal
import sqlite3

import pytest

from noisemon.daemons import runtime as runtime_module
from noisemon.daemons.runtime import SUPERVISOR_VARIABLE, Runtime
from noisemon.errors import InputError
from noisemon.store.heartbeat import read_heartbeat
from tests.pipeline.ingest.support import project_with


@pytest.fixture
def runtime(tmp_path, monkeypatch):
    """It does not rest after a fault, and leaves this process's signal handlers alone."""
    monkeypatch.setattr(runtime_module, "RETRY_S", 0)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return Runtime(project_with(tmp_path), "ingest")


def errors_shown_after(runtime, *faults):
    """Run work that raises these in turn, and return what the heartbeat said before each try."""
    to_come = list(faults)
    shown = []

    def work(_):
        beat = read_heartbeat(runtime.project.state, "ingest")
        shown.append(beat.error if beat else None)
        if to_come:
            raise to_come.pop(0)
        runtime.stopping = True

    runtime.run(work)
    return shown


def test_a_fault_is_shown_in_the_heartbeat_and_the_work_starts_again(runtime):
    faults = (OSError("disk full"), sqlite3.OperationalError("locked"), InputError("no metadata"))
    assert errors_shown_after(runtime, *faults) == [None, "disk full", "locked", "no metadata"]
    assert read_heartbeat(runtime.project.state, "ingest").stopped


@pytest.mark.parametrize("fault", [InputError("bad settings"), KeyError("a bug")], ids=repr)
def test_bad_input_at_the_start_or_a_bug_ends_the_daemon(runtime, fault):
    with pytest.raises(type(fault)):
        errors_shown_after(runtime, fault)


def test_a_daemon_whose_supervisor_is_no_longer_its_parent_stops(runtime, monkeypatch):
    assert runtime.going
    monkeypatch.setenv(SUPERVISOR_VARIABLE, "-1")
    assert not Runtime(runtime.project, "ingest").going
