"""The shear-velocity model along a great circle."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from noisemon.analyses.shear.geometry import DEPTH, SECTION_ENDS, NodeGrid, Track
from noisemon.analyses.shear.state import load_node
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.views.figure import Axis, Figure, Image, Layer, Line, Scale
from noisemon.views.plot import Chosen, Plot

if TYPE_CHECKING:
    from noisemon.science.shear import ShearProfile


def shows_moho(profile: "ShearProfile") -> bool:
    """Whether the profile's interface is the Moho, and lies within its depths."""
    return bool(profile.has_moho and profile.interface_km < profile.depth_km[-1])


def _draw_section(project: Project, chosen: Chosen) -> Figure:
    grid = NodeGrid.of(project)
    track = grid.track(chosen)
    under = _nodes_under(grid, track)
    profiles = {}
    for node in np.unique(under[np.isfinite(under)]).astype(int).tolist():
        saved = load_node(project, grid.place(node))
        if saved:
            profiles[node] = saved.profile
    if not profiles:
        raise NotEnoughDataError("the section passes over no node of the model")
    start = f"{track.lat[0]:.3f}, {track.lon[0]:.3f}"
    end = f"{track.lat[-1]:.3f}, {track.lon[-1]:.3f}"
    note = "Grey is where there is no node, or below the reach of its curves."
    layers = _layers(track, under, profiles)
    return Figure(
        f"Section from {start} to {end}", Axis("Distance", "km"), DEPTH, layers, note=note
    )


def _nodes_under(grid: NodeGrid, track: Track) -> Array:
    """For each point of the track, the index of the node in whose cell it lies, or NaN."""
    indices = grid.raster.image(grid.lat, grid.lon, np.arange(len(grid.lat)))
    return np.asarray(indices[grid.raster.nearest_cell(track.lat, track.lon)])


def _layers(track: Track, under: Array, profiles: Mapping[int, "ShearProfile"]) -> list[Layer]:
    """Each node's profile fills the columns that lie over it, down to its own reach."""
    depth_km = max((profile.depth_km for profile in profiles.values()), key=len)
    vs_km_s = np.full((len(depth_km), len(under)), np.nan)
    moho_km = np.full(len(under), np.nan)
    for node, profile in profiles.items():
        columns = under == node
        own_km_s = np.interp(depth_km, profile.depth_km, profile.vs_km_s, right=np.nan)
        vs_km_s[:, columns] = own_km_s[:, None]
        if shows_moho(profile):
            moho_km[columns] = profile.interface_km
    scale = Scale("Vs", "km/s", "velocity")
    layers: list[Layer] = [Image(track.distance_km, depth_km, vs_km_s, scale)]
    if np.isfinite(moho_km).any():
        layers.append(Line(track.distance_km, moho_km, colour="black", dash="dash", label="Moho"))
    return layers


SECTION_PLOT = Plot(
    "shear-section", "Shear velocity along a great circle.", _draw_section, SECTION_ENDS
)
