"""Give a first profile to each node that is new, or whose curves or settings have changed."""

import time
from itertools import takewhile

from noisemon.analyses.maps import current_maps
from noisemon.analyses.shear.curves import (
    common_step_km,
    has_changed,
    local_curves,
)
from noisemon.analyses.shear.nodes import NodeTask, linearise_node
from noisemon.analyses.shear.shift import HOW_TO_FINISH, Shift, open_node_workers, scattered_rank
from noisemon.analyses.shear.state import STEP_KM, NodeInputs, forget_nodes, load_inputs, save_node
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import BusyError, Project

LOCK_RETRY_S = 1
"""How often a run that waits for the other job's turn to end tries again."""


def linearise_nodes(project: Project, shift: Shift) -> None:
    """Both jobs come here, and take turns so as not to do the same nodes twice."""
    while True:
        try:
            with project.lock("shear-linearised"):
                _linearise_stale(project, shift)
                return
        except BusyError as error:
            if not (project.patient and shift.has_time()):
                raise NotEnoughDataError(str(error)) from None
            time.sleep(LOCK_RETRY_S)


def _linearise_stale(project: Project, shift: Shift) -> None:
    tasks = _stale_nodes(project)
    if not tasks:
        return
    # The first node is done here and off the clock, since it may have to compile disba.
    save_node(project, linearise_node(tasks[0]))
    done = 1
    with open_node_workers(project, len(tasks)) as workers:
        in_time = takewhile(lambda _: shift.has_time(), tasks[1:])
        for result in workers.map(linearise_node, in_time):
            save_node(project, result)
            done += 1
    if done < len(tasks):
        raise NotEnoughDataError(f"{done} of {len(tasks)} changed nodes are done; {HOW_TO_FINISH}")


def _stale_nodes(project: Project) -> list[NodeTask]:
    """New nodes come first. Those that the maps no longer resolve are forgotten."""
    settings = project.settings.shear
    known = load_inputs(project)
    try:
        curves = local_curves(current_maps(project), settings)
    except NotEnoughDataError:
        forget_nodes(project, set(known))
        raise
    forget_nodes(project, known.keys() - curves.keys())
    step_km = common_step_km(curves.values())
    project.results.db.remember(STEP_KM, step_km)
    places = sorted(curves, key=lambda place: (place in known, scattered_rank(place)))
    tasks = [NodeTask(place, curves[place], settings, step_km) for place in places]
    return [task for task in tasks if _is_stale(task, known.get(task.place))]


def _is_stale(task: NodeTask, before: NodeInputs | None) -> bool:
    if before is None or before.settings_text != task.settings_text:
        return True
    return has_changed(before.curves, task.curves, task.settings)
