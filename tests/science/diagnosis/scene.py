"""The evidence of one examination, made from known waves and without any history."""

from dataclasses import replace

import numpy as np

from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.explanation import Setting
from noisemon.science.diagnosis.levels import LevelChange
from noisemon.science.diagnosis.templates import Templates
from tests.science.diagnosis.support import Fault, World, at_hour, network_of

HOURS = 12
LEVEL_SIGMA_DB = 0.5


def colour_of(world):
    """The mean power spectrum of an hour's noise."""
    noise = np.concatenate([world.noise(tick) for tick in range(20)])
    return np.mean(np.abs(world.layout.spectra(noise)) ** 2, axis=0).astype(np.float32)


def setting_of(network, suspects=(2,), **changes):
    """Nothing is believed wrong, and no level has changed."""
    count = network.layout.stations
    bands = len(network.level_periods_s)
    steady = LevelChange(np.zeros(bands), np.full(bands, LEVEL_SIGMA_DB), HOURS)
    setting = Setting(
        inner=np.ones(count, bool),
        suspects=suspects,
        lat=network.lat,
        lon=network.lon,
        trusted=network.trusted,
        error_s=np.zeros(count),
        error_sigma_s=np.zeros(count),
        sign=np.ones(count),
        gain_db=np.zeros(count),
        floor_s=np.full(count, 0.01),
        is_sudden=True,
        threshold_s=network.threshold_s,
        level_periods_s=network.level_periods_s,
        level_change=dict.fromkeys(suspects, steady),
        level_excess=dict.fromkeys(suspects, steady),
    )
    return replace(setting, **changes)


def scene(*faults, network=None, suspects=(2,), **changes):
    """A contrast of half a day with the faults against the true waves, and its setting."""
    network = network or network_of()
    healthy = World(network)
    world = World(network, faults)
    layout = network.layout
    clean = healthy.waves(0).astype(np.float32)
    templates = Templates.of(layout, clean, colour_of(world), sharp=False)
    traces = HOURS * world.waves(24) + np.sqrt(HOURS) * world.noise(0)
    ones = np.ones(len(layout.a), np.float32)
    after = Stack(traces.astype(np.float32), HOURS * ones)
    floor_rad = np.full((len(ones), 2), 0.08)
    contrast = Contrast.of(layout, templates, after, 720 * ones, templates.promise, floor_rad)

    tick = at_hour(24) // network.tick_ns
    change_db = world.levels_db(tick) - healthy.levels_db(tick)
    sigma_db = np.full(change_db.shape[1], LEVEL_SIGMA_DB)
    levels = {station: LevelChange(change_db[station], sigma_db, HOURS) for station in suspects}
    return contrast, setting_of(
        network, suspects, level_change=levels, level_excess=levels, **changes
    )


def at_two(**fault):
    """The scene of one fault at station 2."""
    return scene(Fault((2,), **fault))


def best_of(explanations):
    return max(explanations, key=lambda each: each.log_odds)
