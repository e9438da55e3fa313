"""The shear-velocity model at one depth."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.maps import station_markers
from noisemon.analyses.shear.geometry import SECTION_ENDS, NodeGrid
from noisemon.analyses.shear.tables import SHEAR, Method, ModelPoint
from noisemon.science.raster import Raster
from noisemon.store.project import Project
from noisemon.views.figure import LATITUDE, LONGITUDE, Figure, Image, Line, Points, Scale
from noisemon.views.plot import Chosen, Parameter, Plot

DEFAULT_DEPTH_DIVISOR = 5
"""The default slice is a fifth of the way down, where the curves see best."""


def _depths(project: Project, _: Chosen) -> dict[str, str]:
    NodeGrid.of(project)  # It says why, if there is no model.
    depths_km = project.table(SHEAR).order_by("depth_km").distinct("depth_km")
    default_km = depths_km[len(depths_km) // DEFAULT_DEPTH_DIVISOR]
    return {repr(depth_km): f"{depth_km:g} km" for depth_km in (default_km, *depths_km)}


def _draw_slice(project: Project, chosen: Chosen) -> Figure:
    grid = NodeGrid.of(project)
    raster = grid.raster
    depth_km = float(chosen["depth"])
    points = project.table(SHEAR).where(depth_km=depth_km).rows()
    track = grid.track(chosen)
    station_lat, station_lon = np.array(list(project.metadata.sites().values())).reshape(-1, 2).T
    layers = [
        _velocity_image(raster, points),
        Line(raster.unwrap_lon(track.lon), track.lat, colour="green", dash="dash", label="Section"),
        station_markers(raster, station_lat, station_lon),
        _node_links(raster, points),
    ]
    sampled = sum(point.method is Method.SAMPLED for point in points)
    note = f"{sampled} of {len(points)} nodes are sampled; the others are linearised."
    title = f"Shear velocity at {depth_km:g} km"
    return Figure(title, LONGITUDE, LATITUDE, layers, shape="map", note=note)


def _velocity_image(raster: Raster, points: Sequence[ModelPoint]) -> Image:
    lat = np.array([point.lat for point in points])
    lon = np.array([point.lon for point in points])
    vs_km_s = np.array([point.vs_km_s for point in points])
    scale = Scale("Vs", "km/s", "velocity", centre=float(np.median(vs_km_s)))
    return Image(raster.lon, raster.lat, raster.image(lat, lon, vs_km_s), scale)


def _node_links(raster: Raster, points: Sequence[ModelPoint]) -> Points:
    """A dot at each node, which gives its value on hovering and its profile on a click."""
    return Points(
        raster.unwrap_lon([point.lon for point in points]),
        np.array([point.lat for point in points]),
        size=2,
        colour="grey",
        opacity=0.5,
        text=[f"{point.vs_km_s:.3g} ± {point.sigma_km_s:.2g} km/s" for point in points],
        links=[f"shear?depth={point.depth_km}&node={point.lat},{point.lon}" for point in points],
    )


SLICE_PLOT = Plot(
    "shear-slice",
    "Shear velocity at a depth.",
    _draw_slice,
    (Parameter("depth", "Depth", _depths), *SECTION_ENDS),
)
