"""Save and load the nodes, so that an unchanged one is not redone and a paused one can resume."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from noisemon.analyses.shear.curves import NodeCurves, Place
from noisemon.analyses.shear.nodes import NodeResult
from noisemon.analyses.shear.rows import model_points, summarise
from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES, SHEAR_STATE, PackedNode
from noisemon.store.project import Project
from noisemon.store.records import pack, unpack
from noisemon.store.selection import Selection
from noisemon.store.state import State
from noisemon.store.tables import RowT, Table

if TYPE_CHECKING:
    from noisemon.science.shear import ShearProfile
    from noisemon.science.shear.sampler import Chains

STEP_KM = State[float | None]("shear_step_km", float | None, None)
"""The step of depth that all profiles share. Linearising chooses it, and the sampler follows."""


class NodeInputs(NamedTuple):
    """What a node was last inverted from."""

    settings_text: str
    curves: NodeCurves


class _PackedInputs(NamedTuple):
    lat: float
    lon: float
    settings: str
    curves: bytes


@dataclass(frozen=True)
class SavedNode:
    """A node that has a profile. It has `chains` from the sampler's first pause until its end."""

    settings_text: str
    curves: NodeCurves
    profile: "ShearProfile"
    chains: "Chains | None"


def _at(project: Project, table: Table[RowT], place: Place) -> Selection[RowT]:
    return project.table(table).where(lat=place.lat, lon=place.lon)


def save_node(project: Project, result: NodeResult) -> None:
    """Replace the node's rows. Paused chains are only set beside the profile that it has."""
    task = result.task
    if result.chains:
        _at(project, SHEAR_STATE, task.place).update(chains=pack(vars(result.chains)))
        return
    packed = PackedNode(
        lat=task.place.lat,
        lon=task.place.lon,
        settings=task.settings_text,
        curves=pack({"curves": task.curves.as_array()}),
        profile=pack(vars(result.profile)) if result.profile else None,
        chains=None,
    )
    with project.results.db.writing():
        _at(project, SHEAR, task.place).delete()
        project.table(SHEAR_NODES).put([summarise(result)])
        if result.profile:
            project.table(SHEAR).put_plain(model_points(result))
        project.table(SHEAR_STATE).put_plain([packed])


def forget_nodes(project: Project, places: Iterable[Place]) -> None:
    """Each has its own transaction, so that the other jobs never wait long."""
    for place in places:
        with project.results.db.writing():
            _at(project, SHEAR, place).delete()
            _at(project, SHEAR_NODES, place).delete()
            _at(project, SHEAR_STATE, place).delete()


def load_inputs(project: Project) -> dict[Place, NodeInputs]:
    """Those of every node, whether or not they gave a profile."""
    return {
        Place(node.lat, node.lon): NodeInputs(node.settings, _unpacked_curves(node.curves))
        for node in project.table(SHEAR_STATE).parts(_PackedInputs)
    }


def load_node(project: Project, place: Place) -> SavedNode | None:
    """The node at that place, or None if there is no profile there."""
    from noisemon.science.shear import ShearProfile
    from noisemon.science.shear.sampler import Chains

    packed = _at(project, SHEAR_STATE, place).first()
    if packed is None or packed.profile is None:
        return None
    return SavedNode(
        settings_text=packed.settings,
        curves=_unpacked_curves(packed.curves),
        profile=ShearProfile(**unpack(packed.profile)),
        chains=Chains(**unpack(packed.chains)) if packed.chains else None,
    )


def _unpacked_curves(blob: bytes) -> NodeCurves:
    return NodeCurves(*unpack(blob)["curves"])
