"""The project's settings, in the form that the location methods take."""

from noisemon.errors import InputError
from noisemon.science.location.measure import PickSettings
from noisemon.science.location.search import Search
from noisemon.store.project import Project


def pick_settings_of(project: Project, depth_km: float = 0.0) -> PickSettings:
    """How to measure a source at that depth, in the part of `events.band_s` that is stacked.

    Raises InputError if the profile has none of that band.
    """
    settings = project.settings.events
    profile = project.stacks(settings.profile).profile
    wanted_s = settings.band_s or profile.band_s
    shortest_s = max(wanted_s[0], profile.band_s[0])
    longest_s = min(wanted_s[1], profile.band_s[1])
    if shortest_s >= longest_s:
        raise InputError(f"events.band_s lies outside the profile's band, {list(profile.band_s)}")
    return PickSettings(
        rate_hz=profile.sampling_rate_hz,
        band_s=(shortest_s, longest_s),
        velocity_km_s=profile.velocity_km_s,
        min_snr=settings.min_snr,
        origin_error_s=settings.origin_error_s,
        depth_km=depth_km,
    )


def search_of(project: Project) -> Search:
    """How far to search, and what coverage to demand."""
    settings = project.settings.events
    return Search(radius_km=settings.search_km, max_gap_deg=settings.max_gap_deg)
