"""Choose the references and the remote stations whose stacks calibrate a place."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.analyses.events.paths import PathLibrary
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.coverage import FEWEST_STATIONS, require_coverage, spread_in_azimuth
from noisemon.science.location.measure import MeasuredPath
from noisemon.science.location.reference_paths import ReferencePaths, RemoteWave, group_by_remote
from noisemon.science.location.references import MIN_REMOTE_DISTANCE_RATIO, choose_references
from noisemon.science.location.solution import Status, UnlocatedError
from noisemon.times import describe_duration


@dataclass(frozen=True)
class Calibration:
    """The measured paths that stand in for a velocity model around one place."""

    references_km: dict[str, float]
    """Each reference's distance from the place, nearest first."""
    reference_paths: dict[RemoteWave, ReferencePaths]
    stack_slots: int
    """How many slots a typical one of the stacks holds."""

    @property
    def remotes(self) -> list[str]:
        """The remote stations, each once."""
        return list(dict.fromkeys(key.remote for key in self.reference_paths))


class _Remote(NamedTuple):
    """A possible remote station, with the references that can calibrate it, nearest first."""

    code: str
    azimuth_deg: float
    references: list[str]


def calibration_at(
    library: PathLibrary,
    epicentre: Point,
    among: Collection[str] | None = None,
    without: str | None = None,
) -> Calibration:
    """The calibration of an epicentre. Raises UnlocatedError if there are too few good paths.

    `among` limits the remote stations. The station `without` is not used in any role.
    """
    references_km = _references_km(library, epicentre, without)
    candidates = [
        remote
        for remote in _candidates(library, epicentre, references_km)
        if remote.code != without and (among is None or remote.code in among)
    ]
    if len(candidates) < FEWEST_STATIONS:
        # This raises, with the reason.
        require_coverage(_azimuths_deg(candidates), library.settings.max_gap_deg)

    clear = _clear_remotes(library, candidates, references_km)
    chosen = spread_in_azimuth(_azimuths_deg(clear), library.settings.remote_stations)
    reference_paths = group_by_remote(_paths_to(library, [clear[k] for k in chosen]))
    used = {path.reference for each in reference_paths.values() for path in each.paths}
    return Calibration(
        references_km={code: km for code, km in references_km.items() if code in used},
        reference_paths=reference_paths,
        stack_slots=int(_typical(library, library.total.slots, candidates)),
    )


def _references_km(library: PathLibrary, epicentre: Point, without: str | None) -> dict[str, float]:
    codes = [code for code in library.partners if code != without]
    lat, lon = library.coordinates(codes)
    chosen = choose_references(epicentre, lat, lon, library.settings.reference_km)
    if not len(chosen):
        raise UnlocatedError(Status.UNCONVERGED, "no station near the event has any stacks yet")
    references = [codes[k] for k in chosen]
    return {code: epicentre.km_to(library.places[code]) for code in references}


def _candidates(
    library: PathLibrary, epicentre: Point, references_km: dict[str, float]
) -> Iterator[_Remote]:
    """The stations that have a stack with a reference, and are far enough away for it."""
    codes = sorted({code for reference in references_km for code in library.partners[reference]})
    rays = epicentre.to(*library.coordinates(codes))
    for code, remote_km, azimuth_deg in zip(codes, rays.distance_km, rays.azimuth_deg, strict=True):
        references = [
            reference
            for reference, reference_km in references_km.items()
            if MIN_REMOTE_DISTANCE_RATIO * reference_km <= remote_km
            and code in library.partners[reference]
        ]
        if references:
            yield _Remote(code, azimuth_deg, references)


def _clear_remotes(
    library: PathLibrary, candidates: Sequence[_Remote], references: Iterable[str]
) -> list[_Remote]:
    """Those whose stacks show a surface wave, best first. Raises UnlocatedError if too few do."""
    good_periods = {remote.code: _good_periods(library, remote) for remote in candidates}
    clear = [remote for remote in candidates if good_periods[remote.code]]
    clear.sort(key=lambda remote: good_periods[remote.code], reverse=True)

    # Poor coverage is blamed on the stacks only if longer ones could mend it.
    max_gap_deg = library.settings.max_gap_deg
    spoils_coverage = _surround(candidates, max_gap_deg) and not _surround(clear, max_gap_deg)
    if len(clear) < FEWEST_STATIONS or spoils_coverage:
        stacked = describe_duration(_typical(library, library.total.seconds, candidates))
        reason = (
            f"after {stacked}, only {len(clear)} of {len(candidates)} remote stations have a clear "
            f"surface wave in their stacks with {', '.join(references)}"
        )
        raise UnlocatedError(Status.UNCONVERGED, reason)
    return clear


def _good_periods(library: PathLibrary, remote: _Remote) -> int:
    """The number of good periods, over both waves, with the nearest reference that has any."""
    for reference in remote.references:
        paths = library.paths(reference, remote.code)
        count = sum(int(path.picks.good.sum()) for path in paths)
        if count:
            return count
    return 0


def _paths_to(library: PathLibrary, remotes: Iterable[_Remote]) -> Iterator[MeasuredPath]:
    for remote in remotes:
        for reference in remote.references:
            yield from library.paths(reference, remote.code)


def _typical(library: PathLibrary, lengths: Array, remotes: Iterable[_Remote]) -> float:
    """The median of `lengths`, (pairs, components), over each station with its first reference."""
    rows = [library.partners[remote.references[0]][remote.code] for remote in remotes]
    return float(np.median(lengths[rows, 0]))


def _surround(remotes: Iterable[_Remote], max_gap_deg: float) -> bool:
    """Whether these stations lie around the epicentre well enough to locate it."""
    try:
        require_coverage(_azimuths_deg(remotes), max_gap_deg)
    except UnlocatedError:
        return False
    return True


def _azimuths_deg(remotes: Iterable[_Remote]) -> Array:
    return np.array([remote.azimuth_deg for remote in remotes])
