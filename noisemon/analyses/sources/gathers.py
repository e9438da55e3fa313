"""From the stored stacks to the gathers that the science of noise sources works on."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from noisemon.analyses.sources.sampling import (
    MAX_SAMPLED_PAIRS,
    candidate_pair_ids,
    examined_pair_ids,
)
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.sampling import fixed_sample
from noisemon.science.sources.clock_shifts import pairs_of_stations, shifted_stations
from noisemon.science.sources.gather import Gather
from noisemon.science.sources.plane_wave import plane_wave_beams
from noisemon.science.stack import Sums
from noisemon.settings import Profile
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks

SLOW_PATH_ALLOWANCE = 0.5
"""A station is kept if paths slower by up to this share explain its late arrivals. A larger share
would keep more stations on slow ground, and more of those with a wrong clock."""

MIN_UNSHIFTED_PAIRS = 3
"""Those of three stations. Fewer cannot show that it is the other stations that are shifted."""


class Wave(StrEnum):
    """A kind of surface wave."""

    RAYLEIGH = "rayleigh"
    LOVE = "love"


_COMPONENTS = {Wave.RAYLEIGH: "ZZ", Wave.LOVE: "TT"}


@dataclass(frozen=True)
class NamedGather:
    """A gather with the id of the pair in each row, and the code of the station at each index."""

    gather: Gather
    pair_ids: Array
    codes: Array

    @cached_property
    def station_a(self) -> Array:
        """The code of each pair's first station."""
        return np.asarray(self.codes[self.gather.a])

    @cached_property
    def station_b(self) -> Array:
        """The code of each pair's second station."""
        return np.asarray(self.codes[self.gather.b])

    def rows(self, which: Array) -> "NamedGather":
        """The pairs that indices or a mask select."""
        return NamedGather(self.gather.rows(which), self.pair_ids[which], self.codes)

    def sampled(self) -> "NamedGather":
        """As many of the pairs as a network-wide estimate needs, the same ones every time."""
        return self.rows(fixed_sample(len(self.pair_ids), MAX_SAMPLED_PAIRS))

    def without_clock_faults(self, band_s: Band) -> "NamedGather":
        """Without the stations whose clock fault has not been corrected in this stack."""
        envelopes = self.gather.envelopes(band_s)
        shifted = shifted_stations(envelopes, SLOW_PATH_ALLOWANCE)
        unshifted = ~pairs_of_stations(self.gather, shifted)
        if not len(shifted) or unshifted.sum() < MIN_UNSHIFTED_PAIRS:
            return self
        # One plane wave also moves the arrivals from their places, with every clock right.
        if plane_wave_beams(envelopes) is not None:
            return self
        return self.rows(unshifted)


def all_stacks(project: Project) -> list[Stacks]:
    """Each profile's stacks. The main one's come first, so that its reasons are the ones shown."""
    names = dict.fromkeys([project.settings.main_profile, *project.settings.profiles])
    return [project.stacks(name) for name in names]


def waves_of(stacks: Stacks) -> list[Wave]:
    """The waves whose component the profile correlates."""
    return [wave for wave in Wave if _COMPONENTS[wave] in stacks.components]


def sampled_total(stacks: Stacks, wave: Wave = Wave.RAYLEIGH) -> NamedGather:
    """The total stacks for a network-wide estimate, without stations whose clock is wrong."""
    total = stacks.total(candidate_pair_ids(stacks))
    named = gather_of(stacks, total, wave, MAX_SAMPLED_PAIRS)
    return named.without_clock_faults(stacks.profile.band_s)


def examined_total(stacks: Stacks, wave: Wave = Wave.RAYLEIGH) -> NamedGather:
    """The total stacks for judging pairs one by one, without stations whose clock is wrong."""
    total = stacks.total(examined_pair_ids(stacks))
    return gather_of(stacks, total, wave).without_clock_faults(stacks.profile.band_s)


def gather_of(
    stacks: Stacks, sums: Sums, wave: Wave = Wave.RAYLEIGH, max_pairs: int | None = None
) -> NamedGather:
    """The mean correlations of the pairs that have data, and their surface waves within the lags.

    Where there are more than `max_pairs` of those, it holds a sample.
    """
    component = stacks.components.index(_COMPONENTS[wave])
    pairs = stacks.pairs.of(sums.pair_ids)
    has_data = sums.slots[:, component] > 0
    has_surface_wave = stacks.lag_windows.holds_signal(pairs.distance_km) & (pairs.distance_km > 0)
    rows = np.flatnonzero(has_data & has_surface_wave)
    if not len(rows):
        raise NotEnoughDataError("no pair has a stack with its surface waves within max_lag_s")
    if max_pairs is not None:
        rows = rows[fixed_sample(len(rows), max_pairs)]
    stacked_s = sums.seconds[rows, component, None]
    traces = np.divide(sums.traces[rows, component], stacked_s, dtype=np.float32)
    return _with_geometry(traces, pairs.rows(rows), stacks.profile)


def _with_geometry(traces: Array, pairs: Pairs, profile: Profile) -> NamedGather:
    """Number the pairs' stations in the order of their codes, and give each its place."""
    ends = np.concatenate([pairs.station_a, pairs.station_b])
    codes, first_end, station_of_end = np.unique(ends, return_index=True, return_inverse=True)
    lat = np.concatenate([pairs.lat_a, pairs.lat_b])[first_end]
    lon = np.concatenate([pairs.lon_a, pairs.lon_b])[first_end]
    a, b = np.split(station_of_end, 2)
    gather = Gather.of(traces, profile.sampling_rate_hz, (lat, lon), (a, b), profile.velocity_km_s)
    return NamedGather(gather, pairs.ids, codes)
