"""A store of three stations, filled with slots whose stacks are known without correlating."""

import numpy as np

from noisemon.science.corrections import Corrections
from noisemon.science.window_power import slot_sums
from noisemon.settings import Profile
from noisemon.store.pairs import register
from noisemon.store.stacking import CoverageRow, SlotResult, Stacker
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, HOUR, parse_time

MARCH = parse_time("2024-03-01")
SLOT = 6 * HOUR
SLOT_S = 21_600
PROFILE = Profile(slot_s=SLOT_S, max_lag_s=60)
SITES = {"XX.A": (0.0, 0.0), "XX.B": (0.0, 0.1), "XX.C": (0.0, 0.2)}
PAIRS = [("XX.A", "XX.B"), ("XX.A", "XX.C"), ("XX.B", "XX.C")]
AB, AC, BC = 1, 2, 3
NO_CORRECTIONS = Corrections()


def new_stacker(folder, reference_days=2):
    """The writer of an empty store, in which the three pairs are registered."""
    stacks = Stacks(folder / "store", "main", PROFILE)
    register(stacks.db, SITES, {}, PAIRS)
    return Stacker(stacks, reference_days)


def spikes(stacks, height, pair_ids=(AB, AC, BC), lag_s=0.0):
    """The sums of one full slot, in which each pair's correlation is a spike of that height."""
    pair_ids = np.array(pair_ids)
    lags_s = stacks.lag_windows.lags_s
    traces = np.zeros((len(pair_ids), 1, len(lags_s)), np.float32)
    traces[..., lags_s == lag_s] = height * SLOT_S
    seconds = np.full((len(pair_ids), 1), float(SLOT_S))
    distance_km = stacks.pairs.of(pair_ids).distance_km
    return slot_sums(pair_ids, traces, seconds, distance_km, stacks.lag_windows)


def put(stacker, start_ns, height, pair_ids=(AB, AC, BC), lag_s=0.0):
    """Commit a slot of spikes."""
    sums = spikes(stacker.stacks, height, pair_ids, lag_s)
    coverage = [CoverageRow("XX.A", start_ns, start_ns + SLOT, "XX.A..MH", SLOT_S, None)]
    signatures = np.ones(len(SITES), np.uint64)
    result = SlotResult(start_ns, sums.pair_ids, [sums], signatures, BC, coverage)
    stacker.commit([result], NO_CORRECTIONS)


def put_days(stacker, heights):
    """One slot at the start of each day from the first of March."""
    for day, height in enumerate(heights):
        put(stacker, MARCH + day * DAY, height)


def heights(sums):
    """By pair id, the height of the stacked spike, which is the mean of its slots'."""
    found = sums.mean()[:, 0].sum(axis=1, dtype=float).round(4)
    return dict(zip(sums.pair_ids.tolist(), found.tolist(), strict=True))


def everywhere(height):
    """The `heights` of a stack that is alike for all pairs."""
    return {AB: height, AC: height, BC: height}


def files_of(stacks):
    """The files of sums that are on the disk, as the catalogue would name them."""
    return {str(path.relative_to(stacks.folder)) for path in stacks.folder.glob("*/*.npys")}
