"""What to ask each server for, and where each station is to resume."""

from collections.abc import Mapping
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
    A `joining` connection fetches the past of new or damaged stations, and then ends: on a
    shared connection, ringserver would ignore their start time.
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
    """`lost` gives, for stations whose newest records are missing from the archive, since when."""

    def __init__(self, project: Project, lost: Mapping[str, int]) -> None:
        self._project, self._db, settings = project, project.streams.db, project.settings.seedlink
        self._start_ns = from_datetime(settings.start) if settings.start else None
        codes: dict[str, set[str]] = {}
        for channel in {epoch.channel for epoch in project.metadata.epochs()}:
            own = _ANY_SEISMIC if channel.endswith(ANY_CHANNEL) else [channel.rsplit(".", 1)[-1]]
            codes.setdefault(station_of(channel), set()).update(own)
        self.codes = {station: tuple(sorted(codes[station])) for station in sorted(codes)}
        self._db.run_many(
            "update subscriptions set fetch_from = min(coalesce(fetch_from, ?1), ?1)"
            " where station = ?2",
            [(since_ns, station) for station, since_ns in lost.items()],
        )
        self.plans = [plan for server in settings.servers for plan in self._plans(server)]

    def covers(self, channel: str) -> bool:
        patterns = self._project.settings.inventory.channels
        return selected(channel, patterns) and bool(self._project.metadata.channels([channel]))

    def _plans(self, server: str) -> list[Plan]:
        db = self._db
        rows = db.tuples(
            "select protocol, station, sequence, start from checkpoints where server = ?", server
        )
        checkpoints = {(version, station): (int(n), start) for version, station, n, start in rows}
        db.run_many(
            "insert or ignore into subscriptions values (?, ?, null, ?)",
            [(server, station, self._start_ns if checkpoints else None) for station in self.codes],
        )
        known = db.tuples(
            "select station, since, fetch_from from subscriptions where server = ?", server
        )
        plans = [
            Plan(
                server,
                self.codes,
                {s: since or self._start_ns for s, since, _ in known},
                checkpoints,
            )
        ]
        if behind := {s: since for s, _, since in known if since and s in self.codes}:
            plans.append(Plan(server, {s: self.codes[s] for s in behind}, behind, joining=True))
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
        sql = "update subscriptions set fetch_from = null where server = ? and station = ?"
        self._db.run_many(sql, [(plan.server, station) for station in plan.codes])
