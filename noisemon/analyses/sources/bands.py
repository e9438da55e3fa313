"""The bands of period in which precursors and body waves are sought."""

from collections.abc import Iterator

from noisemon.analyses.analysis import Level, Remark
from noisemon.analyses.sources.gathers import all_stacks
from noisemon.errors import NotEnoughDataError
from noisemon.science.filters import Band
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks

MIN_PERIOD_RATIO = 2**0.5
"""Half an octave. In a narrower band a pulse rings for so long that arrivals run together."""


def overlap(one_s: Band, other_s: Band) -> Band | None:
    """The periods in both bands, or None if they are too few to work with."""
    shortest_s = max(one_s[0], other_s[0])
    longest_s = min(one_s[1], other_s[1])
    if longest_s < MIN_PERIOD_RATIO * shortest_s:
        return None
    return shortest_s, longest_s


def precursor_band(project: Project) -> Band:
    """What the main profile has of `sources.precursor_band_s`, or else its whole band."""
    whole_s = project.stacks().profile.band_s
    wanted_s = project.settings.sources.precursor_band_s
    if wanted_s is None:
        return whole_s
    return overlap(wanted_s, whole_s) or whole_s


def check_precursor_band(project: Project) -> Iterator[Remark]:
    """Warn of a setting that `precursor_band` passes over."""
    settings = project.settings
    wanted_s = settings.sources.precursor_band_s
    whole_s = settings.profiles[settings.main_profile].band_s
    if wanted_s is not None and overlap(wanted_s, whole_s) is None:
        text = "sources.precursor_band_s is outside the main profile's band, and unused"
        yield Remark(Level.WARNING, text)


def body_wave_band(project: Project) -> tuple[Stacks, Band]:
    """The profile that covers most octaves of `sources.body_band_s`, and the part that it does."""
    wanted_s = project.settings.sources.body_band_s
    usable = []
    for stacks in all_stacks(project):
        band_s = overlap(wanted_s, stacks.profile.band_s)
        if band_s is not None:
            usable.append((stacks, band_s))
    if not usable:
        shortest_s, longest_s = wanted_s
        raise NotEnoughDataError(
            f"SmS is sought at {shortest_s:g} to {longest_s:g} s, which no profile's band_s covers"
        )
    return max(usable, key=_period_ratio)


def _period_ratio(candidate: tuple[Stacks, Band]) -> float:
    _, (shortest_s, longest_s) = candidate
    return longest_s / shortest_s
