"""The analysis as a whole, through the command line."""

import pytest

from noisemon.analyses.sources.declaration import ANALYSIS
from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import angle_between_deg
from noisemon.simulate.network import Network
from noisemon.store.project import Project
from tests.analyses.sources import networks
from tests.support import backfilled, noisemon, show


def test_a_plain_backfill_of_half_a_day_fills_the_tables(tmp_path):
    network = networks.lit_from(networks.sites_of(6, 180), 70, horizontals=True)
    network.write(tmp_path, network.motion(12))
    project = backfilled(tmp_path, "dispersion.enabled=false", "tomography.enabled=false")
    rows = show(project, "sources")
    for wave in ("rayleigh", "love"):
        of_wave = [row for row in rows if row["wave"] == wave]
        strongest = max(of_wave, key=lambda row: row["strength"])
        assert angle_between_deg(strongest["azimuth_deg"], 70) <= 5
    assert {row["stack"] for row in rows} == {"day", "total"}
    peaks = show(project, "source_maps", "--where", "peak=true")
    assert {row["wave"] for row in peaks} == {"rayleigh", "love"}


def test_two_stations_get_reasons(tmp_path):
    network = Network(networks.sites_of(2, 150), **networks.LONG_PERIODS)
    folder = networks.correlated(tmp_path, network, network.motion(3))
    project = Project(folder)
    directions, _ = networks.watch_each_step(project)
    assert directions == [None]

    reasons = {row["job"]: row["reason"] for row in show(folder, "jobs")}
    assert "needs 3 pairs" in reasons["source_direction"]
    assert "4 stations" in reasons["source_maps"]
    assert "too sparse" in reasons["attenuation"]
    assert "two slots" in reasons["source_character"]
    assert "8 pairs" in reasons["body_waves"]
    for plot in ANALYSIS.plots:
        if plot.name != "body-waves":
            with pytest.raises(NotEnoughDataError):
                plot.figures(project, {})


@pytest.mark.parametrize("kind", [plot.name for plot in ANALYSIS.plots])
def test_every_plot_draws(kind, turning, mine, crust, tmp_path):
    projects = dict.fromkeys(("precursors", "noise-anomalies", "fk"), mine)
    projects |= dict.fromkeys(("body-waves", "moho", "attenuation", "coherency"), crust)
    noisemon("plot", kind, "-c", projects.get(kind, turning), "--out", tmp_path / "plot.png")
    assert (tmp_path / "plot.png").stat().st_size > 10_000
