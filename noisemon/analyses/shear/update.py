"""The jobs that bring the shear model up to date with the maps, while the caller can wait."""

from noisemon.analyses.maps import MAPS, current_digests
from noisemon.analyses.shear.linearising import linearise_nodes
from noisemon.analyses.shear.nodes import NEEDS_DISBA, has_disba
from noisemon.analyses.shear.sampling import sample_nodes
from noisemon.analyses.shear.shift import HOW_TO_FINISH, Shift
from noisemon.analyses.shear.tables import SHEAR_NODES, Method
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project


def linearise(project: Project, now_ns: int) -> None:
    """Give each new or changed node a first profile."""
    _require_maps_and_disba(project)
    linearise_nodes(project, Shift.of(project, project.settings.shear.linearised_budget_s))


def sample(project: Project, now_ns: int) -> None:
    """Sample the linearised nodes. With time to spare, it also follows the maps as they change."""
    _require_maps_and_disba(project)
    shift = Shift.of(project, project.settings.shear.sampler_budget_s)
    while True:
        digests = current_digests(project)
        if project.patient or not project.table(SHEAR_NODES).was_written():
            linearise_nodes(project, shift)
        sample_nodes(project, shift, digests)
        may_go_on = project.patient and shift.has_time()
        if not may_go_on or digests == current_digests(project):
            break
    _require_all_sampled(project)


def _require_maps_and_disba(project: Project) -> None:
    if not project.settings.shear.enabled:
        raise NotEnoughDataError("shear.enabled is false")
    # Maps that have all gone again do not stop the run, which must then forget their nodes.
    if not project.table(MAPS).was_written():
        raise NotEnoughDataError("there are no maps yet")
    if not has_disba(cache=project.state / "numba"):
        raise NotEnoughDataError(NEEDS_DISBA)


def _require_all_sampled(project: Project) -> None:
    """The job shows as waiting, with its count, until every profile is a sampled one."""
    methods = project.table(SHEAR_NODES).where(reason=None).values("method")
    if not methods:
        raise NotEnoughDataError("no node has a profile; `noisemon show shear_nodes` says why")
    if Method.LINEARISED in methods:
        done = methods.count(Method.SAMPLED)
        raise NotEnoughDataError(f"{done} of {len(methods)} nodes are sampled; {HOW_TO_FINISH}")
