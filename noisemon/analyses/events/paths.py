"""The network's total stacks, as paths with measured group times."""

from collections.abc import Iterable, Iterator

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.measure import MeasuredPath, PickSettings, measure_path
from noisemon.science.location.solution import Wave
from noisemon.science.stack import Sums, combine
from noisemon.store.project import Project
from noisemon.times import floor_to

_COMPONENTS: dict[Wave, str] = {"rayleigh": "ZZ", "love": "TT"}

_MOST_EVENT_SHARE = 0.25
"""The event's slots are taken out of a stack of which they are less than this share. A shorter
stack cannot spare them."""


class PathLibrary:
    """Measures total stacks as they are asked for, each once.

    The slots that touch `event_span_ns` are taken out where the stacks can spare them, since the
    event's own waves correlate at a lag that depends on where it is.

    `places` has every station of the inventory. `partners` has those with stacks: for each, the
    stations that it has a stack with, and the pair's row in `total`.
    """

    def __init__(
        self,
        project: Project,
        pick_settings: PickSettings,
        event_span_ns: tuple[int, int] | None = None,
    ) -> None:
        self.settings = project.settings.events
        self.pick_settings = pick_settings
        self._stacks = project.stacks(self.settings.profile)
        self._event_span_ns = event_span_ns
        self.places = {code: Point(*place) for code, place in project.metadata.sites().items()}
        self.total = self._stacks.total()
        self.partners = self._find_partners()
        self._event_sums: dict[str, Sums] = {}
        self._paths: dict[tuple[str, str], list[MeasuredPath]] = {}

    @property
    def measured_count(self) -> int:
        """How many paths have been measured, and are held in memory."""
        return sum(len(paths) for paths in self._paths.values())

    def coordinates(self, codes: Iterable[str]) -> tuple[Array, Array]:
        """The latitudes and longitudes of these stations, of which there may be none."""
        lat, lon = np.array([self.places[code] for code in codes]).reshape(-1, 2).T
        return lat, lon

    def paths(self, reference: str, remote: str) -> list[MeasuredPath]:
        """The path between two stations, once for each wave that has a stack."""
        if (reference, remote) not in self._paths:
            self._paths[reference, remote] = list(self._measure(reference, remote))
        return self._paths[reference, remote]

    def _find_partners(self) -> dict[str, dict[str, int]]:
        pairs = self._stacks.pairs.of(self.total.pair_ids)
        ends = zip(pairs.station_a.tolist(), pairs.station_b.tolist(), strict=True)
        partners: dict[str, dict[str, int]] = {}
        for row, (station_a, station_b) in enumerate(ends):
            # A station keeps its stacks when it leaves the inventory.
            if station_a in self.places and station_b in self.places:
                partners.setdefault(station_a, {})[station_b] = row
                partners.setdefault(station_b, {})[station_a] = row
        return partners

    def _measure(self, reference: str, remote: str) -> Iterator[MeasuredPath]:
        reference_place = self.places[reference]
        remote_place = self.places[remote]
        if remote not in self.partners.get(reference, ()) or reference_place == remote_place:
            return
        sums = self._stack_without_event(reference, remote)
        for wave, component in _COMPONENTS.items():
            if component not in self._stacks.components:
                continue
            k = self._stacks.components.index(component)
            if sums.slots[0, k]:
                ends = (reference, reference_place), (remote, remote_place)
                yield measure_path(*ends, wave, sums.mean()[0, k], self.pick_settings)

    def _stack_without_event(self, reference: str, remote: str) -> Sums:
        whole = self.total.rows(np.array([self.partners[reference][remote]]))
        during_event = self._during_event(reference).only(whole.pair_ids)
        if not len(during_event):
            return whole
        if during_event.seconds.max() < _MOST_EVENT_SHARE * whole.seconds.max():
            return combine([whole], [during_event])
        return whole

    def _during_event(self, reference: str) -> Sums:
        """The sums of the event's slots. They are read once for all of a reference's pairs."""
        if self._event_span_ns is None:
            return self._stacks.empty
        if reference not in self._event_sums:
            start_ns, end_ns = self._event_span_ns
            first_ns = floor_to(start_ns, self._stacks.slot_ns)
            last_ns = -floor_to(-end_ns, self._stacks.slot_ns)  # Rounded up.
            rows = list(self.partners[reference].values())
            pair_ids = self.total.pair_ids[rows]
            self._event_sums[reference] = self._stacks.stack(first_ns, last_ns, pair_ids)
        return self._event_sums[reference]
