"""Simulated networks with planted sources, and projects that have correlated them."""

import numpy as np

from noisemon.analyses.registry import find_job
from noisemon.analyses.sources import PAIR_WEIGHTS, RECENT_DIRECTION
from noisemon.analyses.sources.declaration import ANALYSIS
from noisemon.analyses.sources.gathers import NamedGather
from noisemon.schedule.job import Pace, of_pace
from noisemon.schedule.runs import run_job
from noisemon.science.geodesy import destination
from noisemon.settings import Settings
from noisemon.simulate.field import noise_field
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.sources import Moho, lobe, with_point_source, with_reflections
from noisemon.simulate.world import Medium, Site, ring_of_sources, scattered_sites
from noisemon.store.project import Project
from noisemon.times import HOUR, HOUR_S
from tests.support import backfilled, copied, noisemon

SLOW_JOBS = [job.name for job in of_pace(ANALYSIS.jobs, Pace.SLOW)]
LONG_PERIODS = {"rate_hz": 1.0, "band_s": (3.0, 30.0)}
WHOLE_BAND = ("--where", "period_min_s=3", "--where", "period_max_s=30")
MINE = tuple(map(float, destination(46, 9, 320, 90)))
MOHO_KM = 31
ALPHA_PER_KM = 0.008


def sites_of(count, size_km):
    return scattered_sites(count, size_km, np.random.default_rng(4))


def lit_from(sites, azimuth_deg, **options):
    """A network whose noise is strongest from that azimuth."""
    sources = ring_of_sources(sites, lobe(azimuth_deg, 40, 4))
    return Network(sites, sources=sources, **LONG_PERIODS, **options)


def correlated(folder, network, motion, *settings, jobs=SLOW_JOBS):
    """A project in slots of six hours, on which these slow jobs have run."""
    network.write(folder, motion)
    # Windows that do not overlap halve the work.
    usual = ("profiles.main.slot_s=21600", "profiles.main.overlap=0")
    project = backfilled(folder, *usual, *settings, analysis=False)
    noisemon("refresh", "-c", project, *jobs)
    return project


def watch_each_step(project):
    """Run the stepped job. Returns the directions and the (steps, pairs) weights it published."""
    stacks = project.stacks()
    directions = []
    weights = []
    for now_ns in stacks.steps(0):
        assert run_job(project, find_job("sources"), now_ns)
        published = project.results.load(PAIR_WEIGHTS)
        assert published.store == stacks.folder.name
        assert np.array_equal(published.pair_ids, stacks.pairs.ids)
        directions.append(project.results.db.recall(RECENT_DIRECTION))
        weights.append(published.weight)
    return directions, np.array(weights)


def build_turning(folder):
    sites = sites_of(9, 200)
    jump = Fault("XX.S03", START_NS + 21 * HOUR, offset_s=-14)
    network = lit_from(sites, 300, faults=[jump])
    motion = np.concatenate([network.motion(48), lit_from(sites, 110).motion(24, seed=1)], axis=2)
    directions, weights = watch_each_step(Project(correlated(folder, network, motion)))
    azimuth_deg = [direction.azimuth_deg for direction in directions]
    np.savez(folder / "steps.npz", azimuth_deg=azimuth_deg, weights=weights)


def build_mine(folder):
    sites = [*sites_of(6, 18), Site("XX.FAR", *map(float, destination(46, 9, 260, 250)))]
    sources = with_point_source(ring_of_sources(sites), *MINE, 0.15)
    network = Network(sites, sources=sources, local_noise=0.1, **LONG_PERIODS)
    settings = ("band_s=[3, 30]", "velocity_km_s=[1.5, 4.5]", "slot_s=86400")
    correlated(folder, network, network.motion(48), *(f"profiles.main.{s}" for s in settings))


def build_crust(folder):
    sites = sites_of(14, 260)
    rate_hz = 2.0
    medium = Medium(attenuation_per_km=ALPHA_PER_KM)
    network = Network(sites, medium, rate_hz=rate_hz, band_s=(1.25, 20.0))
    sources = ring_of_sources(sites)
    field = noise_field(sites, sources, medium, rate_hz, network.band_s, local_noise=0.3)
    field = with_reflections(field, sites, rate_hz, Moho(MOHO_KM))
    motion = field.draw(round(36 * HOUR_S * rate_hz), np.random.default_rng(0))
    settings = ("profiles.main.band_s=[1.25, 20]", 'sources.coherency_model="far-field"')
    correlated(folder, network, motion, *settings)


def copy_of(folder, tmp_path):
    """A project's folder that a test may change."""
    return copied(folder, tmp_path / "copy")


def empty_project(folder, **sections):
    """A project without data, with these sections of the settings."""
    return Project(folder, Settings.model_validate(sections))


def named(gather):
    """A gather in closed form, whose stations are S0, S1 and so on."""
    codes = np.array([f"S{index}" for index in range(len(gather.lat))])
    return NamedGather(gather, np.arange(len(gather)), codes)
