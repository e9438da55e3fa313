"""The parameters that many plots share."""

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.plots.plot import Chosen, Parameter
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks


def stacks_of(project: Project, chosen: Chosen) -> Stacks:
    return project.stacks(chosen.get("profile"))


def pair_of(project: Project, chosen: Chosen) -> Pairs:
    """The one row of the pair that `STATION` and `PARTNER` name."""
    pairs = stacks_of(project, chosen).pairs
    return pairs.of(np.array([pairs.find(chosen["station"], chosen["partner"])]))


def _profiles(project: Project, _: Chosen) -> list[str]:
    return list(dict.fromkeys([project.settings.main_profile, *project.settings.profiles]))


def _partners(project: Project, chosen: Chosen) -> dict[str, str]:
    pairs, station = stacks_of(project, chosen).pairs, chosen["station"]
    own = pairs.rows(pairs.touching([station]))
    if not len(own):
        raise NotEnoughDataError(f"{station} is in no pair yet")
    others = np.where(own.station_a == station, own.station_b, own.station_a)
    nearest = np.argsort(own.distance_km, kind="stable")
    return {str(others[k]): f"{others[k]} ({own.distance_km[k]:.4g} km)" for k in nearest}


def _components(project: Project, chosen: Chosen) -> list[str]:
    return sorted(stacks_of(project, chosen).components, key=lambda name: name != "ZZ")


PROFILE = Parameter("profile", "Profile", _profiles)
STATION = Parameter("station", "Station", lambda project, _: list(project.metadata.sites()))
PARTNER = Parameter("partner", "With", _partners)
COMPONENT = Parameter("component", "Component", _components)
START, END = Parameter("start", "From"), Parameter("end", "To")
PAIR = (PROFILE, STATION, PARTNER)
"""A pair is a station and one of its partners, which keeps both menus short."""
