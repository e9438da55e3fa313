import doctest
import importlib
import re

from tests import reference
from tests.support import ROOT

PYTHON = ROOT / "docs" / "python.md"


def test_the_reference_is_current():
    assert reference.PATH.read_text() == reference.render(), "run python -m tests.reference"


def test_the_listed_python_names_exist():
    rows = re.findall(r"(?m)^\| `(noisemon[\w.]+)` \| (.*?) \|", PYTHON.read_text())
    assert len(rows) > 10
    for module, names in rows:
        for name in re.findall(r"`(\w+)`", names):
            assert hasattr(importlib.import_module(module), name), f"{module}.{name}"


def test_the_python_example_runs():
    failed, tried = doctest.testfile(str(PYTHON), module_relative=False)
    assert tried and not failed


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        prose = re.sub(r"(?s)```.*?```", "", page.read_text())
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", prose):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_files_that_the_manual_names_exist():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        prose = re.sub(r"(?s)```.*?```", "", page.read_text())
        for name in re.findall(r"(?<![\w/.-])(?:tests|noisemon|benchmarks)/[\w/]+\.py", prose):
            assert "/a/" in name or (ROOT / name).exists(), f"{page.name} names {name}"
