"""The parameters that many plots share."""

from collections.abc import Iterable
from urllib.parse import urlencode

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import describe_duration
from noisemon.views.plot import Chosen, Parameter


def station_link(station: str) -> str:
    return f"station?{urlencode({'station': station})}"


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


def band_of(project: Project, chosen: Chosen) -> int:
    """The index of `BAND` among the bands of the profile's lag_windows."""
    return list(_bands(project, chosen)).index(chosen["band"])


def lengths(lengths_s: Iterable[int], usual_s: int = 86400) -> dict[str, str]:
    """Options for the length of a rolling stack, with the one nearest to `usual_s` first."""
    ordered = sorted(set(lengths_s))
    ordered = [*sorted(ordered, key=lambda s: abs(s - usual_s))[:1], *ordered]
    return {str(length): describe_duration(length) for length in ordered}


def _bands(project: Project, chosen: Chosen) -> dict[str, str]:
    bands_s = stacks_of(project, chosen).lag_windows.bands_s
    return {f"{short:.3g}-{long:.3g}": f"{short:.3g} to {long:.3g} s" for short, long in bands_s}


BAND = Parameter("band", "Periods", _bands)
PROFILE = Parameter("profile", "Profile", _profiles)
STATION = Parameter("station", "Station", lambda project, _: list(project.metadata.sites()))
PARTNER = Parameter("partner", "With", _partners)
COMPONENT = Parameter("component", "Component", _components)
START, END = Parameter("start", "From"), Parameter("end", "To")
PAIR = (PROFILE, STATION, PARTNER)
"""A pair is a station and one of its partners, which keeps both menus short."""
