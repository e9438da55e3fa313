import numpy as np

from noisemon.analyses.maps import station_markers
from noisemon.science.raster import Raster


def test_stations_across_the_antimeridian_stay_on_their_map():
    lat = np.zeros(2)
    lon = np.array([179.0, -179.0])
    assert station_markers(Raster.around(lat, lon, 1.0), lat, lon).x.tolist() == [179, 181]
