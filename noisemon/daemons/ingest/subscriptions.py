"""What to ask each server for, and where each station is to resume."""

from dataclasses import dataclass, field

from noisemon.formats.inventory import selected
from noisemon.formats.seedlink import Subscription
from noisemon.science.sensors import ANY_CHANNEL, station_of
from noisemon.store.project import Project
from noisemon.times import from_datetime

_ANY_SEISMIC = ("?H?", "?L?", "?P?", "?N?")


@dataclass
class Plan:
    """One connection. `checkpoints` hold a packet's number and time, by protocol and station.

    They advance in arrival order, so together they describe one point in the server's ring.
    A `joining` connection fetches the past of newly added stations, and then ends: on a shared
    connection, ringserver would ignore their start time.
    """

    server: str
    codes: dict[str, tuple[str, ...]]
    since_ns: dict[str, int | None]
    checkpoints: dict[tuple[int, str], tuple[int, int]] = field(default_factory=dict)
    joining: bool = False

    def subscriptions(self, version: int) -> list[Subscription]:
        wanted = []
        for station, codes in self.codes.items():
            other = self.checkpoints.get((7 - version, station), (None, self.since_ns[station]))
            resume = self.checkpoints.get((version, station), (None, other[1]))
            wanted.append(Subscription(station, codes, *resume))
        return wanted


class Subscriptions:
    def __init__(self, project: Project) -> None:
        self._db, settings = project.streams.db, project.settings.seedlink
        self._patterns = project.settings.inventory.channels
        self._start_ns = from_datetime(settings.start) if settings.start else None
        self._channels = {epoch.channel for epoch in project.metadata.epochs()}
        codes: dict[str, set[str]] = {}
        for channel in self._channels:
            own = _ANY_SEISMIC if channel.endswith(ANY_CHANNEL) else [channel.rsplit(".", 1)[-1]]
            codes.setdefault(station_of(channel), set()).update(own)
        self.codes = {station: tuple(sorted(codes[station])) for station in sorted(codes)}
        self.plans = [plan for server in settings.servers for plan in self._plans(server)]

    def covers(self, channel: str) -> bool:
        site = f"{station_of(channel)}.{ANY_CHANNEL}.{ANY_CHANNEL}"
        return channel in self._channels or (
            site in self._channels and selected(channel, self._patterns)
        )

    def _plans(self, server: str) -> list[Plan]:
        db = self._db
        rows = db.tuples(
            "select protocol, station, sequence, start from checkpoints where server = ?", server
        )
        checkpoints = {(version, station): (int(n), start) for version, station, n, start in rows}
        joining = bool(checkpoints) and self._start_ns is not None
        db.run_many(
            "insert or ignore into subscriptions values (?, ?, null, ?)",
            [(server, station, joining) for station in self.codes],
        )
        known = db.tuples(
            "select station, since, joining from subscriptions where server = ?", server
        )
        since_ns = {station: since or self._start_ns for station, since, _ in known}
        newcomers = {s: self.codes[s] for s, _, joins in known if joins and s in self.codes}
        plans = [Plan(server, self.codes, since_ns, checkpoints)]
        if newcomers and self._start_ns is not None:
            plans.append(
                Plan(server, newcomers, dict.fromkeys(newcomers, self._start_ns), joining=True)
            )
        return plans

    def save(self) -> None:
        """Call only once every record before the checkpoints is safely on the disk.

        A station that has not delivered yet is from now on asked for data since the others began,
        so that it loses nothing if it starts while noisemon is down.
        """
        for plan in self.plans:
            self._db.run_many(
                "insert or replace into checkpoints values (?, ?, ?, ?, ?)",
                [
                    (plan.server, *key, str(n), start)
                    for key, (n, start) in plan.checkpoints.items()
                ],
            )
            unset = [station for station, since in plan.since_ns.items() if since is None]
            if unset and plan.checkpoints:
                since_ns = min(start for _, start in plan.checkpoints.values())
                plan.since_ns.update(dict.fromkeys(unset, since_ns))
                sql = "update subscriptions set since = ? where server = ? and since is null"
                self._db.run(sql, since_ns, plan.server)

    def joined(self, plan: Plan) -> None:
        sql = "update subscriptions set joining = 0 where server = ? and station = ?"
        self._db.run_many(sql, [(plan.server, station) for station in plan.codes])
