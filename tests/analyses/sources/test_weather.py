from dataclasses import replace

import numpy as np
import pytest

from noisemon.analyses.analysis import Level
from noisemon.analyses.sources.direction_tables import DIRECTIONS, NoiseDirection, StackKind
from noisemon.analyses.sources.gathers import Wave
from noisemon.analyses.sources.weather import check_weather, compare_with
from noisemon.formats.weather import Weather
from noisemon.simulate.network import START_NS, Network
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, iso
from tests.analyses.sources import networks
from tests.support import noisemon, show


@pytest.fixture(scope="module")
def stormy(tmp_path_factory):
    """Eight days whose noise follows the waves, beside a buoy's file with decimal commas."""
    folder = tmp_path_factory.mktemp("stormy")
    network = Network(networks.sites_of(4, 200), **networks.LONG_PERIODS)
    rng = np.random.default_rng(0)
    heights_m = rng.uniform(1, 4, 8)
    days = [
        replace(network, local_noise=4 / height_m**2).motion(24, seed)
        for seed, height_m in enumerate(heights_m)
    ]
    lines = [
        f"{iso(START_NS + k * DAY // 2)};{heights_m[k // 2]:.2f};{rng.uniform(2, 20):.1f}"
        for k in range(16)
    ]
    (folder / "buoy.csv").write_text("\n".join(["Date;Hs (m);WSPD", *lines]).replace(".", ","))
    settings = ("profiles.main.slot_s=86400", 'sources.weather_csv="../buoy.csv"')
    motion = np.concatenate(days, axis=2)
    project = networks.correlated(folder, network, motion, *settings, jobs=["source_direction"])
    networks.watch_each_step(Project(project))
    noisemon("refresh", "-c", project, "source_weather")
    return project


def test_strength_follows_the_waves_and_not_the_wind(stormy):
    found = {row["variable"]: row for row in show(stormy, "source_weather", *networks.WHOLE_BAND)}
    assert found["wave_height"]["low"] > 0.6
    assert found["wind_speed"]["p_value"] > 0.05


def test_the_commands_read_the_buoys_file(stormy):
    assert "wave_height" in noisemon("weather", stormy.parent / "buoy.csv", "-c", stormy).out
    remark = "weather: wind_speed and wave_height from 2024-03-01"
    assert remark in noisemon("check", "-c", stormy).out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,rain\n2024-03-01,3", "wind_speed or wave_height"),
        ("time,hs\n2024-03-01,99", "line 2"),
    ],
)
def test_a_bad_file_is_refused(text, words, stormy, tmp_path):
    (tmp_path / "bad.csv").write_text(text)
    assert words in noisemon("weather", tmp_path / "bad.csv", "-c", stormy, status=2).err


def test_a_missing_file_fails_the_check(tmp_path):
    project = networks.empty_project(tmp_path, sources={"weather_csv": "absent.csv"})
    assert [remark.level for remark in check_weather(project)] == [Level.FAILED]


def test_a_day_of_a_few_hours_is_left_out(tmp_path):
    blank = NoiseDirection(*[None] * len(NoiseDirection._fields))
    day = blank._replace(stack=StackKind.DAY, wave=Wave.RAYLEIGH, period_min_s=3, period_max_s=30)
    whole = [day._replace(start=k * DAY, end=(k + 1) * DAY, mean_strength=k) for k in range(5)]
    begun = day._replace(start=5 * DAY, end=5 * DAY + 6 * HOUR, mean_strength=-99)
    project = networks.empty_project(tmp_path)
    project.table(DIRECTIONS).put([*whole, begun])
    (row,) = compare_with(project, Weather(np.arange(6) * DAY, {"wind_speed": np.arange(6.0)}))
    assert row.days == 5
    assert row.correlation == pytest.approx(1, abs=1e-5)
