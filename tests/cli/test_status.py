import subprocess
import sys

from tests.support import ROOT

_STATUS_AND_ITS_IMPORTS = """
import atexit, sys
from noisemon.cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main(["status", "-c", sys.argv[1]])
"""


def test_status_prints_two_columns_and_loads_no_slow_library(folder):
    command = [sys.executable, "-c", _STATUS_AND_ITS_IMPORTS, folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    lines = done.stdout.splitlines()
    assert "ingest        not running" in lines
    assert "stations      4 ok, 1 alert" in lines
    slow = {"scipy.fft", "scipy.linalg", "scipy.signal", "scipy.special", "obspy", "matplotlib"}
    assert not slow & set(done.stderr.split())
