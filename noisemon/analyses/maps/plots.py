"""The plots that colour a map's cells: its velocity, quality, checkerboard and change."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from noisemon.analyses.maps.changes import change_km_s, last_month
from noisemon.analyses.maps.parameters import CURRENT, MAP_MENUS, key_of, version_of
from noisemon.analyses.maps.stations import station_markers
from noisemon.analyses.maps.versions import Version, load_version
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.raster import Raster
from noisemon.store.project import Project
from noisemon.times import iso
from noisemon.views.figure import LATITUDE, LONGITUDE, Contours, Figure, Image, Layer, Scale
from noisemon.views.plot import Chosen, Parameter, Plot

if TYPE_CHECKING:
    from noisemon.science.tomography import VelocityMap

CONTOUR_OVER_MEDIAN = 1.25
"""The contour lies a little beyond the median resolution, so that it rings most of the map."""

CHECKER_LIMIT_PERCENT = 7
"""The colours reach just beyond the planted squares, which are 6% fast or slow."""

_PERCENT = 100


class _Quality(NamedTuple):
    """A measure of how well each cell is known."""

    of_cells: Callable[["VelocityMap"], Array]
    scale: Scale


_QUALITIES = {
    "resolution": _Quality(lambda found: found.resolution_km, Scale("Resolution", "km")),
    "sigma": _Quality(lambda found: found.sigma_km_s, Scale("Uncertainty", "km/s")),
    "paths": _Quality(lambda found: found.paths, Scale("Paths through the cell")),
}


def _draw_velocity(project: Project, chosen: Chosen) -> Figure:
    version = version_of(project, chosen)
    found = version.map
    scale = Scale("Velocity", "km/s", "velocity", centre=found.reference_km_s)
    note = "Grey cells are not resolved. Triangles are the stations of the paths."
    title = str(key_of(chosen))
    return _map_figure(version, title, found.velocity_km_s, scale, note, contour=True)


def _draw_quality(project: Project, chosen: Chosen) -> Figure:
    version = version_of(project, chosen)
    of_cells, scale = _QUALITIES[chosen["field"]]
    return _map_figure(version, scale.label, of_cells(version.map), scale, f"{key_of(chosen)}.")


def _draw_checkerboard(project: Project, chosen: Chosen) -> Sequence[Figure]:
    version = version_of(project, chosen)
    found = version.map
    limits = (-CHECKER_LIMIT_PERCENT, CHECKER_LIMIT_PERCENT)
    scale = Scale("Anomaly", "%", "velocity", limits=limits)
    recovered = _map_figure(
        version,
        f"Recovered, with a correlation of {found.checker_correlation:.2f}",
        _PERCENT * found.checker_output,
        scale,
        note="Through this map's own paths, errors and smoothing.",
    )
    planted = _map_figure(
        version,
        f"Checkerboard of {found.checker_km:.3g} km",
        _PERCENT * found.checker_input,
        scale,
        note=f"{key_of(chosen)}.",
    )
    return recovered, planted


def _draw_change(project: Project, chosen: Chosen) -> Figure:
    """The current map is compared with the chosen version, by default that of a month ago."""
    key = key_of(chosen)
    then = version_of(project, chosen)
    now = version_of(project, {**chosen, "version": CURRENT})
    if then.time_ns == now.time_ns:
        then_ns = last_month(project, key)
        if then_ns is None:
            raise NotEnoughDataError("this map has only one version so far")
        then = load_version(project, key, then_ns)
    title = f"Change since {iso(then.time_ns)}"
    scale = Scale("Change", "km/s", "velocity", centre=0)
    note = f"{key}, from {len(then.paths)} paths then and {len(now.paths)} now."
    return _map_figure(now, title, change_km_s(now, then), scale, note)


def _map_figure(
    version: Version, title: str, values: Array, scale: Scale, note: str, contour: bool = False
) -> Figure:
    """The (cells,) values where the map is resolved, under the stations of its paths."""
    found = version.map
    raster = Raster.around(found.lat[found.resolved], found.lon[found.resolved], found.cell_deg)
    image = _resolved_image(raster, found, values)
    layers: list[Layer] = [Image(raster.lon, raster.lat, image, scale)]
    if contour:
        layers.append(_resolution_contour(raster, found))
    paths = version.paths
    ends_deg = np.hstack([(paths.lat_a, paths.lon_a), (paths.lat_b, paths.lon_b)])
    lat, lon = np.unique(ends_deg, axis=1)
    layers.append(station_markers(raster, lat, lon))
    return Figure(title, LONGITUDE, LATITUDE, layers, shape="map", note=note)


def _resolved_image(raster: Raster, found: "VelocityMap", values: Array) -> Array:
    resolved = found.resolved
    return raster.image(found.lat[resolved], found.lon[resolved], values[resolved])


def _resolution_contour(raster: Raster, found: "VelocityMap") -> Contours:
    """A line around the well-resolved part, at a level of two significant digits."""
    median_km = np.median(found.resolution_km[found.resolved])
    level_km = float(f"{CONTOUR_OVER_MEDIAN * median_km:.2g}")
    image_km = _resolved_image(raster, found, found.resolution_km)
    # Blank cells count as coarse, so that the line closes along the map's edge.
    image_km = np.nan_to_num(image_km, nan=2 * level_km)
    label = f"Resolution of {level_km:g} km"
    return Contours(raster.lon, raster.lat, image_km, [level_km], label=label, colour="green")


MAP_PLOT = Plot(
    "map",
    "A velocity map, with its stations and a contour of resolution.",
    _draw_velocity,
    MAP_MENUS,
)
QUALITY_PLOT = Plot(
    "map-quality",
    "A map's resolution, uncertainty or paths.",
    _draw_quality,
    (*MAP_MENUS, Parameter("field", "Quality", lambda project, _: list(_QUALITIES))),
)
CHANGE_PLOT = Plot(
    "map-change", "What has changed in a map since last month.", _draw_change, MAP_MENUS
)
CHECKERBOARD_PLOT = Plot(
    "checkerboard", "A checkerboard as a map's paths recover it.", _draw_checkerboard, MAP_MENUS
)
