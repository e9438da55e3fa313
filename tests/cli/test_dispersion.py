"""`noisemon dispersion` on SAC files."""

import json

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from benchmarks import _dispersion_cases as cases
from noisemon.simulate.world import SmoothCurve
from tests.support import field_data, noisemon

CRUST = SmoothCurve(2.8, 3.9, 18.0)
TRACE = cases.from_spectrum(cases.aki(CRUST, 300), (4, 50)).astype("f4")


def measured(*arguments):
    return json.loads(noisemon("dispersion", *arguments, "--format", "json").out)


def sac(path, data=TRACE, byteorder=None, **header):
    SACTrace(data=data, **({"delta": 1, "b": -600} | header)).write(str(path), byteorder=byteorder)
    return path


@pytest.mark.parametrize(
    "options",
    [
        {"dist": 300},
        {"dist": 300, "byteorder": "big"},
        {"dist": 300, "data": TRACE[600:], "b": 0},
        {"dist": 300, "data": TRACE[:601]},
        {"dist": 300, "data": TRACE[550:], "b": -50},
        {"dist": 300, "data": TRACE[610:], "b": 10},
        {"dist": 300, "data": TRACE + 5 * TRACE.max()},
        {"gcarc": 300 / 111.195},
        {"evla": 0, "evlo": 179, "stla": 0, "stlo": 179 + 300 / 111.3195 - 360},
    ],
)
def test_every_layout_gives_the_same_curve(tmp_path, options):
    rows = measured(sac(tmp_path / "N.A_N.B.ZZ.sac", **options), "--periods", "16,8,12.5")
    assert len(rows) == 9
    assert {(r["station_a"], r["station_b"], r["accepted"]) for r in rows} == {("N.A", "N.B", True)}
    for row in rows[3:]:
        assert row["velocity_km_s"] == pytest.approx(CRUST(row["period_s"]), rel=0.001)


def test_lag_zero_may_fall_between_samples(tmp_path):
    fine = cases.from_spectrum(cases.aki(CRUST, 300), (4, 50), 4).astype("f4")
    rows = measured(sac(tmp_path / "a.sac", fine[2401::4], dist=300, b=0.25), "--periods", 6)
    assert rows[1]["velocity_km_s"] == pytest.approx(CRUST(6), rel=0.0005)


def test_without_options_the_whole_band_and_the_files_wave_are_taken(tmp_path):
    rows = measured(sac(tmp_path / "a.sac", dist=300, kcmpnm="TT"))
    assert {row["wave"] for row in rows} == {"love"}
    assert {5, 10, 20, 30} <= {row["period_s"] for row in rows if row["accepted"]}
    assert all(row["accepted"] == (row["reason"] is None) for row in rows)


def test_noise_and_silence_are_rejected(tmp_path):
    noise = np.random.default_rng(0).standard_normal(1201).astype("f4")
    noisy = sac(tmp_path / "noisy.sac", noise, dist=300)
    silent = sac(tmp_path / "silent.sac", np.zeros_like(noise), dist=300)
    rows = measured(noisy, silent)
    assert rows
    assert all(row["reason"] and not row["accepted"] for row in rows)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ({}, "no distance"),
        ({"evla": 5, "evlo": 5, "stla": 5, "stlo": 5}, "no distance"),
        ({"evla": 95, "evlo": 5, "dist": 300}, "not a latitude"),
        ({"dist": 300, "data": TRACE * np.nan}, "NaN"),
        ({"dist": 300, "data": TRACE[:10], "b": 0}, "no correlation"),
        ({"dist": 300, "kcmpnm": "ZR"}, "needs ZZ, RR or TT"),
    ],
)
def test_a_bad_file_is_named(tmp_path, header, words):
    good = sac(tmp_path / "good.sac", dist=300)
    error = noisemon("dispersion", good, sac(tmp_path / "bad.sac", **header), status=2).err
    assert "bad.sac" in error
    assert words in error


@pytest.mark.parametrize("cut", [0, 100, 1000])
def test_a_truncated_file_is_named(tmp_path, cut):
    path = sac(tmp_path / "bad.sac", dist=300)
    path.write_bytes(path.read_bytes()[:cut])
    assert "bad.sac: not a binary SAC" in noisemon("dispersion", path, status=2).err


@pytest.mark.parametrize(
    "option", ["--periods=8,x", "--periods=0", "--periods=nan", "--velocities=4,2"]
)
def test_a_bad_option_is_named(tmp_path, option):
    error = noisemon("dispersion", sac(tmp_path / "a.sac", dist=300), option, status=2).err
    assert option.split("=")[0] in error


def test_periods_that_the_file_cannot_hold_are_rejected(tmp_path):
    rows = measured(sac(tmp_path / "a.sac", dist=300), "--periods", "0.001,10,1e6")
    assert [row["accepted"] for row in rows] == [False, True, False] * 3


def test_utah_agrees_with_aftan():
    folder = field_data("utah")
    rows = measured(*folder.glob("*.SAC"), "--periods", ",".join(map(str, range(8, 25))))
    for (kind, method), limit in zip(cases.SERIES, (0.0012, 0.0032, 0.0027), strict=True):
        found = cases.utah_differences(rows, folder, kind, method)
        assert len(found) == 17
        assert np.median(found) < limit


def test_feidong_agrees_with_the_published_picks():
    folder = field_data("feidong")
    options = "--reference", folder / "reference-curve.csv"
    periods = ",".join(map(str, cases.FEIDONG_PERIODS_S))
    rows = measured(*sorted(folder.glob("stacks/*")), "--periods", periods, *options)
    for kind, least_share, limit in (("phase", 0.7, 0.0105), ("group", 0.8, 0.028)):
        found = cases.feidong_differences(rows, folder, kind, "ftan")
        assert np.isfinite(found).mean() >= least_share
        assert np.nanmedian(found) < limit


def test_the_methods_agree_on_californias_published_stacks():
    found = cases.method_differences(measured(*field_data("california").glob("published-stacks/*")))
    assert len(found) > 250
    assert np.median(found) < 0.003
