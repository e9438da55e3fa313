import ctypes
import os
import platform
import subprocess
import sys

import pytest

from noisemon.tuning import tune_process
from tests.support import ROOT

# Prints the page faults of filling 16 MiB, straight after as much was filled and freed.
REFILL = """
import resource
from noisemon.tuning import tune_process

def faults_of_filling():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    bytearray(16 * 2**20)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

tune_process()
faults_of_filling()
print(faults_of_filling())
"""


@pytest.fixture
def environment(monkeypatch):
    """An empty environment, in a process whose C library has no mallopt."""
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(ctypes, "CDLL", lambda name: object())
    return os.environ


def test_blas_gets_one_thread_unless_the_user_has_chosen(environment):
    environment["OMP_NUM_THREADS"] = "4"
    tune_process()
    assert environment["OPENBLAS_NUM_THREADS"] == "1"
    assert environment["MKL_NUM_THREADS"] == "1"
    assert environment["OMP_NUM_THREADS"] == "4"


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is tuned")
def test_freed_memory_is_used_again_without_page_faults():
    faults = subprocess.check_output([sys.executable, "-c", REFILL], cwd=ROOT)
    assert int(faults) < 100  # Fresh memory would take one for each of its 4,096 pages.
