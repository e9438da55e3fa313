"""Find the small arrays in a network, and their correlations with each remote station."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, destination, geodesics, unit_vectors
from noisemon.science.sources.gather import Gather

MIN_MEMBERS = 4
"""Some plane wave fits the delays of any three stations, so it takes a fourth to test one."""
MIN_REMOTE_RADII = 3.0
"""A remote station is this many of the array's radii away. Nearer, its wavefront is curved."""
MIN_ASPECT = 0.2
"""The least width of an array over its length. A line cannot measure slowness across itself."""


@dataclass(frozen=True)
class ArrayGather:
    """The correlations of one remote station with the members of an array.

    `hub` is the station about which the array was formed. `rows` are the correlations' rows in
    the gather, and `signs` turn their lags to run from the remote station to the array.
    `offsets_km` is (members, east and north) from `middle`, a latitude and longitude.
    """

    hub: int
    remote: int
    rows: Array
    signs: Array
    offsets_km: Array
    middle: tuple[float, float]


def find_array_gathers(gather: Gather, radius_km: float) -> Iterator[ArrayGather]:
    """Every array within the radius of a hub station, with every station remote from it.

    No station is a member of two arrays.
    """
    stations = gather.stations
    apart_km = _chords_km(gather.lat[stations], gather.lon[stations])
    is_near = apart_km <= radius_km
    is_free = np.ones(len(stations), bool)
    # The hubs with the most neighbours choose first, and among those the most central.
    neighbours = is_near.sum(axis=1)
    total_km = (apart_km * is_near).sum(axis=1)
    for hub in np.lexsort((total_km, -neighbours)):
        members = stations[is_near[hub] & is_free]
        if is_free[hub] and len(members) >= MIN_MEMBERS:
            is_free &= ~is_near[hub]
            remotes = stations[apart_km[hub] > MIN_REMOTE_RADII * radius_km]
            yield from _gathers_of_array(gather, int(stations[hub]), members, remotes)


def _chords_km(lat: Array, lon: Array) -> Array:
    """(points, points): straight-line distances, which over an array equal those on the ground."""
    points = unit_vectors(lat, lon)
    squared_chords = np.maximum(2 - 2 * points @ points.T, 0)
    return np.asarray(EARTH_RADIUS_KM * np.sqrt(squared_chords))


def _gathers_of_array(
    gather: Gather, hub: int, members: Array, remotes: Array
) -> Iterator[ArrayGather]:
    """One for each remote station whose correlations cover enough of the array."""
    member_is_b = np.isin(gather.b, members)
    leaving = np.flatnonzero(member_is_b != np.isin(gather.a, members))
    far_end = np.where(member_is_b, gather.a, gather.b)[leaving]
    for remote in np.intersect1d(far_end, remotes).tolist():
        array = _lay_out_array(gather, hub, remote, leaving[far_end == remote])
        if array is not None:
            yield array


def _lay_out_array(gather: Gather, hub: int, remote: int, rows: Array) -> ArrayGather | None:
    """None if the members are too few, or nearly in a line."""
    if len(rows) < MIN_MEMBERS:
        return None
    remote_is_a = gather.a[rows] == remote
    members = np.where(remote_is_a, gather.b[rows], gather.a[rows])
    paths = geodesics(gather.lat[hub], gather.lon[hub], gather.lat[members], gather.lon[members])
    # Places on a flat map about the hub are complex numbers, north + i east.
    places_km = paths.distance_km * np.exp(1j * np.radians(paths.azimuth_deg))
    middle_km = places_km.mean()
    from_middle_km = places_km - middle_km
    offsets_km = np.stack([from_middle_km.imag, from_middle_km.real], axis=1)
    length, width = np.linalg.svd(offsets_km, compute_uv=False)
    if width <= MIN_ASPECT * length:
        return None

    middle_deg = np.angle(middle_km, deg=True)
    lat, lon = destination(gather.lat[hub], gather.lon[hub], middle_deg, abs(middle_km))
    signs = np.where(remote_is_a, 1, -1)
    return ArrayGather(hub, remote, rows, signs, offsets_km, (float(lat), float(lon)))
