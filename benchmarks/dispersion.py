"""Dispersion: accuracy on simulated and real data, false curves in noise, and speed."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import _dispersion_cases as cases
from noisemon.analyses.dispersion.update import update_dispersion
from noisemon.science.dispersion.picks import SERIES
from noisemon.science.dispersion.selection import Criteria, select
from noisemon.simulate.network import Network
from noisemon.simulate.world import Medium, SmoothCurve, ring_of_sources, scattered_sites
from noisemon.store.project import Project
from tests.support import FIELD_DATA, backfilled, init, noisemon, show


def networks():
    """By name: the network, its hours of data and its settings."""
    regional = scattered_sites(12, 350, np.random.default_rng(11))
    uneven = ring_of_sources(regional, lambda azimuth: 1 + 0.6 * np.cos(np.radians(azimuth - 300)))
    soil = Medium(SmoothCurve(0.35, 0.9, 1.2), SmoothCurve(0.4, 1.0, 1.4))
    dense = scattered_sites(8, 3, np.random.default_rng(12))
    wide = scattered_sites(8, 3500, np.random.default_rng(13))
    mantle = Medium(SmoothCurve(3.5, 4.9, 140), SmoothCurve(3.8, 5.1, 120))
    common = {"horizontals": True, "local_noise": 0.3}
    yield "350 km, 4 days", Network(regional, Medium(), None, 1, (4, 40), **common), 96, []
    yield "the same, uneven", Network(regional, Medium(), uneven, 1, (4, 40), **common), 96, []
    yield "3 km, 8 hours", Network(dense, soil, None, 12.5, (0.2, 2), **common), 8, []
    slow = ["slot_s=86400", "window_s=14400", "max_lag_s=3000", "velocity_km_s=[2.5,5]"]
    yield "3500 km, 60 days", Network(wide, mantle, None, 0.1, (30, 250), **common), 1440, slow


def simulated(folder):
    print("network, wave, curve: accepted, median error, wrong cycle, within 1 and 2 sigmas")
    for k, (name, network, hours, extra) in enumerate(networks()):
        (own := folder / str(k)).mkdir()
        network.write(own, network.motion(hours, seed=k))
        settings = [f"band_s={list(network.band_s)}", f"sampling_rate_hz={network.rate_hz}", *extra]
        project = backfilled(own, *(f"profiles.main.{s}" for s in settings), analysis=False)
        noisemon("refresh", "-c", project, "dispersion")
        rows = show(project, "dispersion")
        for wave in ("rayleigh", "love"):
            for e in cases.errors_against(network, rows, wave):
                print(
                    f"{name:17} {wave:8} {e['kind']} {e['method']:13} {e['accepted']:4.0%} "
                    f"{e['error']:6.2%} {e['wrong_cycle']:5.1%} {e['within_1']:4.0%} "
                    f"{e['within_2']:4.0%}"
                )


def on_files(*arguments):
    return json.loads(noisemon("dispersion", *arguments, "--format", "json").out)


def published():
    utah, feidong = FIELD_DATA / "utah", FIELD_DATA / "feidong"
    rows = on_files(*utah.glob("*.SAC"), "--periods", ",".join(map(str, range(8, 25))))
    for each in SERIES:
        found = cases.utah_differences(rows, utah, *each)
        print("Utah", *each, f"{len(found)} of 17 periods, median {np.median(found):.2%}")
    stacks, periods = sorted(feidong.glob("stacks/*")), ",".join(map(str, cases.FEIDONG_PERIODS_S))
    reference = ["--reference", feidong / "reference-curve.csv"]
    options = {"reference": reference, "none": [], "SNR 5": [*reference, "--min-snr", 5]}
    options["separately"] = [*reference, "--separately"]
    for name, chosen in options.items():
        rows = on_files(*stacks, "--periods", periods, *chosen)
        for each in SERIES:
            found = cases.feidong_differences(rows, feidong, *each)
            kept = found[np.isfinite(found)]
            print(
                f"Feidong, {name}:",
                *each,
                f"{len(kept) / len(found):.1%} of {len(found)} picks, "
                f"median {np.median(kept):.2%}, {np.mean(kept > 0.05):.0%} over 5%",
            )


def pipelines(folder):
    for name, inventory, archive, settings in (
        ("switzerland", "stations.csv", "waveforms", ['profiles.main.components="ZNE"']),
        ("california", "stations.xml", "mseed", ["profiles.main.band_s=[5,60]"]),
    ):
        data = FIELD_DATA / name
        project = init(folder / name, data / inventory, data / archive, *settings)
        noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis")
        noisemon("refresh", "-c", project, "dispersion")
        rows = show(project, "dispersion")
        found = cases.method_differences(rows)
        print(f"{name}: FTAN against crossings, {len(found)} points, median {np.median(found):.2%}")
        if len(ratio := cases.love_over_rayleigh(rows)):
            print(
                f"  Love over Rayleigh at {len(ratio)} periods:",
                f"{ratio.min():.3f} to {ratio.max():.3f}",
            )
    stacks_compared(project)


def stacks_compared(project):
    """Xie's (2017, 2.4) test on real data: phase velocity from each stack, less the linear one."""
    found = {}
    for method in ("linear", "pws", "tf-pws", "robust"):
        noisemon("export", "stacks", "-c", project, "--out", project / method, "--stack", method)
        rows = on_files(
            *sorted((project / method).glob("*")), "--periods", "10,20,30,40", "--min-snr", 5
        )
        good = cases.series(rows, "phase", "ftan", accepted=True)
        found[method] = {(r["period_s"], r["station_a"], r["station_b"]): r for r in good}
    linear = found.pop("linear")
    for method, own in found.items():
        for period_s in (10, 20, 30, 40):
            both = [(own[k], linear[k]) for k in own.keys() & linear if k[0] == period_s]
            change = [1000 * (a["velocity_km_s"] - b["velocity_km_s"]) for a, b in both]
            print(
                f"  {method} less linear at {period_s} s: median {np.median(change):+.1f} m/s, "
                f"median size {np.median(np.abs(change)):.1f} m/s, {len(both)} paths"
            )


def pure_noise():
    rng = np.random.default_rng(0)
    for lags, rate_hz, distance_km in ((1250, 25, 30), (300, 1, 200), (3600, 1, 500)):
        survey = cases.survey_of(
            rng.standard_normal((300, 2 * lags + 1)), [distance_km] * 300, rate_hz
        )
        false = (select(survey, Criteria(), together=False).reason == 0).any(axis=(1, 2)).sum()
        print(
            f"noise, {lags / rate_hz:g} s of lag, {distance_km} km: {false} of 300 give any point"
        )


def speed(folder):
    """The whole job: reading stacks and sub-stacks, both methods, selection and all tables."""
    network = Network(scattered_sites(40, 300, np.random.default_rng(5)), local_noise=0.2)
    network.write(folder, network.motion(24))
    periods = np.geomspace(2, 30, 30).round(2).tolist()
    settings = f"dispersion.periods_s={periods}", "profiles.main.max_lag_s=300"
    project = Project(backfilled(folder, *settings, analysis=False))
    import scipy.spatial  # noqa: F401  its import is no part of the work

    pairs = len(project.stacks().total())
    for name in ("measured", "unchanged"):
        began = time.process_time()
        update_dispersion(project, project.stacks().through_ns)
        rate = pairs / (time.process_time() - began)
        print(f"{pairs} pairs at 30 periods, {name}: {rate:.0f} a second")


def main():
    for part in (speed, simulated, *[pipelines] * FIELD_DATA.is_dir()):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))
    pure_noise()
    if FIELD_DATA.is_dir():
        published()
