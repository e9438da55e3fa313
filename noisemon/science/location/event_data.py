"""All that the three methods know of an event."""

from collections.abc import Mapping
from dataclasses import dataclass

from noisemon.science.geodesy import Point
from noisemon.science.location.measure import EventRecord, PickSettings
from noisemon.science.location.reference_paths import ReferencePaths, RemoteWave
from noisemon.science.location.search import Search


@dataclass(frozen=True)
class EventData:
    """An event's records by station, with the paths that calibrate them.

    `start` is the catalogue's epicentre, about which the search is made.
    """

    start: Point
    reference_paths: Mapping[RemoteWave, ReferencePaths]
    records: Mapping[str, EventRecord]
    pick_settings: PickSettings
    search: Search
