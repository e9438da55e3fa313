"""Maps of surface-wave velocity from the mean velocities of paths (Lin 2007, 5; Xie 2017, 5.4).

`inversion.velocity_map` takes the steps in order. These symbols mean the same in every module:

    d   the data: each path's relative slowness, reference velocity / velocity - 1
    m   the model: the relative slowness of each cell
    G   the sensitivity of paths to cells, so that G m predicts d (`sensitivity`, `kernels`)
    W   the weights: one over each path's variance, and 0 for an outlier (`evidence`, `regularise`)
    Q   the precision of the prior on m, which penalises rough maps (`solver`)
"""

from noisemon.science.tomography.grid import choose_cell_deg
from noisemon.science.tomography.inversion import velocity_map
from noisemon.science.tomography.kernels import finite_frequency_kernel
from noisemon.science.tomography.options import MapOptions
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
