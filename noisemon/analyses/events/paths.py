"""The stacks that calibrate a place: which to take, and their group times."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.location.coverage import (
    FEWEST_STATIONS,
    require_coverage,
    spread_in_azimuth,
)
from noisemon.science.location.group_times import Fan, Key, fans_of
from noisemon.science.location.measure import Measuring, Path, measure_path
from noisemon.science.location.references import REMOTENESS, choose_references
from noisemon.science.location.search import Search
from noisemon.science.location.solution import Point, UnlocatedError, Wave
from noisemon.science.stack import Sums, combine
from noisemon.store.project import Project
from noisemon.times import describe_duration, floor_to

_COMPONENTS: dict[Wave, str] = {"rayleigh": "ZZ", "love": "TT"}


def measuring_of(project: Project, depth_km: float = 0.0) -> Measuring:
    settings = project.settings.events
    profile = project.stacks(settings.profile).profile
    wanted = settings.band_s or profile.band_s
    band_s = max(wanted[0], profile.band_s[0]), min(wanted[1], profile.band_s[1])
    if band_s[0] >= band_s[1]:
        raise InputError(f"events.band_s lies outside the profile's band, {list(profile.band_s)}")
    limits = settings.min_snr, settings.origin_error_s, depth_km
    return Measuring(profile.sampling_rate_hz, band_s, profile.velocity_km_s, *limits)


def search_of(project: Project) -> Search:
    return Search(project.settings.events.search_km, project.settings.events.max_gap_deg)


@dataclass(frozen=True)
class Calibration:
    """`references` maps each to its distance, nearest first. `slots` is a typical stack's."""

    references: dict[str, float]
    fans: dict[Key, Fan]
    slots: int

    @property
    def remotes(self) -> dict[str, Point]:
        return {remote: fan.paths[0].receiver for (remote, _), fan in self.fans.items()}


class _Remote(NamedTuple):
    code: str
    azimuth_deg: float
    references: list[str]


def _azimuths(remotes: list[_Remote]) -> Array:
    return np.array([remote.azimuth_deg for remote in remotes])


class PathLibrary:
    """Measures total stacks as they are asked for, each once.

    The slots of `event_span` are taken out where the stacks can spare them, since the event's
    own waves correlate at a lag that depends on where it is.
    """

    def __init__(
        self, project: Project, measuring: Measuring, event_span: tuple[int, int] | None = None
    ) -> None:
        self.settings, self.measuring = project.settings.events, measuring
        self.stacks, self._span = project.stacks(self.settings.profile), event_span
        self.places = {code: Point(*place) for code, place in project.metadata.sites().items()}
        self._total = self.stacks.total()
        pairs = self.stacks.pairs.of(self._total.pair_ids)
        self.partners: dict[str, dict[str, int]] = {}
        ends = zip(pairs.station_a.tolist(), pairs.station_b.tolist(), strict=True)
        for row, (a, b) in enumerate(ends):
            if a in self.places and b in self.places:
                self.partners.setdefault(a, {})[b] = self.partners.setdefault(b, {})[a] = row
        self._sums: dict[str, Sums] = {}
        self._paths: dict[tuple[str, str], list[Path]] = {}

    @property
    def measured(self) -> int:
        return sum(map(len, self._paths.values()))

    def paths(self, reference: str, remote: str) -> list[Path]:
        """One for each wave that has a stack."""
        if (reference, remote) not in self._paths:
            self._paths[reference, remote] = list(self._measure(reference, remote))
        return self._paths[reference, remote]

    def _measure(self, reference: str, remote: str) -> Iterator[Path]:
        ends = (reference, self.places[reference]), (remote, self.places[remote])
        if remote not in self.partners.get(reference, ()) or ends[0][1] == ends[1][1]:
            return
        sums = self._total.rows(np.array([self.partners[reference][remote]]))
        own = self._during_event(reference).only(sums.pair_ids)
        if len(own) and 4 * own.seconds.max() < sums.seconds.max():
            sums = combine([sums], [own])
        for wave, component in _COMPONENTS.items():
            if component in self.stacks.components:
                k = self.stacks.components.index(component)
                if sums.slots[0, k]:
                    yield measure_path(*ends, wave, sums.mean()[0, k], self.measuring)

    def _during_event(self, reference: str) -> Sums:
        if self._span and reference not in self._sums:
            slot_ns, (start_ns, end_ns) = self.stacks.slot_ns, self._span
            span = floor_to(start_ns, slot_ns), -floor_to(-end_ns, slot_ns)
            pair_ids = self._total.pair_ids[list(self.partners[reference].values())]
            self._sums[reference] = self.stacks.stack(*span, pair_ids)
        return self._sums.get(reference, self.stacks.empty)

    def calibration(
        self, epicentre: Point, among: Collection[str] | None = None, without: str | None = None
    ) -> Calibration:
        """`among` limits the remote stations. Raises UnlocatedError if there are too few paths."""
        references = self._references(epicentre, without)
        remotes = [r for r in self._remotes(epicentre, references) if r.code != without]
        remotes = [remote for remote in remotes if among is None or remote.code in among]
        if len(remotes) < FEWEST_STATIONS:
            require_coverage(_azimuths(remotes), self.settings.max_gap_deg)
        rows = [self.partners[remote.references[0]][remote.code] for remote in remotes]
        good = sorted(filter(self._worth, remotes), key=self._worth, reverse=True)
        if len(good) < FEWEST_STATIONS or (self._surround(remotes) and not self._surround(good)):
            stacked = describe_duration(float(np.median(self._total.seconds[rows, 0])))
            reason = (
                f"after {stacked}, only {len(good)} of {len(remotes)} remote stations have a clear "
                f"surface wave in their stacks with {', '.join(references)}"
            )
            raise UnlocatedError("unconverged", reason)
        good = [good[k] for k in spread_in_azimuth(_azimuths(good), self.settings.remote_stations)]
        fans = fans_of(p for r in good for a in r.references for p in self.paths(a, r.code))
        used = {path.reference for fan in fans.values() for path in fan.paths}
        slots = int(np.median(self._total.slots[rows, 0]))
        return Calibration({a: km for a, km in references.items() if a in used}, fans, slots)

    def _remotes(self, epicentre: Point, references: dict[str, float]) -> Iterator[_Remote]:
        codes = sorted({code for a in references for code in self.partners[a]})
        rays = epicentre.to(*np.array([self.places[code] for code in codes]).T)
        for code, far_km, azimuth_deg in zip(
            codes, rays.distance_km, rays.azimuth_deg, strict=True
        ):
            near = [a for a, km in references.items() if REMOTENESS * km <= far_km]
            if serving := [a for a in near if code in self.partners[a]]:
                yield _Remote(code, azimuth_deg, serving)

    def _surround(self, remotes: list[_Remote]) -> bool:
        try:
            require_coverage(_azimuths(remotes), self.settings.max_gap_deg)
        except UnlocatedError:
            return False
        return True

    def _worth(self, remote: _Remote) -> int:
        """The number of good periods on the first of the paths that has any."""
        measured = (self.paths(a, remote.code) for a in remote.references)
        return next(
            filter(None, (sum(int(p.picks.good.sum()) for p in own) for own in measured)), 0
        )

    def _references(self, epicentre: Point, without: str | None) -> dict[str, float]:
        codes = [code for code in self.partners if code != without]
        lat, lon = np.array([self.places[code] for code in codes]).reshape(-1, 2).T
        chosen = choose_references(epicentre, lat, lon, self.settings.reference_km)
        if not len(chosen):
            raise UnlocatedError("unconverged", "no station near the event has any stacks yet")
        return {codes[k]: epicentre.km_to(self.places[codes[k]]) for k in chosen}
