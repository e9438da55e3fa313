"""The table of the surface wave's amplitude on the two sides of each pair's total stack."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.gathers import NamedGather, Wave
from noisemon.science.angles import opposite_deg
from noisemon.science.filters import Band
from noisemon.science.sources.sides import measure_sides
from noisemon.store.tables import Table


class PairAsymmetry(NamedTuple):
    """One pair of the main profile in one band. Amplitudes are those of a pair of 100 km."""

    station_a: str
    station_b: str
    wave: Wave
    period_min_s: float
    period_max_s: float
    distance_km: float
    causal: float
    """The amplitude at positive lag, of the wave that travels from A to B."""
    acausal: float
    noise: float
    """The amplitude that one sigma of noise would give."""
    asymmetry: float
    """From -1, where all the noise comes from behind B, to 1, where all comes from behind A."""
    from_deg: float
    """The azimuth that the stronger of the two waves comes from."""


ASYMMETRY = Table(
    "asymmetry",
    "The amplitudes on the two sides of each pair's total stack, corrected for spreading.",
    PairAsymmetry,
    key=("station_a", "station_b", "wave", "period_min_s", "period_max_s"),
)


def pair_asymmetries(named: NamedGather, wave: Wave, band_s: Band) -> Iterator[PairAsymmetry]:
    """A row for each pair that has a clear surface wave on at least one side."""
    gather = named.gather
    sides = measure_sides(gather.envelopes(band_s))
    asymmetry = sides.asymmetry
    from_deg = np.where(asymmetry > 0, opposite_deg(gather.azimuth_deg), gather.azimuth_deg)
    for i in np.flatnonzero(sides.clear).tolist():
        yield PairAsymmetry(
            station_a=named.station_a[i],
            station_b=named.station_b[i],
            wave=wave,
            period_min_s=band_s[0],
            period_max_s=band_s[1],
            distance_km=gather.distance_km[i],
            causal=sides.causal[i],
            acausal=sides.acausal[i],
            noise=sides.noise[i],
            asymmetry=asymmetry[i],
            from_deg=from_deg[i],
        )
