"""The shear-velocity model: depth slices, cross-sections, and one node in full."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.maps.plots import stations_on
from noisemon.analyses.shear.nodes import CURVE_TYPES
from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES, load_node
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.schedule.record import RUNS
from noisemon.science.arrays import Array
from noisemon.science.geodesy import destination, geodesics
from noisemon.science.raster import Raster, spacing_deg
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.views.figure import (
    LATITUDE,
    LONGITUDE,
    PERIOD,
    Axis,
    Band,
    Figure,
    Image,
    Layer,
    Line,
    Points,
    Rule,
    Scale,
)
from noisemon.views.palette import CYCLE
from noisemon.views.plot import Chosen, Parameter, Plot

_DEPTH = Axis("Depth", "km", reverse=True)
_SECTION_POINTS = 150


def _nodes(project: Project) -> tuple[list[Row], Array, Array]:
    """The rows of the nodes that have a profile, and their latitudes and longitudes."""
    db = project.results.db
    if not (rows := SHEAR_NODES.get(db, "reason is null order by lat, lon")):
        reasons = [row["reason"] for row in RUNS.get(db, "job = 'shear' and reason is not null")]
        raise NotEnoughDataError(": ".join(["there is no shear model yet", *reasons]))
    return rows, np.array([row["lat"] for row in rows]), np.array([row["lon"] for row in rows])


def _place(chosen: Chosen, name: str, default: tuple[float, float]) -> tuple[float, float]:
    if not (text := chosen.get(name)):
        return default
    try:
        lat, lon = map(float, text.replace(",", " ").split())
    except ValueError:
        lat = lon = np.nan
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise InputError(f"{name} {text!r}: write a place as LAT,LON, such as 46.2,8.7")
    return lat, lon


def _middle(lat: Array, lon: Array) -> tuple[float, float]:
    raster = Raster.around(lat, lon, spacing_deg(lat, lon))
    return float(np.median(lat)), float(np.median(raster.unwrap_lon(lon)))


def _nearest(lat: Array, lon: Array, place: tuple[float, float]) -> int:
    return int(np.argmin(geodesics(*place, lat, lon).distance_km))


def _track(chosen: Chosen, lat: Array, lon: Array) -> tuple[Array, Array, Array]:
    """Distance, latitude and longitude along the section; by default the middle row of nodes."""
    row = lat == lat[_nearest(lat, lon, _middle(lat, lon))]
    cell_deg = spacing_deg(lat, lon)
    east = Raster.around(lat, lon, cell_deg).unwrap_lon(lon[row])
    start = _place(chosen, "from", (lat[row][0], east.min() - 0.49 * cell_deg))
    line = geodesics(*start, *_place(chosen, "to", (lat[row][0], east.max() + 0.49 * cell_deg)))
    if not line.distance_km > 0:
        raise InputError("the section's two ends are the same place")
    distance_km = np.linspace(0, float(line.distance_km), _SECTION_POINTS)
    return distance_km, *destination(*start, line.azimuth_deg, distance_km)


def _depths(project: Project, _: Chosen) -> dict[str, str]:
    """The default is a fifth of the way down, where the curves see best."""
    _nodes(project)
    depths = [
        row[0]
        for row in project.results.db.tuples("select distinct depth_km from shear order by 1")
    ]
    return {repr(depth): f"{depth:g} km" for depth in (depths[len(depths) // 5], *depths)}


def _slice(project: Project, chosen: Chosen) -> Figure:
    _, all_lat, all_lon = _nodes(project)
    raster, depth_km = (
        Raster.around(all_lat, all_lon, spacing_deg(all_lat, all_lon)),
        float(chosen["depth"]),
    )
    rows = SHEAR.get(project.results.db, "depth_km = ?", depth_km)
    lat, lon, vs = (np.array([row[name] for row in rows]) for name in ("lat", "lon", "vs_km_s"))
    scale = Scale("Vs", "km/s", "velocity", centre=float(np.median(vs)))
    _, track_lat, track_lon = _track(chosen, all_lat, all_lon)
    sites = np.array(list(project.metadata.sites().values())).reshape(-1, 2)
    layers = [
        Image(raster.lon, raster.lat, raster.image(lat, lon, vs), scale),
        Line(raster.unwrap_lon(track_lon), track_lat, colour="green", dash="dash", label="Section"),
        stations_on(raster, *sites.T),
        Points(
            raster.unwrap_lon(lon),
            lat,
            size=2,
            colour="grey",
            opacity=0.5,
            text=[f"{row['vs_km_s']:.3g} ± {row['sigma_km_s']:.2g} km/s" for row in rows],
            links=[f"shear?depth={depth_km}&node={row['lat']},{row['lon']}" for row in rows],
        ),
    ]
    sampled = sum(row["method"] == "sampled" for row in rows)
    note = f"{sampled} of {len(rows)} nodes are sampled; the others are linearised."
    title = f"Shear velocity at {depth_km:g} km"
    return Figure(title, LONGITUDE, LATITUDE, layers, shape="map", note=note)


def _section(project: Project, chosen: Chosen) -> Figure:
    rows, lat, lon = _nodes(project)
    distance_km, track_lat, track_lon = _track(chosen, lat, lon)
    raster = Raster.around(lat, lon, spacing_deg(lat, lon))
    under = raster.image(lat, lon, np.arange(len(rows)))[raster.nearest_cell(track_lat, track_lon)]
    crossed = np.unique(under[np.isfinite(under)]).astype(int).tolist()
    states = {k: load_node(project.results.db, (lat[k], lon[k])) for k in crossed}
    profiles = {k: state["profile"] for k, state in states.items() if state and state["profile"]}
    if not profiles:
        raise NotEnoughDataError("the section passes over no node of the model")
    depth_km = max((each["depth_km"] for each in profiles.values()), key=len)
    vs, moho_km = np.full((len(depth_km), len(under)), np.nan), np.full(len(under), np.nan)
    for k, each in profiles.items():
        vs[:, under == k] = np.interp(depth_km, each["depth_km"], each["vs_km_s"], right=np.nan)[
            :, None
        ]
        if each["has_moho"] and each["interface_km"] < each["depth_km"][-1]:
            moho_km[under == k] = each["interface_km"]
    layers: list[Layer] = [Image(distance_km, depth_km, vs, Scale("Vs", "km/s", "velocity"))]
    if np.isfinite(moho_km).any():
        layers.append(Line(distance_km, moho_km, colour="black", dash="dash", label="Moho"))
    ends = (f"{track_lat[k]:.3f}, {track_lon[k]:.3f}" for k in (0, -1))
    title = "Section from " + " to ".join(ends)
    note = "Grey is where there is no node, or below the reach of its curves."
    return Figure(title, Axis("Distance", "km"), _DEPTH, layers, note=note)


def _node(project: Project, chosen: Chosen) -> Sequence[Figure]:
    rows, lat, lon = _nodes(project)
    row = rows[_nearest(lat, lon, _place(chosen, "node", _middle(lat, lon)))]
    state = load_node(project.results.db, (row["lat"], row["lon"]))
    if not (state and state["profile"]):
        raise NotEnoughDataError("that node has just left the model")
    return _posterior(row, state["profile"]), _fit(row, state["curves"], state["profile"])


def _posterior(row: Row, profile: Row) -> Figure:
    depth_km, vs, sigma = profile["depth_km"], profile["vs_km_s"], profile["sigma_km_s"]
    lowest, low, _, high, highest = profile["percentiles_km_s"]
    layers: list[Layer] = [
        Band(depth_km, lowest, highest, upright=True, colour="sky", label="95% of the models"),
        Band(depth_km, low, high, upright=True, colour="blue", label="68%"),
        Line(vs, depth_km, colour="blue", label="Mean"),
        Line(vs - 2 * sigma, depth_km, colour="grey", dash="dot", label="Two sigma"),
        Line(vs + 2 * sigma, depth_km, colour="grey", dash="dot"),
    ]
    note = "Linearised; the sampler has yet to finish this node."
    if row["steps"]:
        note = (
            f"{'Converged' if row['converged'] else 'Not converged'} after {row['steps']} steps: "
        )
        note += f"R-hat {row['r_hat']:.2f}, {row['effective_samples']:.0f} effective samples."
    if row["has_moho"] and row["interface_km"] < depth_km[-1]:
        label = f"Moho, {row['interface_km']:.0f} ± {row['interface_sigma_km']:.0f} km"
        layers.append(Rule("y", row["interface_km"], label=label))
    title = f"Shear velocity under {row['lat']:g}, {row['lon']:g}"
    return Figure(title, Axis("Vs", "km/s"), _DEPTH, layers, note=note)


def _fit(row: Row, curves: Array, profile: Row) -> Figure:
    layers: list[Layer] = []
    for index, colour in zip(np.unique(curves[0]), CYCLE, strict=False):
        own, label = curves[0] == index, " ".join(CURVE_TYPES[int(index)]).capitalize()
        period_s, error = curves[1, own], profile["error_km_s"][own]
        layers.append(Points(period_s, curves[2, own], y_error=error, colour=colour, label=label))
        layers.append(Line(period_s, profile["predicted_km_s"][own], colour=colour))
    note = "Points are the maps at the node, and the line is the model that fits best."
    title = f"Fit, with a misfit of {row['misfit']:.2g}"
    return Figure(title, PERIOD, Axis("Velocity", "km/s"), layers, note=note)


_ENDS = Parameter("from", "Section from (lat,lon)"), Parameter("to", "Section to (lat,lon)")
_NODE = Parameter("node", "Node (lat,lon)")
PLOTS = (
    Plot(
        "shear-slice",
        "Shear velocity at a depth.",
        _slice,
        (Parameter("depth", "Depth", _depths), *_ENDS),
    ),
    Plot("shear-section", "Shear velocity along a great circle.", _section, _ENDS),
    Plot("shear-node", "The posterior under a node, and its fit.", _node, [_NODE]),
)
