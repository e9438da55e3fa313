"""Planted sources, attenuation, reflections and precursors, from records to tables."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from noisemon.science.angles import angle_between_deg
from noisemon.science.geodesy import destination, geodesics
from noisemon.science.sources.crust import Crust
from noisemon.science.sources.precursors import early_arrivals
from noisemon.science.sources.reflections import search_moho
from noisemon.simulate.field import noise_field
from noisemon.simulate.network import Network
from noisemon.simulate.sources import (
    Moho,
    disc_of_sources,
    lobe,
    void,
    with_point_source,
    with_reflections,
)
from noisemon.simulate.world import Medium, Site, Sources, ring_of_sources, scattered_sites
from tests.science.sources import fields
from tests.support import backfilled, field_data, init, noisemon, show

CENTRE = 46.0, 9.0
LONG = {"rate_hz": 1.0, "band_s": (3.0, 30.0)}
SHORT = {"rate_hz": 2.5, "band_s": (1.0, 10.0)}


def sites_of(count, size_km, seed):
    return scattered_sites(count, size_km, np.random.default_rng(seed), CENTRE)


def analysed(network, hours, *tables, seed=0, moho=None):
    """The tables after a backfill, in slots of six hours."""
    with tempfile.TemporaryDirectory() as name:
        if moho:
            recipe = network.medium, network.rate_hz, network.band_s
            field = noise_field(network.sites, ring_of_sources(network.sites), *recipe)
            field = with_reflections(field, network.sites, network.rate_hz, moho)
            motion = field.draw(round(hours * 3600 * network.rate_hz), np.random.default_rng(seed))
        else:
            motion = network.motion(hours, seed)
        network.write(Path(name), motion)
        profile = {"sampling_rate_hz": network.rate_hz, "band_s": list(network.band_s)}
        settings = [f"profiles.main.{k}={v}" for k, v in (profile | {"slot_s": 21600}).items()]
        project = backfilled(Path(name), *settings, analysis=False)
        jobs = "source_direction", "source_maps", "attenuation", "body_waves", "precursors"
        noisemon("refresh", "-c", project, *jobs)
        return [show(project, table) for table in tables]


def whole_band(rows):
    return max(rows, key=lambda row: row["period_max_s"] / row["period_min_s"])


def direction():
    shapes = {
        "1 + 0.6 cos": lambda a: lambda each: 1 + 0.6 * np.cos(np.radians(each - a)),
        "30-degree lobe": lambda a: lobe(a, 30, 4),
        "10-degree lobe": lambda a: lobe(a, 10, 20),
    }
    for label, shape in shapes.items():
        errors = []
        for seed, azimuth in enumerate((17, 110, 205, 300)):
            sites = sites_of(12, 220, seed)
            network = Network(sites, sources=ring_of_sources(sites, shape(azimuth)), **LONG)
            found = whole_band(*analysed(network, 24, "noise_direction", seed=seed))
            error = angle_between_deg(found["azimuth_deg"], azimuth)
            errors.append(f"{error:.0f} (sigma {found['sigma_deg']:.0f})")
        print(f"direction, {label}: errors in degrees {', '.join(errors)}")


def point_source():
    sites = sites_of(12, 200, 1)
    for azimuth, away_km in ((70, 40), (200, 130), (320, 170)):
        place = tuple(map(float, destination(*CENTRE, azimuth, away_km)))
        sources = with_point_source(ring_of_sources(sites), *place, 0.5, 0.5)
        network = Network(sites, sources=sources, horizontals=True, **LONG)
        (cells,) = analysed(network, 24, "source_maps")
        for wave in ("rayleigh", "love"):
            peaks = [cell for cell in cells if cell["peak"] and cell["wave"] == wave]
            errors = [
                f"{geodesics(*place, p['lat'], p['lon']).distance_km / p['cell_km']:.1f} "
                f"of {p['cell_km']:.0f} km "
                f"({p['period_min_s']:g}-{p['period_max_s']:g} s)"
                for p in peaks
            ]
            print(f"point source {away_km} km out, {wave}: errors in cells {', '.join(errors)}")


def attenuation():
    sites = sites_of(25, 220, 2)
    for label, alpha in (("near", 0.004), ("far", 0.008), ("no loss", 0.0)):
        sources = disc_of_sources(sites, alpha) if label == "near" else ring_of_sources(sites)
        medium = Medium(attenuation_per_km=alpha)
        (rows,) = analysed(
            Network(sites, medium, sources, local_noise=0.1, **LONG), 96, "attenuation"
        )
        for row in (row for row in rows if row["best"]):
            true = medium.phase_velocity("rayleigh", np.array(row["period_s"]))
            print(
                f"attenuation, {label} {alpha}/km, {row['period_s']:g} s: {row['model']}, "
                f"{row['alpha_per_km']:.4f} +/- {row['sigma_per_km']:.4f}, velocity "
                f"{row['velocity_km_s'] / true - 1:+.2%}, {row['reason'] or 'reliable'}"
            )


def reflections():
    for seed, depth_km in enumerate((26, 35, 44, None, None, None)):
        network = Network(sites_of(16, 300, seed), **SHORT)
        moho = depth_km and Moho(depth_km, coherency=0.02)
        (found,), early = analysed(network, 48, "body_waves", "precursors", seed=seed, moho=moho)
        kinds = [row["kind"] for row in early]
        names = "detected", "p_value", "significance", "moho_km", "sigma_km", "vs_km_s"
        print(
            f"Moho at {depth_km} km: { {n: found[n] and round(found[n], 3) for n in names} }; "
            f"early arrivals { {kind: kinds.count(kind) for kind in sorted(set(kinds))} }"
        )


def precursors():
    """Figure 14 of Zhan et al. (2010), with the pair running north; then a mine and an array."""
    pair = [
        Site(f"XX.{n}", *map(float, destination(*CENTRE, a, 50))) for n, a in (("A", 0), ("B", 180))
    ]
    around = np.arange(0.25, 360, 0.5)
    for label, strength in (("void", void(40, 50)), ("even", np.ones_like)):
        power = strength(around) / len(around)
        ring = Sources(*destination(*CENTRE, around, 300), power, 0 * power)
        network = Network(pair, sources=ring, local_noise=0.1)
        (rows,) = analysed(network, 24 * 20, "precursors")
        print(
            f"Zhan's ring, {label}:",
            [(r["kind"], r["lag_s"], r["off_axis_deg"], r["ratio"], r["snr"]) for r in rows],
        )
    remote = Site("XX.FAR", *map(float, destination(*CENTRE, 260, 250)))
    sites, mine = [*sites_of(9, 18, 0), remote], tuple(map(float, destination(*CENTRE, 320, 90)))
    network = Network(sites, sources=with_point_source(ring_of_sources(sites), *mine, 0.05))
    for row in analysed(replace(network, local_noise=0.1), 48, "precursors")[0]:
        if row["lat"] is not None:
            error_km = geodesics(*mine, row["lat"], row["lon"]).distance_km
            print(
                f"mine at 320 degrees, {row['station_b']}: {row['kind']} from "
                f"{row['azimuth_deg']:.0f} at {row['speed_km_s']:.2f} km/s, "
                f"{error_km:.1f} km off (sigma {row['sigma_km']:.1f})"
            )


def false_alarms():
    """Even fields in closed form, with noise, on 10 to 17 stations."""
    searches, early = [], 0
    for seed in range(200):
        places = fields.scattered(10 + seed % 8, 300, seed)
        gather = fields.gather(places, fields.plane_waves(places), 0.03, seed)
        searches.append(search_moho(gather, (1.2, 5.0), Crust()))
        early += len(early_arrivals(gather.envelopes((2.0, 30.0)))) > 0
    print(
        f"200 even fields: SmS detected in {sum(each.detected for each in searches)}, "
        f"p <= 0.005 in {sum(each.p_value <= 0.005 for each in searches)}, "
        f"an early arrival in {early}"
    )


def field():
    for name, archive in (("california", "mseed"), ("norway", "sds")):
        with tempfile.TemporaryDirectory() as folder:
            data = field_data(name)
            project = init(Path(folder) / name, data / "stations.xml", data / archive)
            noisemon("backfill", "-c", project, "--workers", 1)
            print(
                name,
                noisemon("show", "noise_direction", "-c", project, "--where", "stack=total").out,
                sep="\n",
            )
            for table in ("body_waves", "precursors", "attenuation", "jobs"):
                print(noisemon("show", table, "-c", project).out)


TRIALS = direction, point_source, attenuation, reflections, precursors, false_alarms, field


def main(names=()):
    for trial in TRIALS:
        if not names or trial.__name__ in names:
            trial()


if __name__ == "__main__":
    main(sys.argv[1:])
