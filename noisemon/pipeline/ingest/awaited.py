"""The streams that slots wait for. A sensor that no profile correlates holds nothing up."""

from collections.abc import Mapping, Sequence

from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.science.sensors import Epoch, sensor_rank, station_of
from noisemon.store.project import Project
from noisemon.times import DAY

STOPPED_AFTER_NS = DAY
"""A channel that is this far behind is taken to have been replaced, if its station goes on."""


class AwaitedStreams:
    """Chooses them anew only when channels come or go, since that reads the metadata."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._candidates: frozenset[str] = frozenset()
        self._chosen: set[str] = set()

    def among(
        self, streams: Mapping[str, StreamStatistics], newest_ns: int | None
    ) -> list[StreamStatistics]:
        """Those of the sensors that the profiles prefer, among the sensors that deliver."""
        candidates = _not_replaced(streams, newest_ns or 0)
        if candidates != self._candidates:
            self._chosen = self._preferred(candidates)
            self._candidates = candidates
        return [streams[channel] for channel in self._chosen]

    def _preferred(self, channels: frozenset[str]) -> set[str]:
        described = self._project.metadata.channels(channels)
        newest_epochs = [epochs[-1] for epochs in described.values()]
        chosen = set()
        for profile in self._project.settings.profiles.values():
            sensors = _best_sensors(newest_epochs, profile.band_s)
            for epoch in newest_epochs:
                is_correlated = epoch.is_vertical or profile.components == "ZNE"
                if is_correlated and _sensor_of(epoch) in sensors:
                    chosen.add(epoch.channel)
        return chosen


def _not_replaced(streams: Mapping[str, StreamStatistics], newest_ns: int) -> frozenset[str]:
    """The channels that deliver, and all those of the stations at which none does."""
    recent_ns = newest_ns - STOPPED_AFTER_NS
    delivering = {channel for channel, each in streams.items() if (each.newest or 0) > recent_ns}
    live_stations = set(map(station_of, delivering))
    return frozenset(
        channel
        for channel in streams
        if channel in delivering or station_of(channel) not in live_stations
    )


def _best_sensors(epochs: Sequence[Epoch], band_s: tuple[float, float]) -> set[str]:
    """One sensor of each station, the best for that band."""
    worst_first = sorted(epochs, key=lambda epoch: sensor_rank(epoch, band_s), reverse=True)
    best_of_station = {epoch.station: _sensor_of(epoch) for epoch in worst_first}
    return set(best_of_station.values())


def _sensor_of(epoch: Epoch) -> str:
    """The channel's name without its last letter, which is the component."""
    return epoch.channel[:-1]
