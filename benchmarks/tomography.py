"""Maps of 150,000 paths, of Australia against seislib, and of the Taipei basin.

SEISLIB_PYTHON names the Python of a separate environment that has seislib.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks._paths import (
    mean_velocity,
    nearest_cell,
    planted_paths,
    read_csv,
    squares,
    write_paths,
)
from noisemon.science.shear.forward import vp_and_density
from noisemon.science.tomography import Paths
from tests.support import FIELD_DATA

NOISEMON = sys.executable, "-m", "noisemon"
ENDS = "lat_a", "lon_a", "lat_b", "lon_b"


def measured(*command, out=subprocess.DEVNULL):
    """The CPU seconds and the peak gigabytes of a whole process."""
    process = subprocess.Popen(list(map(str, command)), stdout=out)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return f"{usage.ru_utime + usage.ru_stime:.1f} CPU s, {usage.ru_maxrss / 2**20:.2f} GB"


def map_of(file):
    table = read_csv(file)
    return nearest_cell(table["lat"], table["lon"], table["velocity_km_s"])


def fit(velocity_at, table):
    """Of any map to any paths, so that all programs are judged alike."""
    miss = table["velocity_km_s"] - mean_velocity(*(table[name] for name in ENDS), velocity_at)
    explained = 1 - np.mean(miss**2) / np.var(table["velocity_km_s"])
    return f"explains {explained:.1%}, rms {1000 * np.sqrt(np.mean(miss**2)):.1f} m/s"


def large(folder):
    truth, out = squares(3), folder / "map.csv"
    paths = planted_paths(truth, 1000, 3000, (40, -100), noise=0.005, most=150_000)
    paths.velocity_km_s[::100] *= np.resize([1.1, 0.9], 1500)  # outliers
    file = write_paths(folder / "large.csv", paths, 20)
    cost = measured(*NOISEMON, "tomography", file, "--out", out)
    found = read_csv(out)
    correlation = np.corrcoef(found["velocity_km_s"], truth(found["lat"], found["lon"]))[0, 1]
    print(f"150,000 paths: {cost}; {len(found)} cells correlate at {correlation:.3f}")


def australia(folder):
    source, out = FIELD_DATA / "australia", folder / "map.csv"
    table, published = read_csv(source / "paths.csv"), read_csv(source / "published-map.csv")
    cost = measured(*NOISEMON, "tomography", source / "paths.csv", "--out", out)
    dense = published[published["paths"] >= 20]
    correlation = np.corrcoef(map_of(out)(dense["lat"], dense["lon"]), dense["velocity_km_s"])[0, 1]
    print(f"Australia: {cost}; {fit(map_of(out), table)}; correlation {correlation:.3f}")
    print(f"  the published map {fit(map_of(source / 'published-map.csv'), table)}")
    held = np.random.default_rng(1).permutation(len(table)) % 5 == 0
    rest = Paths(*(table[name][~held] for name in (*ENDS, "velocity_km_s", "period_s")))
    file = write_paths(folder / "rest.csv", rest, 5)
    ours = *NOISEMON, "tomography", file, "--out", out
    runs = {"noisemon": ours, "noisemon, weight 10": (*ours, "--smoothing-weight", 10)}
    if python := os.environ.get("SEISLIB_PYTHON"):
        theirs = python, "-P", Path(__file__).with_name("_seislib.py"), file, out, 0.4
        runs |= {f"seislib, rdamp {d}": (*theirs, d) for d in (0.001, 0.003, 0.01, 0.03, 0.1)}
    for name, command in runs.items():
        cost = measured(*command)
        print(f"  {name}: {cost}; on the held-out fifth it {fit(map_of(out), table[held])}")


def taipei(folder):
    table = read_csv(FIELD_DATA / "taipei/paths.csv")
    table = table[(table["period_s"] > 0.79) & (table["period_s"] < 2.51)]
    paths, maps, model = (folder / f"{name}.csv" for name in ("paths", "maps", "shear"))
    np.savetxt(paths, table, "%.6f", ",", header=",".join(table.dtype.names), comments="")
    print("Taipei maps:", measured(*NOISEMON, "tomography", paths, "--out", maps))
    with (folder / "nodes.csv").open("w") as summary:
        options = (
            "--maps",
            "--quick",
            "--workers",
            1,
            "--summary",
            "--format",
            "csv",
            "--out",
            model,
        )
        print("Taipei shear:", measured(*NOISEMON, "shear", maps, *options, out=summary))
    nodes = np.genfromtxt(folder / "nodes.csv", delimiter=",", names=True)
    print(
        f"  {len(nodes)} nodes; misfit, 50, 90 and 100%:",
        np.percentile(nodes["misfit"], [50, 90, 100]),
    )
    shear = read_csv(model)
    for depth_km in (0.2, 0.5, 1.0, 1.5):
        at = shear[np.isclose(shear["depth_km"], depth_km)]
        spread = np.percentile(at["vs_km_s"], [5, 50, 95]).round(2)
        print(f"  {depth_km} km: Vs percentiles {spread}, sigma {np.median(at['sigma_km_s']):.2f}")
    cells, through_vs = read_csv(maps), maps_of_model(shear, np.unique(table["period_s"]))
    for period_s in (0.8, 1.0, 1.5, 2.0, 2.5):
        own, at = (each[each["period_s"] == period_s] for each in (table, cells))
        mapped = nearest_cell(at["lat"], at["lon"], at["velocity_km_s"])
        print(f"  {period_s} s, {len(own)} paths: the map {fit(mapped, own)};", end=" ")
        print(f"the shear model {fit(through_vs[period_s], own)}")


def maps_of_model(shear, period_s):
    """The phase velocities of the printed profiles, by period."""
    import disba

    places, curves = np.unique(np.c_[shear["lat"], shear["lon"]], axis=0), []
    for lat, lon in places:
        node = shear[(shear["lat"] == lat) & (shear["lon"] == lon)]
        vs = np.r_[node["vs_km_s"][0], node["vs_km_s"], node["vs_km_s"].max()]
        thickness = node["depth_km"][0] * np.r_[0.5, np.ones(len(vs) - 1)]
        vp, density = vp_and_density(vs, 2.0, 1.75)
        curves.append(disba.PhaseDispersion(thickness, vp, vs, density)(period_s).velocity)
    return {
        t: nearest_cell(*places.T, c) for t, c in zip(period_s, np.transpose(curves), strict=True)
    }


def main():
    with tempfile.TemporaryDirectory() as folder:
        large(Path(folder))
        for name, run in (("australia", australia), ("taipei", taipei)):
            if (FIELD_DATA / name).is_dir():
                run(Path(folder))
