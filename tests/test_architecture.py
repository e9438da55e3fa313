"""The rules of the layout that import-linter cannot state, and adding or removing an analysis."""

import ast
import graphlib
import os
import re
import shutil
import subprocess
import sys

import grimp
import pytest

from noisemon.analyses import NAMES
from tests.support import ROOT

PACKAGE = ROOT / "noisemon"
SQL = re.compile(r"select .* from |insert .*into |delete from |update .* set |create |pragma ")
SQL_METHODS = {"tuples", "run_many", "execute", "executemany"}


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("noisemon", cache_dir=None)


def analysis_of(module):
    parts = module.split(".")
    return parts[2] if parts[1:2] == ["analyses"] and parts[2:3] and parts[2] in NAMES else None


def imports_between_analyses(graph):
    """Each as the reading analysis, the one that it reads, and the module that it imports."""
    for module in filter(analysis_of, graph.modules):
        for imported in filter(analysis_of, graph.find_modules_directly_imported_by(module)):
            if analysis_of(imported) != analysis_of(module):
                yield analysis_of(module), analysis_of(imported), imported


def test_the_list_names_every_folder():
    folders = {path.parent.name for path in PACKAGE.glob("analyses/*/__init__.py")}
    assert folders == set(NAMES)


def test_no_module_imports_itself_by_any_way_round(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_an_analysis_reads_another_only_through_its_face(graph):
    imported = {module for *_, module in imports_between_analyses(graph)}
    assert imported and imported <= {f"noisemon.analyses.{name}" for name in NAMES}


def test_the_manual_says_which_analysis_reads_which(graph):
    page = (ROOT / "docs" / "architecture.md").read_text().split("## Analyses")[1].split("\n## ")[0]
    rows = re.findall(r"(?m)^\| `(\w+)` \|.*\|(.*)\|$", page)
    stated = {(name, read) for name, reads in rows for read in re.findall(r"`(\w+)`", reads)}
    assert stated == {(reader, read) for reader, read, _ in imports_between_analyses(graph)}


def sql_in(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and SQL.match(node.value):
            yield node.value
        if isinstance(node, ast.Attribute) and node.attr in SQL_METHODS:
            yield node.attr


def test_only_the_store_speaks_sql():
    speakers = {path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if any(sql_in(path))}
    assert {path.parts[0] for path in speakers} == {"store"}, speakers


def run_python(folder, code, *arguments):
    """In a process of its own, with the package that lies in the folder."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


IMPORTED = """
import sys
from noisemon.cli import main
try:
    main(sys.argv[1:])
except SystemExit as ended:
    assert ended.code == 0
print(*sys.modules)
"""


@pytest.mark.parametrize("command", ["--help", "status -c {}"])
def test_the_quick_commands_import_no_slow_library(folder, command):
    imported = set(run_python(ROOT, IMPORTED, *command.format(folder).split()).split())
    slow = {
        "scipy.fft",
        "scipy.signal",
        "scipy.linalg",
        "scipy.special",
        "obspy",
        "matplotlib",
        "fastapi",
        "pyproj",
    }
    assert "noisemon.cli" in imported and not imported & slow


@pytest.fixture
def checkout(tmp_path):
    """A folder with a copy of the package, to be changed."""
    shutil.copytree(PACKAGE, tmp_path / "checkout" / "noisemon")
    return tmp_path / "checkout"


def edit_list(checkout, old, new):
    path = checkout / "noisemon" / "analyses" / "__init__.py"
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


USE_THE_EXAMPLE = """
import sys
from pathlib import Path
from tests.support import noisemon, show
from tests.web.serving import bearer, client, panels

folder = Path(sys.argv[1])
noisemon("refresh", "-c", folder, "reach")
rows = show(folder, "reach")
longest_km = max(pair["distance_km"] for pair in show(folder, "pairs") if pair["onl_snr"] >= 3)
assert len(rows) == 5 and max(row["reach_km"] or 0 for row in rows) == longest_km
noisemon("plot", "reach", "-c", folder, "--station", "XX.S01", "--out", folder / "reach.png")
assert (folder / "reach.png").stat().st_size
web = client(folder)
chart, listing = panels(web, "reach")
assert chart["figures"] and listing["rows"] == rows == web.get("/api/v1/reach").json()
assert web.delete("/api/v1/reach").status_code == 401
assert web.delete("/api/v1/reach", headers=bearer(folder)).is_success and not show(folder, "reach")
"""


def test_the_contributors_example_adds_a_table_a_plot_and_a_page(checkout, folder):
    page = (ROOT / "docs" / "contributing.md").read_text()
    for name, source in re.findall(r"```python\n# (\S+)\n(.*?)```", page, re.DOTALL):
        (checkout / name).parent.mkdir(exist_ok=True)
        (checkout / name).write_text(source)
    edit_list(checkout, '    "health",\n', '    "health",\n    "reach",\n')
    run_python(checkout, USE_THE_EXAMPLE, folder)


USE_WHAT_IS_LEFT = """
import sys
from pathlib import Path
from noisemon.web.pages import all_pages
from tests.support import init, noisemon, show
from tests.web.serving import client, panels

data = Path(sys.argv[1])
folder = init(Path("project"), data / "stations.xml", data / "sds", "profiles.main.max_lag_s=150")
assert "relocate" not in noisemon("--help").out
noisemon("backfill", "-c", folder, "--workers", 1)
noisemon("check", "-c", folder)
assert "clock_error" in noisemon("status", "-c", folder).out
assert not {"shear", "events", "dvv"} & {run["job"] for run in show(folder, "jobs")}
web = client(folder)
assert web.get("/metrics").is_success and web.get("/api/v1/events/quakeml").status_code == 404
for name in all_pages():
    assert not [panel for panel in panels(web, name) if "problem" in panel], name
"""


def test_the_product_works_without_the_analyses_that_no_other_reads(graph, checkout, simulated):
    read = {read for _, read, _ in imports_between_analyses(graph)}
    unread = set(NAMES) - read - {"overview"}  # which `status` and the server read
    assert unread == {"shear", "events", "velocity_change"}
    for name in unread:
        shutil.rmtree(checkout / "noisemon" / "analyses" / name)
        edit_list(checkout, f'    "{name}",\n', "")
    run_python(checkout, USE_WHAT_IS_LEFT, simulated)
