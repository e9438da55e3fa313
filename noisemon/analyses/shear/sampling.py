"""Replace linearised profiles by sampled ones, a few rounds of each node's chains at a time."""

import logging
import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from noisemon.analyses.maps import current_digests
from noisemon.analyses.shear.curves import Place
from noisemon.analyses.shear.nodes import NodeResult, NodeTask, sample_node
from noisemon.analyses.shear.shift import Shift, open_node_workers, scattered_rank
from noisemon.analyses.shear.state import STEP_KM, load_node, save_node
from noisemon.analyses.shear.tables import SHEAR_NODES, SHEAR_STATE, Method
from noisemon.store.conditions import col
from noisemon.store.project import Project

log = logging.getLogger(__name__)

PATIENT_ROUNDS = 5
"""The rounds between two saves of the chains, where nobody waits. Each task begins by fitting the
node again, so more rounds waste less, but lose more when the run is stopped."""

LOOK_AT_MAPS_S = 30
"""How often the sampler looks whether the maps have changed, and logs how far it has come."""


def sample_nodes(project: Project, shift: Shift, map_digests: list[str | None]) -> None:
    """Until all are done, the shift is over, or the maps no longer have these digests."""
    queue = _Queue(project, shift, map_digests)
    if not queue.total:
        return
    with open_node_workers(project, queue.total if project.patient else 1) as workers:
        # Paused nodes may come back after the tasks have run out, and then need another pass.
        while queue.is_open():
            for result in workers.map(sample_node, queue.tasks()):
                _keep(project, result)
                queue.note(result)


class _Queue:
    """The nodes that wait for the sampler."""

    def __init__(self, project: Project, shift: Shift, map_digests: list[str | None]) -> None:
        self._project = project
        self._shift = shift
        self._map_digests = map_digests
        self._maps_are_same = True
        self._waiting = deque(_unsampled(project))
        self._looked_s = time.monotonic()
        self._done = 0
        self.total = len(self._waiting)

    def is_open(self) -> bool:
        """Whether another node is to be handed out."""
        return bool(self._waiting) and self._maps_are_same and self._shift.has_time()

    def tasks(self) -> Iterator[NodeTask]:
        """Each is loaded only when a worker is free for it."""
        while self.is_open():
            task = _resumed(self._project, self._waiting.popleft())
            if task:
                yield task

    def note(self, result: NodeResult) -> None:
        """A paused node goes to the front, so that nodes are finished rather than all begun."""
        if result.chains:
            self._waiting.appendleft(result.task.place)
        else:
            self._done += 1
        if time.monotonic() - self._looked_s > LOOK_AT_MAPS_S:
            self._looked_s = time.monotonic()
            self._maps_are_same = self._map_digests == current_digests(self._project)
            level = logging.DEBUG if self._project.live else logging.INFO
            log.log(level, "sampled %d of %d nodes", self._done, self.total)


def _unsampled(project: Project) -> list[Place]:
    """Those whose chains have begun come first."""
    linearised = project.table(SHEAR_NODES).where(method=Method.LINEARISED).parts(Place)
    begun = set(project.table(SHEAR_STATE).where(col("chains").is_known()).parts(Place))
    return sorted(linearised, key=lambda place: (place not in begun, scattered_rank(place)))


def _resumed(project: Project, place: Place) -> NodeTask | None:
    """None if the node has gone, has been sampled meanwhile, or was made with other settings."""
    saved = load_node(project, place)
    if saved is None or saved.profile.steps:
        return None
    task = NodeTask(
        place,
        saved.curves,
        project.settings.shear,
        step_km=project.results.db.recall(STEP_KM),
        chains=saved.chains,
        rounds=PATIENT_ROUNDS if project.patient else 1,
    )
    return task if task.settings_text == saved.settings_text else None


def _keep(project: Project, result: NodeResult) -> None:
    """Save the result, unless another process has given the node new curves, or has finished it."""
    with project.results.db.writing():
        current = _resumed(project, result.task.place)
        if current and np.array_equal(current.curves.as_array(), result.task.curves.as_array()):
            save_node(project, result)
