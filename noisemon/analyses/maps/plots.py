"""Velocity maps, and the plots by which to judge them."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.maps.changes import change_km_s, last_month
from noisemon.analyses.maps.tables import Version, history, load_version, versions_at
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import KINDS, WAVES, MapKey
from noisemon.science.arrays import Array
from noisemon.science.raster import Raster
from noisemon.store.project import Project
from noisemon.times import iso
from noisemon.views.figure import (
    LATITUDE,
    LONGITUDE,
    Axis,
    Bars,
    Contours,
    Figure,
    Image,
    Layer,
    Points,
    Scale,
)
from noisemon.views.plot import Chosen, Parameter, Plot

_FIELDS = {
    "resolution": ("resolution_km", Scale("Resolution", "km")),
    "sigma": ("sigma_km_s", Scale("Uncertainty", "km/s")),
    "paths": ("paths", Scale("Paths through the cell")),
}


def _mapped(project: Project) -> dict[MapKey, int]:
    """The number of paths of each current map."""
    versions = versions_at(project.results.db)
    if not (mapped := {key: row["paths"] for key, row in versions.items() if not row["reason"]}):
        best = max(versions.values(), key=lambda row: row["paths"], default=None)
        reason = best["reason"] if best else "no dispersion measurement has been accepted"
        raise NotEnoughDataError(f"there is no map yet: {reason}")
    return mapped


def _waves(project: Project, _: Chosen) -> dict[str, str]:
    present = {key.wave for key in _mapped(project)}
    return {wave: wave.capitalize() for wave in WAVES if wave in present}


def _kinds(project: Project, chosen: Chosen) -> list[str]:
    present = {key.kind for key in _mapped(project) if key.wave == chosen["wave"]}
    return [kind for kind in KINDS if kind in present]


def _periods(project: Project, chosen: Chosen) -> dict[str, str]:
    """The one with most paths comes first, as the default."""
    wanted = chosen["wave"], chosen["kind"]
    paths = {key.period_s: n for key, n in _mapped(project).items() if key[:2] == wanted}
    periods = max(paths, key=paths.__getitem__), *paths
    return {repr(period): f"{period:g} s ({paths[period]} paths)" for period in periods}


def key_of(chosen: Chosen) -> MapKey:
    return MapKey(chosen["wave"], chosen["kind"], float(chosen["period"]))


def _versions(project: Project, chosen: Chosen) -> dict[str, str]:
    *older, _ = history(project.results.db, key_of(chosen))
    return {"current": "current"} | {iso(time): iso(time) for time in reversed(older)}


def version_of(project: Project, chosen: Chosen) -> Version:
    db, key = project.results.db, key_of(chosen)
    times = history(db, key)
    return load_version(db, key, {iso(t): t for t in times}.get(chosen["version"], times[-1]))


def stations_on(raster: Raster, lat: Array, lon: Array) -> Points:
    size = 8 if len(lat) <= 100 else 3
    return Points(raster.unwrap_lon(lon), lat, symbol="triangle", size=size, colour="black")


def _picture(
    version: Version, title: str, values: Array, scale: Scale, note: str, contour: bool = False
) -> Figure:
    found = version.map
    lat, lon = found.lat[found.resolved], found.lon[found.resolved]
    raster = Raster.around(lat, lon, found.cell_deg)
    image = raster.image(lat, lon, values[found.resolved])
    layers: list[Layer] = [Image(raster.lon, raster.lat, image, scale)]
    if contour:
        resolution_km = found.resolution_km[found.resolved]
        level = float(f"{1.25 * np.median(resolution_km):.2g}")
        widths = np.nan_to_num(raster.image(lat, lon, resolution_km), nan=2 * level)
        label = f"Resolution of {level:g} km"
        layers.append(
            Contours(raster.lon, raster.lat, widths, [level], label=label, colour="green")
        )
    ends = np.unique(np.hstack([version.inputs[:2], version.inputs[2:4]]), axis=1)
    layers.append(stations_on(raster, *ends))
    return Figure(title, LONGITUDE, LATITUDE, layers, shape="map", note=note)


def _velocity(project: Project, chosen: Chosen) -> Figure:
    version = version_of(project, chosen)
    found = version.map
    scale = Scale("Velocity", "km/s", "velocity", centre=found.reference_km_s)
    note = "Grey cells are not resolved. Triangles are the stations of the paths."
    return _picture(version, str(key_of(chosen)), found.velocity_km_s, scale, note, contour=True)


def _quality(project: Project, chosen: Chosen) -> Figure:
    version, (name, scale) = version_of(project, chosen), _FIELDS[chosen["field"]]
    return _picture(version, scale.label, getattr(version.map, name), scale, f"{key_of(chosen)}.")


def _checkerboard(project: Project, chosen: Chosen) -> Sequence[Figure]:
    version = version_of(project, chosen)
    found = version.map
    scale = Scale("Anomaly", "%", "velocity", limits=(-7, 7))
    planted = f"Checkerboard of {found.checker_km:.3g} km"
    recovered = f"Recovered, with a correlation of {found.checker_correlation:.2f}"
    note = "Through this map's own paths, errors and smoothing."
    return (
        _picture(version, recovered, 100 * found.checker_output, scale, note),
        _picture(version, planted, 100 * found.checker_input, scale, f"{key_of(chosen)}."),
    )


def _misfit(project: Project, chosen: Chosen) -> Figure:
    version = version_of(project, chosen)
    found, observed = version.map, version.inputs[4]
    before, after = observed - found.reference_km_s, observed - found.predicted_km_s
    reach = max(float(np.nanpercentile(np.abs([before, after]), 99.5)), 1e-4)
    edges = np.linspace(-reach, reach, int(np.clip(3 * np.sqrt(len(before)), 15, 81)) // 2 * 2 + 2)
    middles, width = (edges[1:] + edges[:-1]) / 2, float(edges[1] - edges[0])
    uniform, used, left = (
        np.histogram(each.clip(-reach, reach), edges)[0]
        for each in (before, after[found.used], after[~found.used])
    )
    layers = [
        Bars(middles, uniform, width, label="Uniform map", colour="grey", opacity=0.5),
        Bars(middles, used, width, label="This map", colour="blue", opacity=0.7),
        Bars(middles, left, width, label=f"Outliers ({np.sum(~found.used)})", colour="red"),
    ]
    x = Axis("Measured less predicted velocity", "km/s")
    note = f"{key_of(chosen)}. The outermost bars hold all that lies beyond them."
    return Figure("Misfit of the paths", x, Axis("Paths"), layers, note=note)


def _change(project: Project, chosen: Chosen) -> Figure:
    """The current map is compared with the chosen version, by default that of a month ago."""
    key, then = key_of(chosen), version_of(project, chosen)
    now = version_of(project, {**chosen, "version": "current"})
    if then.time_ns == now.time_ns:
        if (then_ns := last_month(project, key)) is None:
            raise NotEnoughDataError("this map has only one version so far")
        then = load_version(project.results.db, key, then_ns)
    scale = Scale("Change", "km/s", "velocity", centre=0)
    note = f"{key}, from {then.inputs.shape[1]} paths then and {now.inputs.shape[1]} now."
    return _picture(now, f"Change since {iso(then.time_ns)}", change_km_s(now, then), scale, note)


MAP = (
    Parameter("wave", "Wave", _waves),
    Parameter("kind", "Velocity", _kinds),
    Parameter("period", "Period", _periods),
    Parameter("version", "Version", _versions),
)
_FIELD = Parameter("field", "Quality", lambda project, _: list(_FIELDS))
PLOTS = (
    Plot("map", "A velocity map, with its stations and a contour of resolution.", _velocity, MAP),
    Plot("map-quality", "A map's resolution, uncertainty or paths.", _quality, (*MAP, _FIELD)),
    Plot("map-misfit", "How a map fits its paths.", _misfit, MAP),
    Plot("map-change", "What has changed in a map since last month.", _change, MAP),
    Plot("checkerboard", "A checkerboard as a map's paths recover it.", _checkerboard, MAP),
)
