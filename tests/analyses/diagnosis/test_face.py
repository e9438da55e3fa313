"""What other analyses may use of the diagnosis."""

import subprocess
import sys

from noisemon.analyses import diagnosis
from tests.support import ROOT


def test_the_face_loads_the_clock_monitor_only_when_it_is_asked_for():
    script = """
import sys
from noisemon.analyses import diagnosis
assert not [name for name in sys.modules if name.startswith(("scipy.", "obspy", "matplotlib"))]
assert diagnosis.Watch.__module__ == "noisemon.analyses.diagnosis.clock.watch"
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_any_other_missing_name_is_still_missing():
    assert not hasattr(diagnosis, "Monitor")
