"""The parameters that many plots share."""

from collections.abc import Iterable
from urllib.parse import urlencode

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import DAY_S, describe_duration
from noisemon.views.plot import Chosen, Parameter


def station_link(station: str) -> str:
    """The address of a station's page."""
    return f"station?{urlencode({'station': station})}"


def stacks_of(project: Project, chosen: Chosen) -> Stacks:
    """The store of the profile that `PROFILE` names, or of the main one."""
    return project.stacks(chosen.get("profile"))


def pair_of(project: Project, chosen: Chosen) -> Pairs:
    """The one row of the pair that `STATION` and `PARTNER` name."""
    pairs = stacks_of(project, chosen).pairs
    return pairs.of(np.array([pairs.find(chosen["station"], chosen["partner"])]))


def _profiles(project: Project, _: Chosen) -> list[str]:
    """The main one comes first."""
    return list(dict.fromkeys([project.settings.main_profile, *project.settings.profiles]))


def _partners(project: Project, chosen: Chosen) -> dict[str, str]:
    """The nearest comes first."""
    pairs = stacks_of(project, chosen).pairs
    station = chosen["station"]
    own = pairs.rows(pairs.touching([station]))
    if not len(own):
        raise NotEnoughDataError(f"{station} is in no pair yet")
    others = np.where(own.station_a == station, own.station_b, own.station_a)
    nearest = np.argsort(own.distance_km, kind="stable")
    return {str(others[k]): f"{others[k]} ({own.distance_km[k]:.4g} km)" for k in nearest}


def _components(project: Project, chosen: Chosen) -> list[str]:
    """ZZ comes first."""
    return sorted(stacks_of(project, chosen).components, key=lambda name: name != "ZZ")


def band_of(project: Project, chosen: Chosen) -> int:
    """The index of `BAND` among the profile's bands."""
    return list(_bands(project, chosen)).index(chosen["band"])


def lengths(lengths_s: Iterable[int], usual_s: int = DAY_S) -> dict[str, str]:
    """Options for the length of a rolling stack, with the one nearest to `usual_s` first."""
    ordered = sorted(set(lengths_s))
    if not ordered:
        return {}
    nearest_s = min(ordered, key=lambda length_s: abs(length_s - usual_s))
    return {str(length_s): describe_duration(length_s) for length_s in [nearest_s, *ordered]}


def _bands(project: Project, chosen: Chosen) -> dict[str, str]:
    bands_s = stacks_of(project, chosen).lag_windows.bands_s
    return {f"{short:.3g}-{long:.3g}": f"{short:.3g} to {long:.3g} s" for short, long in bands_s}


BAND = Parameter("band", "Periods", _bands)
PROFILE = Parameter("profile", "Profile", _profiles)
STATION = Parameter("station", "Station", lambda project, _: list(project.metadata.sites()))
PARTNER = Parameter("partner", "With", _partners)
COMPONENT = Parameter("component", "Component", _components)
START = Parameter("start", "From")
END = Parameter("end", "To")
PAIR = (PROFILE, STATION, PARTNER)
"""A pair is a station and one of its partners, which keeps both menus short."""
