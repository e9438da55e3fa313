"""Run by seislib's own Python: PATHS.csv, MAP.csv, the cell size and the roughness damping."""

import sys

import numpy as np

if __name__ == "__main__":
    from seislib.tomography import SeismicTomography

    source, target, cell_deg, damping = sys.argv[1:]
    data = np.loadtxt(source, delimiter=",", skiprows=1, usecols=(0, 1, 2, 3, 5))
    tomography = SeismicTomography(float(cell_deg), -46, 110, -8, 156, False, regular_grid=True)
    tomography.add_data(data)
    tomography.compile_coefficients(keep_empty_cells=False)
    velocity = 1 / tomography.solve(rdamp=float(damping))
    centres = tomography.grid.mesh.reshape(-1, 2, 2).mean(axis=2)
    header = "lat,lon,velocity_km_s"
    np.savetxt(target, np.c_[centres, velocity], delimiter=",", header=header, comments="")
