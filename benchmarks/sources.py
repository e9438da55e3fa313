"""Planted sources, attenuation, reflections and precursors, from records to tables.

These trials give the measured results of docs/sources.md. `python -m benchmarks.sources NAME...`
runs only the trials of those names.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG, angle_between_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import destination, geodesics
from noisemon.science.sources.crust import Crust
from noisemon.science.sources.precursors import early_arrivals
from noisemon.science.sources.reflections import DETECTION_P, search_moho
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
from noisemon.store.query import Shown
from noisemon.times import HOUR_S, HOURS_PER_DAY
from tests.science.sources import fields
from tests.support import backfilled, field_data, init, noisemon, show

CENTRE = (46.0, 9.0)
LONG_PERIODS = {"rate_hz": 1.0, "band_s": (3.0, 30.0)}
SHORT_PERIODS = {"rate_hz": 2.5, "band_s": (1.0, 10.0)}
JOBS = ("source_direction", "source_maps", "attenuation", "body_waves", "precursors")

SLOT_S = 6 * HOUR_S
"""Only total stacks are used, which long slots make sooner."""

EVEN_FIELDS = 200
"""The trials for false alarms. At the p-value of a detection, one of them should reach it."""


def sites_of(count: int, size_km: float, seed: int) -> list[Site]:
    """Stations at random in a square about the centre."""
    return scattered_sites(count, size_km, np.random.default_rng(seed), CENTRE)


def place_at(azimuth_deg: float, distance_km: float) -> tuple[float, float]:
    """The latitude and longitude that lie so far from the centre."""
    lat, lon = destination(*CENTRE, azimuth_deg, distance_km)
    return float(lat), float(lon)


def analysed(network: Network, motion: Array, *tables: str) -> list[list[Shown]]:
    """The rows of each of the tables, once the motion has been recorded and analysed."""
    settings = (
        f"profiles.main.sampling_rate_hz={network.rate_hz}",
        f"profiles.main.band_s={list(network.band_s)}",
        f"profiles.main.slot_s={SLOT_S}",
    )
    with tempfile.TemporaryDirectory() as name:
        network.write(Path(name), motion)
        project = backfilled(Path(name), *settings, analysis=False)
        noisemon("refresh", "-c", project, *JOBS)
        return [show(project, table) for table in tables]


def cosine_lobe(peak_deg: float) -> Callable[[Array], Array]:
    """The broadest of lobes: 1 + 0.6 cos(azimuth - peak)."""
    return lambda azimuth_deg: 1 + 0.6 * np.cos(np.radians(azimuth_deg - peak_deg))


def direction() -> None:
    """Three shapes of lobe, at four azimuths each."""
    shapes = {
        "1 + 0.6 cos": cosine_lobe,
        "30-degree lobe": partial(lobe, width_deg=30, excess=4),
        "10-degree lobe": partial(lobe, width_deg=10, excess=20),
    }
    for label, shape in shapes.items():
        errors = []
        for seed, azimuth_deg in enumerate((17, 110, 205, 300)):
            sites = sites_of(12, size_km=220, seed=seed)
            sources = ring_of_sources(sites, shape(azimuth_deg))
            network = Network(sites, sources=sources, **LONG_PERIODS)
            (rows,) = analysed(network, network.motion(hours=24, seed=seed), "noise_direction")
            widest = max(rows, key=lambda row: row["period_max_s"] / row["period_min_s"])
            error_deg = angle_between_deg(widest["azimuth_deg"], azimuth_deg)
            errors.append(f"{error_deg:.0f} (sigma {widest['sigma_deg']:.0f})")
        print(f"direction, {label}: errors in degrees {', '.join(errors)}")


def point_source() -> None:
    """A source of both waves in an even field: inside the network, at its edge, and beyond."""
    sites = sites_of(12, size_km=200, seed=1)
    for azimuth_deg, away_km in ((70, 40), (200, 130), (320, 170)):
        place = place_at(azimuth_deg, away_km)
        sources = with_point_source(ring_of_sources(sites), *place, 0.5, 0.5)
        network = Network(sites, sources=sources, horizontals=True, **LONG_PERIODS)
        (cells,) = analysed(network, network.motion(hours=24), "source_maps")
        for wave in ("rayleigh", "love"):
            peaks = [cell for cell in cells if cell["peak"] and cell["wave"] == wave]
            errors = ", ".join(_miss_in_cells(peak, place) for peak in peaks)
            print(f"point source {away_km} km out, {wave}: errors in cells {errors}")


def _miss_in_cells(peak: Shown, place: tuple[float, float]) -> str:
    cells = geodesics(*place, peak["lat"], peak["lon"]).distance_km / peak["cell_km"]
    band = f"{peak['period_min_s']:g}-{peak['period_max_s']:g} s"
    return f"{cells:.1f} of {peak['cell_km']:.0f} km ({band})"


def attenuation() -> None:
    """A lossy medium with sources among the stations or far from them, and one without loss."""
    sites = sites_of(25, size_km=220, seed=2)
    for label, alpha_per_km in (("near", 0.004), ("far", 0.008), ("no loss", 0.0)):
        near = label == "near"
        sources = disc_of_sources(sites, alpha_per_km) if near else ring_of_sources(sites)
        medium = Medium(attenuation_per_km=alpha_per_km)
        network = Network(sites, medium, sources, local_noise=0.1, **LONG_PERIODS)
        (fits,) = analysed(network, network.motion(hours=96), "attenuation")
        for fit in (fit for fit in fits if fit["best"]):
            true_km_s = medium.phase_velocity("rayleigh", np.array(fit["period_s"]))
            print(
                f"attenuation, {label} {alpha_per_km}/km, {fit['period_s']:g} s: {fit['model']}, "
                f"{fit['alpha_per_km']:.4f} +/- {fit['sigma_per_km']:.4f}, velocity "
                f"{fit['velocity_km_s'] / true_km_s - 1:+.2%}, {fit['reason'] or 'reliable'}"
            )


def reflections() -> None:
    """A weak SmS from three depths, and three fields that have none."""
    columns = ("detected", "p_value", "significance", "moho_km", "sigma_km", "vs_km_s")
    for seed, depth_km in enumerate((26, 35, 44, None, None, None)):
        network = Network(sites_of(16, size_km=300, seed=seed), **SHORT_PERIODS)
        motion = _motion_over_moho(network, depth_km, hours=48, seed=seed)
        (search,), arrivals = analysed(network, motion, "body_waves", "precursors")
        found = {name: _rounded(search[name]) for name in columns}
        kinds = Counter(sorted(arrival["kind"] for arrival in arrivals))
        print(f"Moho at {depth_km} km: {found}; early arrivals {dict(kinds)}")


def _motion_over_moho(network: Network, depth_km: float | None, hours: float, seed: int) -> Array:
    if depth_km is None:
        return network.motion(hours, seed)
    sites = network.sites
    rate_hz = network.rate_hz
    noise = noise_field(sites, ring_of_sources(sites), network.medium, rate_hz, network.band_s)
    noise = with_reflections(noise, sites, rate_hz, Moho(depth_km, coherency=0.02))
    return noise.draw(round(hours * HOUR_S * rate_hz), np.random.default_rng(seed))


def _rounded(value: float | None) -> float | None:
    return round(value, 3) if value else value


def precursors() -> None:
    """The precursor of a void of sources, and that of a mine."""
    _void_in_a_ring()
    _mine_near_an_array()


def _void_in_a_ring() -> None:
    """Figure 14 of Zhan et al. (2010), with the pair running north."""
    pair = [Site("XX.A", *place_at(0, 50)), Site("XX.B", *place_at(180, 50))]
    around_deg = np.arange(0.25, FULL_TURN_DEG, 0.5)
    lat, lon = destination(*CENTRE, around_deg, 300)
    columns = ("kind", "lag_s", "off_axis_deg", "ratio", "snr")
    for label, strength in (("void", void(40, 50)), ("even", np.ones_like)):
        rayleigh_power = strength(around_deg) / len(around_deg)
        ring = Sources(lat, lon, rayleigh_power, np.zeros_like(rayleigh_power))
        network = Network(pair, sources=ring, local_noise=0.1)
        (arrivals,) = analysed(network, network.motion(hours=20 * HOURS_PER_DAY), "precursors")
        found = [tuple(arrival[name] for name in columns) for arrival in arrivals]
        print(f"Zhan's ring, {label}:", found)


def _mine_near_an_array() -> None:
    sites = [*sites_of(9, size_km=18, seed=0), Site("XX.FAR", *place_at(260, 250))]
    mine = place_at(320, 90)
    sources = with_point_source(ring_of_sources(sites), *mine, 0.05)
    network = Network(sites, sources=sources, local_noise=0.1)
    (arrivals,) = analysed(network, network.motion(hours=48), "precursors")
    for row in arrivals:
        if row["lat"] is not None:
            error_km = geodesics(*mine, row["lat"], row["lon"]).distance_km
            print(
                f"mine at 320 degrees, {row['station_b']}: {row['kind']} from "
                f"{row['azimuth_deg']:.0f} at {row['speed_km_s']:.2f} km/s, "
                f"{error_km:.1f} km off (sigma {row['sigma_km']:.1f})"
            )


def false_alarms() -> None:
    """Even fields in closed form, with noise, on 10 to 17 stations."""
    searches = []
    with_early_arrival = 0
    for seed in range(EVEN_FIELDS):
        places = fields.scattered(10 + seed % 8, size_km=300, seed=seed)
        gather = fields.gather(places, fields.plane_waves(places), noise=0.03, seed=seed)
        searches.append(search_moho(gather, (1.2, 5.0), Crust()))
        if len(early_arrivals(gather.envelopes((2.0, 30.0)))):
            with_early_arrival += 1
    print(
        f"{EVEN_FIELDS} even fields: SmS detected in {sum(each.detected for each in searches)}, "
        f"p <= {DETECTION_P} in {sum(each.p_value <= DETECTION_P for each in searches)}, "
        f"an early arrival in {with_early_arrival}"
    )


def field() -> None:
    """The real networks, with the settings that `init` chooses."""
    for name, archive in (("california", "mseed"), ("norway", "sds")):
        data = field_data(name)
        with tempfile.TemporaryDirectory() as folder:
            project = init(Path(folder) / name, data / "stations.xml", data / archive)
            noisemon("backfill", "-c", project, "--workers", 1)
            print(name)
            print(noisemon("show", "noise_direction", "-c", project, "--where", "stack=total").out)
            for table in ("body_waves", "precursors", "attenuation", "jobs"):
                print(noisemon("show", table, "-c", project).out)


TRIALS = (direction, point_source, attenuation, reflections, precursors, false_alarms, field)


def main(names: Sequence[str] = ()) -> None:
    """Run the trials of these names, or all of them."""
    for trial in TRIALS:
        if not names or trial.__name__ in names:
            trial()


if __name__ == "__main__":
    main(sys.argv[1:])
