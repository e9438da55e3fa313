"""What `noisemon check` says of the dispersion settings."""

from collections.abc import Iterator

from noisemon.analyses.analysis import Level, Remark
from noisemon.analyses.dispersion.plan import reference_of
from noisemon.errors import InputError
from noisemon.formats.paths import WAVES
from noisemon.store.project import Project


def check_settings(project: Project) -> Iterator[Remark]:
    """The reference curves must be readable, and each period should lie in some profile's band."""
    for wave in WAVES:
        try:
            reference_of(project, wave)
        except InputError as error:
            yield Remark(Level.FAILED, f"dispersion.{wave}_reference: {error}")
    bands_s = [profile.band_s for profile in project.settings.profiles.values()]
    for period_s in project.settings.dispersion.periods_s or ():
        if not any(short_s <= period_s <= long_s for short_s, long_s in bands_s):
            text = f"dispersion.periods_s: no profile's band holds {period_s:g} s"
            yield Remark(Level.WARNING, text)
