"""Maps of surface-wave velocity from the mean velocities of paths (Lin 2007, 5; Xie 2017, 5.4)."""

from noisemon.science.tomography.grid import choose_cell_deg
from noisemon.science.tomography.inversion import MapOptions, velocity_map
from noisemon.science.tomography.kernels import finite_frequency_kernel
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.result import VelocityMap

__all__ = [
    "MapOptions",
    "Paths",
    "VelocityMap",
    "choose_cell_deg",
    "finite_frequency_kernel",
    "velocity_map",
]
