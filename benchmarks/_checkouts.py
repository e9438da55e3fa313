"""Run any checkout's clock job on a project, so that two versions meet the same slots.

A checkout refuses a store of a newer format than its own. To compare across a change of format,
make the project with a checkout from before that change.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

_STEPPER = Path(__file__).with_name("_clock_steps.py")


class Step(NamedTuple):
    """What the step at `end_ns` took. `memory_mb` is the whole process's resident peak."""

    end_ns: int
    cpu_s: float
    memory_mb: float


@contextmanager
def copy_of(project: Path) -> Iterator[Path]:
    """A copy of the project's folder, which lasts as long as the context."""
    with tempfile.TemporaryDirectory(dir=project.parent) as temporary:
        shutil.copytree(project, temporary, copy_function=_link_or_copy, dirs_exist_ok=True)
        yield Path(temporary)


def _link_or_copy(source: str, target: str) -> None:
    """Only the databases are changed in place, so the large arrays need no copy."""
    if ".db" in Path(source).name:
        shutil.copy2(source, target)
    else:
        os.link(source, target)


def step_clock_job(project: Path, checkout: Path, profile: Path | None = None) -> list[Step]:
    """Take the checkout's job through all slots. `profile` is a file for cProfile's figures."""
    # With -P, the benchmarks beside the script cannot hide modules of the same names.
    command = [sys.executable, "-P", _STEPPER, project]
    if profile:
        command += ["--profile", profile]
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    return [Step(**json.loads(line)) for line in lines]
