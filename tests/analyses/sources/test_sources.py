"""From simulated records to the tables, the contracts with the alerts, the plots and the pages."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.analyses.registry import find_job
from noisemon.analyses.sources.declaration import ANALYSIS
from noisemon.errors import NotEnoughDataError
from noisemon.schedule.runs import run_job
from noisemon.science.angles import angle_between_deg
from noisemon.science.geodesy import destination, geodesics
from noisemon.simulate.field import noise_field
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.sources import Moho, lobe, with_point_source, with_reflections
from noisemon.simulate.world import Medium, Site, ring_of_sources, scattered_sites
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, iso
from tests.support import backfilled, field_data, init, noisemon, show
from tests.web.serving import client
from tests.web.test_pages import panels

PLOTS = ANALYSIS.plots
SLOW = [job.name for job in ANALYSIS.jobs[1:]]
LONG = {"rate_hz": 1.0, "band_s": (3.0, 30.0)}
MINE = tuple(map(float, destination(46, 9, 320, 90)))


def sites_of(count, size_km):
    return scattered_sites(count, size_km, np.random.default_rng(4))


def from_(sites, azimuth_deg, **options):
    return Network(
        sites, sources=ring_of_sources(sites, lobe(azimuth_deg, 40, 4)), **LONG, **options
    )


def correlated(folder, network, motion, *settings):
    """A project whose slow source jobs have run, in slots of six hours."""
    network.write(folder, motion)
    project = backfilled(folder, "profiles.main.slot_s=21600", *settings, analysis=False)
    noisemon("refresh", "-c", project, *SLOW)
    return project


def watched(folder):
    """The direction and the weights after each step of the stepped job."""
    project, steps = Project(folder), []
    for now_ns in project.stacks().steps(0):
        assert run_job(project, find_job("sources"), now_ns)
        trust = project.results.load_arrays("pair_trust")
        assert trust["store"] == project.stacks().folder.name
        assert np.array_equal(trust["pair_ids"], project.stacks().pairs.ids)
        steps.append((project.results.db.recall("noise_direction"), trust["weight"]))
    return steps


def reasons(project):
    return {row["job"]: row["reason"] for row in show(project, "jobs") if row["job"] in SLOW}


@pytest.fixture(scope="module")
def turning(tmp_path_factory):
    """Noise from 300 degrees for two days, then from 110. A clock jumps within the first day."""
    sites = sites_of(9, 200)
    network = from_(sites, 300, faults=[Fault("XX.S03", START_NS + 21 * HOUR, offset_s=-14)])
    motion = np.concatenate([network.motion(48), from_(sites, 110).motion(24, seed=1)], axis=2)
    project = correlated(tmp_path_factory.mktemp("turning"), network, motion)
    return project, watched(project)


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    """A small array, a remote station, and a mine off the line between them."""
    sites = [*sites_of(6, 18), Site("XX.FAR", *map(float, destination(46, 9, 260, 250)))]
    sources = with_point_source(ring_of_sources(sites), *MINE, 0.15)
    network = Network(sites, sources=sources, local_noise=0.1, **LONG)
    settings = "profiles.main.band_s=[3, 30]", "profiles.main.velocity_km_s=[1.5, 4.5]"
    return correlated(
        tmp_path_factory.mktemp("mine"),
        network,
        network.motion(48),
        *settings,
        "profiles.main.slot_s=86400",
    )


@pytest.fixture(scope="module")
def crust(tmp_path_factory):
    """Distant sources around a lossy crust 31 km thick."""
    sites = sites_of(14, 260)
    network = Network(sites, Medium(attenuation_per_km=0.008), rate_hz=2.0, band_s=(1.25, 20.0))
    field = noise_field(
        sites, ring_of_sources(sites), network.medium, 2.0, network.band_s, local_noise=0.3
    )
    motion = with_reflections(field, sites, 2.0, Moho(31)).draw(36 * 7200, np.random.default_rng(0))
    settings = "profiles.main.band_s=[1.25, 20]", 'sources.coherency_model="far-field"'
    return correlated(tmp_path_factory.mktemp("crust"), network, motion, *settings)


def test_a_plain_backfill_of_half_a_day_fills_the_table(tmp_path):
    network = from_(sites_of(6, 180), 70, horizontals=True)
    network.write(tmp_path, network.motion(12))
    rows = show(backfilled(tmp_path), "sources")
    for wave in ("rayleigh", "love"):
        strongest = max((r for r in rows if r["wave"] == wave), key=lambda row: row["strength"])
        assert angle_between_deg(strongest["azimuth_deg"], 70) <= 15
    assert {row["stack"] for row in rows} == {"day", "total"}
    assert {row["wave"] for row in show(tmp_path / "project", "source_maps")} == {
        "rayleigh",
        "love",
    }


def test_each_day_has_its_own_direction(turning):
    whole = "--where", "stack=day", "--where", "period_min_s=3", "--where", "period_max_s=30"
    days = show(turning[0], "noise_direction", *whole)
    assert [day["start"] for day in days] == [iso(START_NS + k * DAY) for k in range(3)]
    assert angle_between_deg([day["azimuth_deg"] for day in days], [300, 300, 110]).max() <= 10


def test_the_notice_follows_the_turn_and_not_before(turning):
    notices = [notice for notice, _ in turning[1]]
    assert set(notices[0]) == {"azimuth_deg", "time", "period_min_s", "period_max_s"}
    azimuths = [notice["azimuth_deg"] for notice in notices[:12]]
    assert angle_between_deg(azimuths, [300] * 8 + [110] * 4).max() <= 15


def test_a_turn_costs_trust_and_a_clock_jump_does_not(turning):
    weights = np.array([weight for _, weight in turning[1]])
    assert weights[:8].min() == 1
    assert np.mean(weights[8] < 0.5) > 0.3 and weights.min() >= 0.25
    doubted = [row for row in show(turning[0], "pair_trust") if row["weight"] < 1]
    assert {row["reason"] for row in doubted} == {"the noise has turned"}


def test_a_mine_is_located_by_the_array(mine):
    rows = show(mine, "precursors", "--station", "XX.FAR")
    assert [row["kind"] for row in rows] == ["precursor"] * 6
    assert max(geodesics(*MINE, row["lat"], row["lon"]).distance_km for row in rows) < 10
    assert max(row["semblance"] for row in show(mine, "fk")) > 0.9


def test_a_strong_precursor_costs_trust_unless_that_is_turned_off(mine):
    far = Project(mine).stacks().pairs.touching(["XX.FAR"])
    (_, first), (_, second) = watched(mine)[:2]
    assert first.min() == 1 and second[far].max() == 0.25
    settings = Project(mine).settings
    off = settings.sources.model_copy(update={"weigh_pairs": False})
    project = Project(mine, settings.model_copy(update={"sources": off}))
    for day in (1, 2):
        run_job(project, find_job("sources"), START_NS + day * DAY)
    assert project.results.load_arrays("pair_trust")["weight"].min() == 1


def test_the_crust_gives_its_depth_and_its_attenuation(crust):
    (found,) = show(crust, "body_waves")
    assert found["detected"] and found["moho_km"] == pytest.approx(31, abs=2)
    alphas = [row["alpha_per_km"] for row in show(crust, "attenuation") if row["reliable"]]
    assert len(alphas) >= 2 and np.median(alphas) == pytest.approx(0.008, rel=0.25)
    assert show(crust, "expected_snr") and len(show(crust, "source_character")) == 3


def test_two_stations_get_reasons(tmp_path):
    network = Network(sites_of(2, 150), **LONG)
    project = correlated(tmp_path, network, network.motion(3))
    assert [notice for notice, _ in watched(project)] == [None]
    why = reasons(project)
    assert "needs 3 pairs" in why["source_direction"] and "4 stations" in why["source_maps"]
    assert "too sparse" in why["attenuation"] and "two slots" in why["source_character"]
    assert "8 pairs" in why["body_waves"]
    for plot in PLOTS:
        if plot.name != "body-waves":
            with pytest.raises(NotEnoughDataError):
                plot.figures(Project(project), {})


def test_strength_follows_the_waves_and_not_the_wind(tmp_path):
    network, rng = Network(sites_of(4, 200), **LONG), np.random.default_rng(0)
    heights = rng.uniform(1, 4, 8)
    days = [replace(network, local_noise=4 / h**2).motion(24, k) for k, h in enumerate(heights)]
    lines = [
        f"{iso(START_NS + k * DAY // 2)};{heights[k // 2]:.2f};{rng.uniform(2, 20):.1f}"
        for k in range(16)
    ]
    (tmp_path / "buoy.csv").write_text("\n".join(["Date;Hs (m);WSPD", *lines]).replace(".", ","))
    project = correlated(
        tmp_path, network, np.concatenate(days, axis=2), 'sources.weather_csv="../buoy.csv"'
    )
    watched(project)
    noisemon("refresh", "-c", project, "source_weather")
    whole = show(
        project, "source_weather", "--where", "period_min_s=3", "--where", "period_max_s=30"
    )
    found = {row["variable"]: row for row in whole}
    assert found["wave_height"]["low"] > 0.6 and found["wind_speed"]["p_value"] > 0.05
    assert "wave_height" in noisemon("weather", tmp_path / "buoy.csv", "-c", project).out
    assert (
        "weather: wind_speed and wave_height from 2024-03-01"
        in noisemon("check", "-c", project).out
    )
    for text, words in (
        ("time,rain\n2024-03-01,3", "wind_speed or wave_height"),
        ("time,hs\n2024-03-01,99", "line 2"),
    ):
        (tmp_path / "bad.csv").write_text(text)
        assert words in noisemon("weather", tmp_path / "bad.csv", "-c", project, status=2).err


@pytest.mark.parametrize("kind", [plot.name for plot in PLOTS])
def test_every_plot_draws(kind, turning, mine, crust, tmp_path):
    own = dict.fromkeys(("precursors", "noise-anomalies", "fk"), mine)
    own |= dict.fromkeys(("body-waves", "moho", "attenuation", "coherency"), crust)
    noisemon("plot", kind, "-c", own.get(kind, turning[0]), "--out", tmp_path / "plot.png")
    assert (tmp_path / "plot.png").stat().st_size > 10_000


@pytest.mark.parametrize("page", ["sources", "signal", "body-waves"])
def test_no_panel_fails_and_most_have_content(page, turning, mine, crust):
    shown = [panels(client(project), page) for project in (turning[0], mine, crust)]
    assert not [part["problem"] for parts in shown for part in parts if "problem" in part]
    waiting = [all("waiting" in part for part in same) for same in zip(*shown, strict=True)]
    assert sum(waiting) == (page == "sources")  # no project here has a weather file


def test_norways_noise_comes_from_the_sea(tmp_path):
    data = field_data("norway")
    project = init(tmp_path / "project", data / "stations.xml", data / "sds")
    span = "--start", "2015-09-08", "--end", "2015-09-10"
    noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis", *span)
    noisemon("refresh", "-c", project, *SLOW)
    strongest = max(show(project, "sources"), key=lambda row: row["strength"])
    assert 200 < strongest["azimuth_deg"] < 350
