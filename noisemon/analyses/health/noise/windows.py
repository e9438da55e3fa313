"""The newest hours of every channel, set against its baseline and its neighbours.

`noisemon.science.baseline` defines the departure, the excess and the share.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.analyses.channels import revised_stations
from noisemon.analyses.health.noise.baselines import Baselines
from noisemon.analyses.health.noise.levels import read_levels, watched_bands
from noisemon.analyses.health.noise.limits import band_limits
from noisemon.science.arrays import Array
from noisemon.science.baseline import excess_share, neighbour_median
from noisemon.store.project import Project
from noisemon.times import HOUR, HOURS_PER_DAY

_WINDOWS_IN_LONG = 4
"""The long window is this many times `noise.window_h`, which by default makes a whole day."""


@dataclass(frozen=True)
class Window:
    """The hours up to `end_ns`. Its rows are those of the baselines."""

    channels: Array
    stations: Array
    bands: list[int]
    end_ns: int
    departure_db: Array
    """(rows, hours, bands)."""
    excess_db: Array
    """(rows, hours, bands)."""
    share: Array
    """(rows, bands): the lasting excess as a share of its limit; NaN where there is no verdict."""

    @property
    def judged(self) -> Array:
        """(rows,): whether the channel has a verdict in any band."""
        return np.asarray(np.isfinite(self.share).any(axis=1))

    @property
    def over_limit(self) -> Array:
        """(rows,): whether the channel has reached its limit in any band."""
        return np.asarray((self.share >= 1).any(axis=1))


def long_window_ns(project: Project) -> int:
    """How far back the hours reach that a verdict rests on."""
    return _WINDOWS_IN_LONG * project.settings.noise.window_h * HOUR


def recent_windows(
    project: Project,
    baselines: Baselines,
    healthy: Array,
    end_ns: int,
    explained_db: Array | None = None,
) -> tuple[Window, Window]:
    """The short window and the long one. `healthy` marks the rows that make good neighbours.

    `explained_db` is (rows, bands): an excess that another alert tells of. A band must be over
    its limit both with it and without it.
    """
    settings = project.settings.noise
    start_ns = end_ns - long_window_ns(project)
    departure_db, excess_db = departure_and_excess_db(project, baselines, healthy, start_ns, end_ns)
    limits = band_limits(project, baselines)

    def share(hours: int, limit_db: Array, less_db: Array | float) -> Array:
        newest_departure_db = departure_db[:, -hours:] - less_db
        newest_excess_db = excess_db[:, -hours:] - less_db
        return excess_share(
            newest_departure_db, newest_excess_db, limit_db, settings.threshold_db, limits.fall_db
        )

    def window(hours: int, limit_db: Array) -> Window:
        least_share = share(hours, limit_db, less_db=0)
        if explained_db is not None:
            least_share = np.minimum(least_share, share(hours, limit_db, explained_db[:, None]))
        return Window(
            channels=baselines.channels,
            stations=baselines.stations,
            bands=watched_bands(project),
            end_ns=end_ns,
            departure_db=departure_db[:, -hours:],
            excess_db=excess_db[:, -hours:],
            share=least_share,
        )

    long_hours = (end_ns - start_ns) // HOUR
    return window(settings.window_h, limits.hours_db), window(long_hours, limits.day_db)


def departure_and_excess_db(
    project: Project, baselines: Baselines, healthy: Array, start_ns: int, end_ns: int
) -> tuple[Array, Array]:
    """Both are (rows, hours, bands), for a span of whole hours."""
    departure_db = _departure_db(project, baselines, start_ns, end_ns)
    # Until a station's spectra follow its changed metadata, they cannot be compared.
    departure_db[np.isin(baselines.stations, list(revised_stations(project)))] = np.nan
    excess_db = departure_db - neighbour_median(departure_db, baselines.neighbours, healthy)
    return departure_db, excess_db


def _departure_db(project: Project, baselines: Baselines, start_ns: int, end_ns: int) -> Array:
    levels_db = read_levels(project, start_ns, end_ns, baselines.series)
    hour_of_day = np.arange(start_ns // HOUR, end_ns // HOUR) % HOURS_PER_DAY
    return np.asarray(levels_db - baselines.usual_db[:, hour_of_day])
