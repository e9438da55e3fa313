"""The menus that choose a map, and a version of it."""

from noisemon.analyses.maps.versions import Version, load_version, mapped_times, versions_at
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import KINDS, WAVES, MapKey
from noisemon.store.project import Project
from noisemon.times import iso
from noisemon.views.plot import Chosen, Parameter

CURRENT = "current"
"""The newest version, in the menu of versions. The others go by their times."""


def key_of(chosen: Chosen) -> MapKey:
    """The map that `MAP_MENUS` name."""
    return MapKey(chosen["wave"], chosen["kind"], float(chosen["period"]))


def version_of(project: Project, chosen: Chosen) -> Version:
    """The version that `MAP_MENUS` name."""
    key = key_of(chosen)
    times_ns = mapped_times(project, key)
    by_name = {iso(time_ns): time_ns for time_ns in times_ns}
    return load_version(project, key, by_name.get(chosen["version"], times_ns[-1]))


def _path_counts(project: Project) -> dict[MapKey, int]:
    """The number of paths of each current map. Without any map, it raises the reason."""
    summaries = versions_at(project).values()
    counts = {summary.key: summary.paths for summary in summaries if summary.has_map}
    if counts:
        return counts
    best = max(summaries, key=lambda summary: summary.paths, default=None)
    reason = best.reason if best else "no dispersion measurement has been accepted"
    raise NotEnoughDataError(f"there is no map yet: {reason}")


def _waves(project: Project, _: Chosen) -> dict[str, str]:
    present = {key.wave for key in _path_counts(project)}
    return {wave: wave.capitalize() for wave in WAVES if wave in present}


def _kinds(project: Project, chosen: Chosen) -> list[str]:
    present = {key.kind for key in _path_counts(project) if key.wave == chosen["wave"]}
    return [kind for kind in KINDS if kind in present]


def _periods(project: Project, chosen: Chosen) -> dict[str, str]:
    """The one with most paths comes first, as the default."""
    counts = {
        key.period_s: count
        for key, count in _path_counts(project).items()
        if key.wave == chosen["wave"] and key.kind == chosen["kind"]
    }
    best_s = max(counts, key=lambda period_s: counts[period_s])
    return {
        repr(period_s): f"{period_s:g} s ({counts[period_s]} paths)"
        for period_s in (best_s, *counts)
    }


def _versions(project: Project, chosen: Chosen) -> list[str]:
    *older_ns, _ = mapped_times(project, key_of(chosen))
    return [CURRENT, *map(iso, reversed(older_ns))]


MAP_MENUS = (
    Parameter("wave", "Wave", _waves),
    Parameter("kind", "Velocity", _kinds),
    Parameter("period", "Period", _periods),
    Parameter("version", "Version", _versions),
)
