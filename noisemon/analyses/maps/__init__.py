"""Keep a velocity map current for each wave, kind and period, and keep its past versions."""

from noisemon.analyses.maps.current import current_digests, current_maps
from noisemon.analyses.maps.stations import station_markers
from noisemon.analyses.maps.tables import MAPS, MapCell

__all__ = ["MAPS", "MapCell", "current_digests", "current_maps", "station_markers"]
