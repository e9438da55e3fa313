"""The shear model, each node's diagnostics, and the state from which the sampler resumes."""

from typing import TYPE_CHECKING, NamedTuple

from noisemon.analyses.shear.nodes import CURVE_TYPES, NodeResult, Place
from noisemon.store.catalogue import Catalogue
from noisemon.store.records import pack, unpack
from noisemon.store.tables import Row, Table

if TYPE_CHECKING:
    from noisemon.science.shear import ShearProfile

AT_PLACE = "lat = ? and lon = ?"
_PLACE: dict[str, type] = {"lat": float, "lon": float}
_DIAGNOSTICS: dict[str, type] = {
    "misfit": float,
    "interface_km": float,
    "interface_sigma_km": float,
    "has_moho": bool,
    "monotonic": bool,
    "steps": int,
    "r_hat": float,
    "effective_samples": float,
    "converged": bool,
}


class ShearRow(NamedTuple):
    lat: float
    lon: float
    depth_km: float
    vs_km_s: float | None
    sigma_km_s: float | None
    spread_km_s: float | None
    method: str | None


SHEAR = Table(
    "shear",
    "Shear velocity under each resolved node, down to the depth that its curves can see.",
    ShearRow,
    key=("lat", "lon", "depth_km"),
)


class ShearNodeRow(NamedTuple):
    lat: float
    lon: float
    method: str | None
    curves: str | None
    periods: int | None
    misfit: float | None
    interface_km: float | None
    interface_sigma_km: float | None
    has_moho: bool | None
    monotonic: bool | None
    steps: int | None
    r_hat: float | None
    effective_samples: float | None
    converged: bool | None
    reason: str | None


SHEAR_NODES = Table(
    "shear_nodes",
    "Each node's fit, its Moho or other interface, and the convergence of its chains.",
    ShearNodeRow,
    key=("lat", "lon"),
)


class ShearStateRow(NamedTuple):
    lat: float
    lon: float
    settings: str | None
    curves: bytes | None
    profile: bytes | None
    chains: bytes | None


SHEAR_STATE = Table(
    "shear_state",
    "What each node was inverted from, its profile, and its chains until they are done.",
    ShearStateRow,
    key=("lat", "lon"),
    public=False,
)


def _method(profile: "ShearProfile") -> str:
    return "sampled" if profile.steps else "linearised"


def profile_rows(place: tuple[float | None, float | None], profile: "ShearProfile") -> list[Row]:
    """Rows of the `shear` table."""
    columns = profile.vs_km_s, profile.sigma_km_s, profile.spread_km_s
    depths = zip(profile.depth_km.tolist(), *(c.round(6).tolist() for c in columns), strict=True)
    return [dict(zip(SHEAR.columns, (*place, *at, _method(profile)), strict=True)) for at in depths]


def node_row(result: NodeResult) -> Row:
    """A row of `shear_nodes`."""
    (lat, lon), curves, found = result.task.place, result.task.curves, result.found
    types = ", ".join(" ".join(CURVE_TYPES[int(k)]) for k in sorted(set(curves[0])))
    row: Row = {"lat": lat, "lon": lon, "curves": types, "periods": curves.shape[1]}
    if found is None or isinstance(found, str):
        return row | {"reason": found}
    row |= {name: getattr(found, name) for name in _DIAGNOSTICS} | {"method": _method(found)}
    return row if found.steps else row | {"converged": None}


def save_node(db: Catalogue, result: NodeResult, settings: str) -> None:
    """`settings` stands for everything but the curves that the profile depends on."""
    place, found = result.task.place, result.found
    with db.writing():
        if result.chains:
            chains = pack(vars(result.chains))
            db.run(f"update shear_state set chains = ? where {AT_PLACE}", chains, *place)
            return
        SHEAR.delete(db, AT_PLACE, *place)
        SHEAR_NODES.put(db, [node_row(result)])
        profile = None
        if found and not isinstance(found, str):
            SHEAR.put_tuples(db, [list(row.values()) for row in profile_rows(place, found)])
            profile = pack(vars(found))
        curves = pack({"curves": result.task.curves})
        SHEAR_STATE.put_tuples(db, [(*place, settings, curves, profile, None)])


def forget_nodes(db: Catalogue, places: set[Place]) -> None:
    for place in places:
        with db.writing():
            for table in (SHEAR, SHEAR_NODES, SHEAR_STATE):
                table.delete(db, AT_PLACE, *place)


def load_node(db: Catalogue, place: Place) -> Row | None:
    """Its `settings`, its `curves`, and the fields of its `profile` and `chains`, or None."""
    for row in SHEAR_STATE.get(db, AT_PLACE, *place):
        blobs = {name: row[name] and unpack(row[name]) for name in ("profile", "chains")}
        return row | blobs | unpack(row["curves"])
    return None
