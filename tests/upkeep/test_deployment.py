import configparser
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import ROOT, init, noisemon, program


def passes(name, *arguments, **options):
    command = [program(name), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def files(folder):
    paths = (path for part in ("systemd", "services") for path in (folder / part).rglob("*"))
    return {path.relative_to(folder) for path in paths if path.is_file()}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "stations.csv").write_text("station,lat,lon\nXX.A,46,8\nXX.B,46.5,8\n")
    return init(tmp_path / "my network", tmp_path / "stations.csv", None, "web.port=9000")


def test_the_units_verify_as_shipped_and_as_written(project, tmp_path):
    noisemon("deploy", "-c", project, "--out", tmp_path / "out")
    for folder in (ROOT, tmp_path / "out"):
        units = sorted((folder / "systemd").iterdir())
        assert len(units) == 5
        assert passes("systemd-analyze", "verify", "--recursive-errors=no", *units) == ""


def test_the_written_files_fit_the_installation_and_the_project(project, tmp_path):
    out = tmp_path / "out"
    noisemon("deploy", "-c", project, "--out", out, "--user", "seismo")
    assert files(out) == files(ROOT)
    text = (out / "systemd" / "noisemon-serve.service").read_text()
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read_string(text)
    assert shlex.split(unit["Service"]["ExecStart"])[1:] == [
        "noisemon",
        "serve",
        "-c",
        str(project),
    ]
    assert shlex.split(unit["Service"]["ReadWritePaths"]) == [str(project)]
    assert unit["Service"]["User"] == "seismo" and f"PATH={sysconfig.get_path('scripts')}:" in text
    assert "ingest" not in (out / "systemd" / "noisemon.target").read_text()
    assert "127.0.0.1:9000" in (out / "services" / "prometheus" / "prometheus.yml").read_text()


def test_edited_files_are_kept_unless_forced(tmp_path):
    for _ in range(2):
        noisemon("deploy", "--out", tmp_path)
    target = tmp_path / "systemd" / "noisemon.target"
    target.write_text("edited")
    assert "--force" in noisemon("deploy", "--out", tmp_path, status=2).err
    assert target.read_text() == "edited"
    noisemon("deploy", "--out", tmp_path, "--force")
    assert "noisemon-ingest.service" in target.read_text()
    assert "account" in noisemon("deploy", "--out", tmp_path, "--user", "a b", status=2).err


def test_the_prometheus_rules_pass_their_cases():
    folder = ROOT / "services" / "prometheus"
    passes("promtool", "check", "config", folder / "prometheus.yml")
    passes("promtool", "test", "rules", folder / "noisemon.rules.test.yml")


@pytest.mark.parametrize(
    ("severity", "receiver"), [("critical", "on-duty"), ("warning", "station-team")]
)
def test_alertmanager_routes_by_severity(severity, receiver):
    config = f"--config.file={ROOT}/services/alertmanager/alertmanager.yml"
    assert (
        passes("amtool", "config", "routes", "test", config, f"severity={severity}").split()[0]
        == receiver
    )


@pytest.mark.soak
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_outside_the_checkout_works(source, tmp_path, monkeypatch):
    """The git URL gives the last commit, and the wheel the working tree."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    wanted = f"git+{ROOT.resolve().as_uri()}"
    if source == "wheel":
        passes(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
        (wanted,) = Path("dist").glob("*.whl")
    passes(sys.executable, "-m", "venv", "venv")
    passes("venv/bin/pip", "install", "--constraint", ROOT / "constraints.txt", wanted)
    assert "clock_error" in passes(
        "venv/bin/noisemon", "demo", "--exit", "--port", 0, "--dir", "demo"
    )
    passes("venv/bin/noisemon", "deploy", "-c", "demo", "--out", "out")
    assert files(tmp_path / "out") == files(ROOT)
    assert f"PATH={tmp_path}/venv/bin:" in Path("out/systemd/noisemon-ingest.service").read_text()
    passes("venv/bin/noisemon", "plot", "alert", "-c", "demo", "--out", "alert.png")
    (package,) = Path("venv").glob("lib/python*/site-packages/noisemon")
    for part in ("web/static/dashboard.js", "web/templates/page.html"):
        assert (package / part).is_file()
