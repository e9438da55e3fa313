"""Where the model's nodes lie, and the places and sections among them that a plot is asked for."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from noisemon.analyses.shear.curves import Place
from noisemon.analyses.shear.tables import SHEAR_NODES
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.coordinates import is_on_the_globe
from noisemon.schedule.record import last_run
from noisemon.science.arrays import Array
from noisemon.science.geodesy import destination, geodesics
from noisemon.science.raster import Raster, spacing_deg
from noisemon.store.project import Project
from noisemon.views.figure import Axis
from noisemon.views.plot import Chosen, Parameter

DEPTH = Axis("Depth", "km", reverse=True)

SECTION_ENDS = (
    Parameter("from", "Section from (lat,lon)"),
    Parameter("to", "Section to (lat,lon)"),
)

SECTION_POINTS = 150
"""The columns of a section. More would place the edges between nodes more finely."""

SECTION_OVERHANG_CELLS = 0.49
"""The default section runs across the whole of its end cells, and stops just short of the next."""


class Track(NamedTuple):
    """Evenly spaced (points,) along a great circle."""

    distance_km: Array
    lat: Array
    lon: Array


@dataclass(frozen=True)
class NodeGrid:
    """The (nodes,) places of the nodes that have a profile, in degrees."""

    lat: Array
    lon: Array

    @classmethod
    def of(cls, project: Project) -> "NodeGrid":
        """Without any such node, it raises the reason that the job gave."""
        with_profile = project.table(SHEAR_NODES).where(reason=None)
        places = with_profile.order_by("lat", "lon").parts(Place)
        if places:
            return cls(*np.array(places).T)
        run = last_run(project, "shear")
        why = f": {run.reason}" if run and run.reason is not None else ""
        raise NotEnoughDataError(f"there is no shear model yet{why}")

    @cached_property
    def raster(self) -> Raster:
        """The rectangle of cells that holds all the nodes."""
        return Raster.around(self.lat, self.lon, spacing_deg(self.lat, self.lon))

    @property
    def middle(self) -> Place:
        """The median latitude and longitude, which need not be those of a node."""
        lon = self.raster.unwrap_lon(self.lon)
        return Place(float(np.median(self.lat)), float(np.median(lon)))

    def place(self, node: int) -> Place:
        """Where the node with that index is."""
        return Place(float(self.lat[node]), float(self.lon[node]))

    def nearest(self, place: Place) -> Place:
        """The node that lies closest to a place."""
        distance_km = geodesics(place.lat, place.lon, self.lat, self.lon).distance_km
        return self.place(int(np.argmin(distance_km)))

    def track(self, chosen: Chosen) -> Track:
        """The section that `SECTION_ENDS` give; by default, along the middle row of nodes."""
        row_lat = self.nearest(self.middle).lat
        row_lon = self.raster.unwrap_lon(self.lon[self.lat == row_lat])
        overhang_deg = SECTION_OVERHANG_CELLS * self.raster.cell_deg
        start = chosen_place(chosen, "from") or Place(row_lat, row_lon.min() - overhang_deg)
        end = chosen_place(chosen, "to") or Place(row_lat, row_lon.max() + overhang_deg)
        line = geodesics(start.lat, start.lon, end.lat, end.lon)
        if not line.distance_km > 0:
            raise InputError("the section's two ends are the same place")
        distance_km = np.linspace(0, float(line.distance_km), SECTION_POINTS)
        lat, lon = destination(start.lat, start.lon, line.azimuth_deg, distance_km)
        return Track(distance_km, lat, lon)


def chosen_place(chosen: Chosen, name: str) -> Place | None:
    """The place that the parameter of that name gives as LAT,LON, or None if it is left empty."""
    text = chosen.get(name)
    if not text:
        return None
    try:
        lat, lon = map(float, text.replace(",", " ").split())
        place = Place(lat, lon)
    except ValueError:
        place = Place(nan, nan)
    if not is_on_the_globe(place.lat, place.lon):
        raise InputError(f"{name} {text!r}: write a place as LAT,LON, such as 46.2,8.7")
    return place
