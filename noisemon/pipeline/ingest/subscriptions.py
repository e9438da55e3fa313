"""What to ask each server for, and where each station is to resume."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from noisemon.formats.inventory import selected
from noisemon.formats.seedlink import Subscription
from noisemon.formats.seedlink.commands import VERSION_3, VERSION_4
from noisemon.science.sensors import ANY_CHANNEL, station_of
from noisemon.store.project import Project
from noisemon.store.streams import Checkpoints
from noisemon.times import from_datetime

_ANY_SEISMIC = ("?H?", "?L?", "?P?", "?N?")
"""SEED's instrument codes for seismometers of high and low gain, geophones and accelerometers."""


@dataclass
class Plan:
    """What one connection asks for.

    Its checkpoints advance in the order of arrival, so together they describe one point in the
    server's ring.
    """

    server: str
    codes: dict[str, tuple[str, ...]]
    """By station, its channel codes."""
    since_ns: dict[str, int | None]
    """By station, where to begin without a checkpoint. None asks for new data only."""
    checkpoints: Checkpoints = field(default_factory=dict)
    fetches_past: bool = False
    """Such a connection fetches the past of new or damaged stations, and then ends. On the main
    connection, ringserver would ignore their start time."""

    def subscriptions(self, version: int) -> list[Subscription]:
        """What to ask of a server that speaks this version of the protocol."""
        return [self._subscription(station, version) for station in self.codes]

    def _subscription(self, station: str, version: int) -> Subscription:
        codes = self.codes[station]
        if checkpoint := self.checkpoints.get((version, station)):
            return Subscription(station, codes, checkpoint.sequence, checkpoint.start_ns)
        # Numbers from the other version mean nothing in this one, but its time still holds.
        other_version = VERSION_3 if version == VERSION_4 else VERSION_4
        if checkpoint := self.checkpoints.get((other_version, station)):
            return Subscription(station, codes, None, checkpoint.start_ns)
        return Subscription(station, codes, None, self.since_ns[station])


class Subscriptions:
    """The `plans` of all connections, from the metadata and from what earlier runs have stored.

    `lost_since_ns` gives the stations whose newest records are missing from the archive.
    """

    def __init__(self, project: Project, lost_since_ns: Mapping[str, int]) -> None:
        settings = project.settings.seedlink
        self._project = project
        self._streams = project.streams
        self._start_ns = from_datetime(settings.start) if settings.start else None
        self.codes = _channel_codes(project)
        self._streams.fetch_again(lost_since_ns)
        self.plans = [plan for server in settings.servers for plan in self._plans(server)]

    def covers(self, channel: str) -> bool:
        """Whether the channel is wanted. A server may send more than it was asked for."""
        patterns = self._project.settings.inventory.channels
        return selected(channel, patterns) and bool(self._project.metadata.channels([channel]))

    def save(self) -> None:
        """Store the checkpoints. Call only once every record before them is safely on the disk."""
        for plan in self.plans:
            self._streams.save_checkpoints(plan.server, plan.checkpoints)
            self._start_silent_stations(plan)

    def mark_fetched(self, plan: Plan) -> None:
        """Note that a connection for the past has brought all that its server holds."""
        self._streams.mark_fetched(plan.server, plan.codes)

    def _plans(self, server: str) -> list[Plan]:
        """The main connection, and a second one if any station's past is missing."""
        checkpoints = self._streams.checkpoints(server)
        # On a first connection all stations begin together, and none has a past to make up.
        fetch_from_ns = self._start_ns if checkpoints else None
        self._streams.subscribe(server, self.codes, fetch_from_ns)
        subscribed = self._streams.subscribed(server)
        since_ns = {each.station: each.since_ns or self._start_ns for each in subscribed}
        main = Plan(server, self.codes, since_ns, checkpoints)

        missing_since_ns: dict[str, int | None] = {
            each.station: each.fetch_from_ns
            for each in subscribed
            if each.fetch_from_ns and each.station in self.codes
        }
        if not missing_since_ns:
            return [main]
        codes = {station: self.codes[station] for station in missing_since_ns}
        return [main, Plan(server, codes, missing_since_ns, fetches_past=True)]

    def _start_silent_stations(self, plan: Plan) -> None:
        """From now on, ask a station without a start for data since the others began.

        It then loses nothing if it begins to deliver while noisemon is down.
        """
        unstarted = [station for station, since_ns in plan.since_ns.items() if since_ns is None]
        if not unstarted or not plan.checkpoints:
            return
        since_ns = min(checkpoint.start_ns for checkpoint in plan.checkpoints.values())
        plan.since_ns.update(dict.fromkeys(unstarted, since_ns))
        self._streams.set_missing_starts(plan.server, since_ns)


def _channel_codes(project: Project) -> dict[str, tuple[str, ...]]:
    """By station, the codes that the metadata give; any seismic one where they name none."""
    codes: dict[str, set[str]] = {}
    for channel in {epoch.channel for epoch in project.metadata.epochs()}:
        of_station = codes.setdefault(station_of(channel), set())
        if channel.endswith(ANY_CHANNEL):
            of_station.update(_ANY_SEISMIC)
        else:
            of_station.add(channel.rsplit(".", 1)[-1])
    return {station: tuple(sorted(codes[station])) for station in sorted(codes)}
