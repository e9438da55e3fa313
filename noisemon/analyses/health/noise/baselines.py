"""Learn each channel's baseline from the stored spectra, and keep it between runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from noisemon.analyses.channels import CHANNEL_HOURS, repair_count
from noisemon.analyses.health.faults import faulty_spans
from noisemon.analyses.health.noise.levels import Series, read_levels, watched_bands
from noisemon.science.arrays import Array
from noisemon.science.baseline import Baseline, fit_baseline, nearest_neighbours, neighbour_median
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.state import ArrayState, State
from noisemon.times import DAY, HOUR, HOURS_PER_DAY

_REFIT_NS = 12 * HOUR
"""A fit takes seconds for 1,000 channels, and a baseline of many days moves little in this time."""

_SCANT_SHARE = 0.25
"""A channel with under this share of the hours of the best recorded one has lost its history.

A larger share would keep more channels on their older baselines.
"""


@dataclass(frozen=True)
class Baselines:
    """Parallel arrays, with a row for each `Series`. Those in dB make up a `Baseline`."""

    channels: Array
    calibrated: Array
    vertical: Array
    neighbours: Array
    """(rows, count): the rows that each is compared with."""
    usual_db: Array
    range_db: Array
    sigma_db: Array
    known_hours: Array = field(default_factory=lambda: np.empty(0))
    """(rows, bands): the hours that each had to go by. Empty if the stored fit lacks them."""

    @property
    def history_hours(self) -> Array:
        """(rows, bands): the `known_hours`, or NaN if the stored fit lacks them."""
        if self.known_hours.size:
            return self.known_hours
        return np.full_like(self.range_db, np.nan)

    @property
    def baseline(self) -> Baseline:
        """The arrays that the science works on."""
        return Baseline(self.usual_db, self.range_db, self.sigma_db)

    @property
    def stations(self) -> Array:
        """The station of each row."""
        return np.array([station_of(channel) for channel in self.channels.tolist()], str)

    @property
    def series(self) -> list[Series]:
        """The channel of each row, and whether it has a response."""
        return list(map(Series, self.channels.tolist(), self.calibrated.tolist()))


@dataclass(frozen=True)
class FitInputs:
    """What a fit depends on. When any of it changes, the baselines are fitted again."""

    form: list[int]
    """The settings: the bands, the number of neighbours, and minus the days of a baseline."""
    repairs: int
    """The `repair_count` of the spectra."""
    period: int
    """The number of the half day, counted from 1970."""


BASELINES = ArrayState("noise_baseline", Baselines)
"""The last fit."""

FITTED_FROM = State[FitInputs | None]("noise_baseline", FitInputs | None, None)
"""The inputs of the last fit."""


def stored_baselines(project: Project) -> Baselines | None:
    """The last fit, unless it was made with other settings."""
    inputs = project.results.db.recall(FITTED_FROM)
    if inputs is None or inputs.form != _form(project):
        return None
    return project.results.load(BASELINES)


def current_baselines(project: Project, end_ns: int) -> Baselines | None:
    """The baselines from the days before `end_ns`, or None without any spectra to learn from."""
    results = project.results
    inputs = _fit_inputs(project, end_ns)
    earlier = stored_baselines(project)
    # While every channel is still learning, each hour may be the one that completes a baseline.
    has_learnt = earlier is not None and np.isfinite(earlier.usual_db).any()
    if has_learnt and results.db.recall(FITTED_FROM) == inputs:
        return earlier
    baselines = _fit(project, end_ns, earlier)
    if baselines is not None:
        results.save(BASELINES, baselines)
        results.db.remember(FITTED_FROM, inputs)
    return baselines


def _form(project: Project) -> list[int]:
    settings = project.settings.noise
    return [*watched_bands(project), settings.neighbours, -settings.baseline_days]


def _fit_inputs(project: Project, end_ns: int) -> FitInputs:
    return FitInputs(
        form=_form(project),
        repairs=repair_count(project),
        period=end_ns // _REFIT_NS,
    )


def _fit(project: Project, end_ns: int, earlier: Baselines | None) -> Baselines | None:
    """After an outage of the whole network that is longer than a baseline, `earlier` stands."""
    oldest_ns = end_ns - project.settings.noise.baseline_days * DAY
    first_end_ns = project.table(CHANNEL_HOURS).where(col("end") > oldest_ns).min("end")
    if first_end_ns is None or first_end_ns > end_ns:
        return earlier
    start_ns = first_end_ns - HOUR
    series = _recorded_series(project, start_ns, end_ns)
    if not series:
        return None
    levels_db = _healthy_levels(project, start_ns, end_ns, series)
    fitted = _from_levels(project, series, levels_db, first_hour=start_ns // HOUR % HOURS_PER_DAY)
    if earlier is None:
        return fitted
    return carried_over(fitted, earlier, fitted.known_hours)


def _recorded_series(project: Project, start_ns: int, end_ns: int) -> list[Series]:
    """Those with any hour in the span, at stations that are still in the metadata."""
    sites = project.metadata.sites()
    hours = project.table(CHANNEL_HOURS).where(col("end") > start_ns, col("end") <= end_ns)
    recorded = hours.distinct_parts(Series)
    return sorted(each for each in recorded if station_of(each.channel) in sites)


def _healthy_levels(
    project: Project, start_ns: int, end_ns: int, series: Sequence[Series]
) -> Array:
    """The levels, with NaN for the hours that a station spent under an alert."""
    levels_db = read_levels(project, start_ns, end_ns, series)
    stations = np.array([station_of(each.channel) for each in series])
    for fault in faulty_spans(project, start_ns, end_ns):
        first_hour = max((fault.start_ns - start_ns) // HOUR, 0)
        end_hour = (fault.end_ns - start_ns) // HOUR
        levels_db[stations == fault.station, first_hour:end_hour] = np.nan
    return levels_db


def _from_levels(
    project: Project, series: Sequence[Series], levels_db: Array, first_hour: int
) -> Baselines:
    channels = [each.channel for each in series]
    upright = {epoch.channel for epoch in project.metadata.epochs() if epoch.is_vertical}
    vertical = np.array([channel.endswith("Z") or channel in upright for channel in channels])
    neighbours = _neighbours(project, channels, vertical)
    baseline = fit_baseline(levels_db, first_hour, neighbours)
    return Baselines(
        channels=np.array(channels),
        calibrated=np.array([each.calibrated for each in series]),
        vertical=vertical,
        neighbours=neighbours,
        usual_db=baseline.usual_db,
        range_db=baseline.range_db,
        sigma_db=baseline.sigma_db,
        known_hours=np.isfinite(levels_db).sum(axis=1).astype(np.float32),
    )


def _neighbours(project: Project, channels: Sequence[str], vertical: Array) -> Array:
    """Verticals are compared with verticals, and horizontals with horizontals."""
    sites = project.metadata.sites()
    stations = [station_of(channel) for channel in channels]
    lat, lon = np.array([sites[station] for station in stations]).T
    _, site_numbers = np.unique(stations, return_inverse=True)
    return nearest_neighbours(lat, lon, site_numbers, vertical, project.settings.noise.neighbours)


def carried_over(fitted: Baselines, earlier: Baselines, known_hours: Array) -> Baselines:
    """`fitted`, but a channel that has lost its history to a long fault keeps its baseline.

    That moves with its neighbours' baselines, and so follows the seasons. `known_hours` is
    (rows, bands): how many hours `fitted` had to go by.
    """
    row_of = {each: row for row, each in enumerate(earlier.series)}
    earlier_rows = np.array([row_of.get(each, -1) for each in fitted.series])
    was_fitted = earlier_rows[:, None, None] >= 0
    earlier_db = np.where(was_fitted, earlier.usual_db[earlier_rows], np.nan)

    # A baseline has either all the hours of the day or none, so the first stands for them all.
    is_learning = np.isnan(fitted.usual_db[:, 0])
    had_learnt = np.isfinite(earlier_db[:, 0])
    is_scant = known_hours < _SCANT_SHARE * known_hours.max(axis=0)
    lost = (is_scant | is_learning) & had_learnt

    moved_db = np.where(lost, 0, (fitted.usual_db - earlier_db).mean(axis=1))
    shift_db = neighbour_median(moved_db, fitted.neighbours, healthy=~lost.any(axis=1))
    kept_db = earlier_db + np.nan_to_num(shift_db)[:, None]
    return replace(
        fitted,
        usual_db=np.where(lost[:, None], kept_db, fitted.usual_db),
        range_db=np.where(lost, earlier.range_db[earlier_rows], fitted.range_db),
        sigma_db=np.where(lost, earlier.sigma_db[earlier_rows], fitted.sigma_db),
        known_hours=np.where(lost, earlier.history_hours[earlier_rows], known_hours),
    )
