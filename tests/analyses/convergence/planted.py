"""A store with planted correlations, whose signal and noise are known.

XX.A and XX.B share a wave, XX.A and XX.C only noise, and XX.FAR is too far from XX.A for its wave
to arrive within the lags. Every slot has white noise of rms NOISE_RMS.
"""

import numpy as np

from noisemon.analyses.convergence import update_report
from noisemon.science.corrections import Corrections
from noisemon.science.window_power import slot_sums
from noisemon.store import pairs
from noisemon.store.project import Project
from noisemon.store.stacking import SlotResult, Stacker
from noisemon.times import DAY_S, SECOND, parse_time
from noisemon.upkeep.init import create_project
from tests.support import built_once

START_NS = parse_time("2024-03-01")
SLOTS_PER_DAY = 4
SLOT_S = DAY_S // SLOTS_PER_DAY
SLOT_NS = SLOT_S * SECOND
SLOTS = 3 * SLOTS_PER_DAY

NOISE_RMS = 0.1
ONL = NOISE_RMS * np.sqrt(SLOT_S)
ARRIVAL_S = 30
WAVE_PAIR = {"station": "XX.A", "partner": "XX.B"}

_LATITUDES = {"XX.A": 0.0, "XX.B": 0.8, "XX.C": -0.9, "XX.FAR": 9.0}
_PROFILE = {"sampling_rate_hz": 1.0, "band_s": [3.0, 30.0], "max_lag_s": 150, "slot_s": SLOT_S}


def wave(lag_s):
    """A wavelet with a period of 8 s and a peak of 1, at both signs of ARRIVAL_S."""
    delay_s = np.abs(lag_s) - ARRIVAL_S
    return np.exp(-((delay_s / 8) ** 2)) * np.cos(2 * np.pi * delay_s / 8)


def plant(folder, slots=SLOTS):
    """Make the project, with that many slots and an up-to-date report."""
    lines = [f"{station},{lat},0" for station, lat in _LATITUDES.items()]
    (folder / "sites.csv").write_text("\n".join(["station,latitude,longitude", *lines]))
    settings = {"inventory": {"paths": ["sites.csv"]}, "profiles": {"main": _PROFILE}}
    project = create_project(folder, settings)
    stacks = project.stacks()
    links = [("XX.A", partner) for partner in ("XX.B", "XX.C", "XX.FAR")]
    pairs.register(stacks.db, project.metadata.sites(), {}, links)
    add_slots(project, range(slots))
    update_report(project, stacks)
    return project


def shared_project(tmp_path_factory):
    """The project of `plant`, made once for all the tests that only read it."""
    return Project(built_once(tmp_path_factory, "planted-stacks", plant))


def add_slots(project, numbers, amplitude=1.0):
    """Store the slots of those numbers, with a wave of that amplitude."""
    stacks = project.stacks()
    stacker = Stacker(stacks, reference_days=30)
    pair_ids = stacks.pairs.ids
    lag_s = stacks.lag_windows.lags_s
    seconds = np.full((len(pair_ids), 1), float(SLOT_S))
    signatures = np.ones(len(_LATITUDES), "<u8")
    for number in numbers:
        rng = np.random.default_rng(number)
        traces = NOISE_RMS * rng.standard_normal((len(pair_ids), 1, len(lag_s)), np.float32)
        traces[stacks.pairs.station_b == "XX.B"] += amplitude * wave(lag_s)
        traces *= SLOT_S  # the store keeps each correlation times its length
        sums = slot_sums(pair_ids, traces, seconds, stacks.pairs.distance_km, stacks.lag_windows)
        start_ns = START_NS + number * SLOT_NS
        result = SlotResult(start_ns, pair_ids, [sums], signatures, int(pair_ids[-1]))
        stacker.commit([result], Corrections([]))
