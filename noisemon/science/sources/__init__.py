"""Where the noise comes from, what it is like, and what arrives ahead of the surface waves."""

from noisemon.science.sources.coherency import fit_coherency
from noisemon.science.sources.direction import noise_direction
from noisemon.science.sources.gather import Gather
from noisemon.science.sources.migration import grid_around, migrate
from noisemon.science.sources.precursors import early_arrivals
from noisemon.science.sources.reflections import Crust, search_moho

__all__ = [
    "Crust",
    "Gather",
    "early_arrivals",
    "fit_coherency",
    "grid_around",
    "migrate",
    "noise_direction",
    "search_moho",
]
