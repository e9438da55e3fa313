"""How each station's noise level departs from its neighbours'.

Whitening takes the amplitudes out of the correlations, so a gain shows only in the spectra.
Neighbours hear the same storms, and the difference of their levels is far steadier than either
(Pedersen et al. 2020 use the same ratio).
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.robust import bracket_quantile, median, robust_sigma

_LEAST_PARTNERS = 2
"""One partner cannot say which of the two has changed."""

_PRIOR_SIGMA_DB = 2.0
_PRIOR_DAYS = 2
"""Until it is measured, the change from day to day is taken to be this, as if from so many days.
The Californian and Norwegian stations have 0.3 to 2 dB in the microseisms."""

_LEAST_SIGMA_DB = 0.4
"""No level is taken to be steadier, since a quiet week says little of the next storm."""

_NEIGHBOUR_CORRELATION = 0.3
"""Natural changes of adjacent bands go together: their octaves overlap, and storms are broad."""

_TAIL_DEGREES = 16
"""The degrees of freedom of Student's t. Levels have heavier tails than a Gaussian."""

_SHARP_SHARE = 1 / 4
"""A step is measured over this share of a day on each side. A gain changes at once, and a
storm does not."""

_LASTING_SIGMAS = 2
"""A later level that is further from the step's than this widens the step's sigma."""


def pair_differences_db(layout: Layout, level_db: Array) -> Array:
    """B's level less A's, from (stations, ...) levels."""
    return np.asarray(level_db[layout.b] - level_db[layout.a])


def anomalies_db(layout: Layout, difference_db: Array) -> Array:
    """Each station's level against most of its partners, from (pairs, ...) differences.

    Of two middle values the one nearer to zero is taken, so that a station is not blamed for half
    of a partner's change. The result is NaN with fewer than two partners.
    """
    table = layout.by_station(-difference_db, difference_db)
    below, above = bracket_quantile(table, 0.5, axis=1)
    nearest_zero = np.clip(0, below, above)
    enough = np.isfinite(table).sum(axis=1) >= _LEAST_PARTNERS
    return np.where(enough, nearest_zero, np.nan)


@dataclass(frozen=True)
class LevelChange:
    """A change of one station's level in each band, and its natural scatter. NaN is unknown."""

    change_db: Array
    sigma_db: Array
    ticks: int
    """How long ago it began."""

    def log_ratio(self, predicted_db: Array, spread_db: Array | float = 0.0) -> Array:
        """The log-likelihood of (..., bands) predicted changes, less that of no change.

        `spread_db` is how far each band may stray from the prediction beyond its natural scatter.
        """
        known = np.isfinite(self.change_db) & np.isfinite(self.sigma_db)
        if not known.any():
            return np.zeros(predicted_db.shape[:-1])
        residual_db = (self.change_db - predicted_db)[..., known]
        widened = _log_density(residual_db, np.hypot(self.sigma_db[known], spread_db))
        return np.asarray(widened - _log_density(self.change_db[known], self.sigma_db[known]))


def _log_density(residual_db: Array, sigma_db: Array) -> Array:
    """Of a multivariate Student's t, up to a constant, along the last axis."""
    bands = np.arange(sigma_db.shape[-1])
    correlation = _NEIGHBOUR_CORRELATION ** np.abs(bands[:, None] - bands)
    scaled = (residual_db / sigma_db).reshape(-1, len(bands))
    chi_square = np.einsum("...i,...i->...", scaled @ np.linalg.inv(correlation), scaled)
    tail = (_TAIL_DEGREES + len(bands)) / 2 * np.log1p(chi_square / _TAIL_DEGREES)
    return np.asarray(-tail.reshape(residual_db.shape[:-1]) - np.log(sigma_db).sum(axis=-1))


@dataclass(frozen=True)
class Levels:
    """Every station's anomalies, which are zero where it stands to its partners as it usually does.

    `anomaly_db` is (stations, ticks, bands), over the ring. The others are (stations, bands): the
    scatter of the change from day to day, and of the days about the usual level.
    """

    anomaly_db: Array
    daily_sigma_db: Array
    lasting_sigma_db: Array
    day_ticks: int

    @classmethod
    def of(
        cls, layout: Layout, ring_db: Array, days_db: Array, usual_db: Array, day_ticks: int
    ) -> "Levels":
        """From the (pairs, times, bands) differences of the ring's ticks and of the days."""
        usual_db = np.where(np.isfinite(usual_db), usual_db, median(ring_db, axis=1))
        anomaly_db = anomalies_db(layout, ring_db - usual_db[:, None])
        daily_db = anomalies_db(layout, days_db - usual_db[:, None])
        return cls(
            anomaly_db=anomaly_db,
            daily_sigma_db=_with_prior(np.diff(daily_db, axis=1)),
            lasting_sigma_db=_with_prior(daily_db),
            day_ticks=day_ticks,
        )

    def step(self, station: int, ticks: int) -> LevelChange:
        """The largest step about that many ticks ago, from the hours before it to those after."""
        anomaly_db = self.anomaly_db[station]
        sharp_sigma_db = self._sharp_sigma_db(station)
        place = self._steepest(anomaly_db / sharp_sigma_db, near=max(len(anomaly_db) - ticks, 0))
        ticks = len(anomaly_db) - place
        is_known = np.isfinite(anomaly_db).any(axis=1)
        before = anomaly_db[:place][is_known[:place]][::-1]
        after = anomaly_db[place:][is_known[place:]]
        if len(after) and place and not len(before):
            return self.excess(station, ticks)  # The outage was longer than the ring.
        if not (len(before) and len(after)):
            unknown_db = np.full(anomaly_db.shape[1], np.nan)
            return LevelChange(unknown_db, unknown_db, ticks)

        def over(length: int) -> Array:
            return np.asarray(median(after[:length], axis=0) - median(before[:length], axis=0))

        change_db = over(_sharp_ticks(self.day_ticks))
        known_places = np.flatnonzero(is_known)
        gap_days = (known_places[len(before)] - known_places[len(before) - 1] - 1) / self.day_ticks
        daily_sigma_db = self.daily_sigma_db[station]
        variance = sharp_sigma_db**2 + gap_days * daily_sigma_db**2
        # What does not last, or only brings the level back to the usual, is no change of gain.
        excess = self.excess(station, ticks)
        for later_db, sigma_db in (
            (over(self.day_ticks), daily_sigma_db),
            (excess.change_db, excess.sigma_db),
        ):
            departure_db = np.abs(later_db - change_db) - _LASTING_SIGMAS * sigma_db
            variance = variance + np.maximum(departure_db, 0) ** 2
        return LevelChange(change_db, np.sqrt(variance), ticks)

    def excess(self, station: int, ticks: int) -> LevelChange:
        """How far the last ticks lie above the station's usual level."""
        recent_db = self.anomaly_db[station, -ticks:]
        sigma_db = np.hypot(self.lasting_sigma_db[station], self._sharp_sigma_db(station))
        return LevelChange(median(recent_db, axis=0), sigma_db, ticks)

    def _steepest(self, scaled: Array, near: int) -> int:
        """The place, within a few hours of `near`, at which (ticks, bands) values step most."""
        reach = _sharp_ticks(self.day_ticks)
        first = max(near - 2 * reach, 0)
        around = scaled[first : near + 2 * reach]
        places = np.arange(max(near - reach, 1), min(near + reach, len(scaled) - 1) + 1)
        if not len(places):
            return near
        is_before = (np.arange(len(around)) + first < places[:, None])[..., None]
        levels = [
            median(np.where(side, around, np.nan), axis=1) for side in (is_before, ~is_before)
        ]
        fitted = np.where(is_before, levels[0][:, None], levels[1][:, None])
        # Absolute deviations, since a spike must not move the step.
        misfit = np.nansum(np.abs(around - fitted), axis=(1, 2))
        return int(places[::-1][misfit[::-1].argmin()])

    def _sharp_sigma_db(self, station: int) -> Array:
        """The scatter of what `step` measures, over all the ring's ticks."""
        if self.day_ticks == 1:
            return np.asarray(self.daily_sigma_db[station])
        ticks = _sharp_ticks(self.day_ticks)
        medians_db = median(sliding_window_view(self.anomaly_db[station], ticks, axis=0))
        return np.asarray(_with_prior((medians_db[ticks:] - medians_db[:-ticks])[None])[0])


def _sharp_ticks(day_ticks: int) -> int:
    return max(round(_SHARP_SHARE * day_ticks), 1)


def _with_prior(deviations_db: Array) -> Array:
    """The robust sigma of (stations, days, bands) deviations, drawn to the prior while few."""
    days = np.isfinite(deviations_db).sum(axis=1)
    measured = np.nan_to_num(robust_sigma(deviations_db, axis=1)) ** 2
    variance = (days * measured + _PRIOR_DAYS * _PRIOR_SIGMA_DB**2) / (days + _PRIOR_DAYS)
    return np.asarray(np.maximum(np.sqrt(variance), _LEAST_SIGMA_DB))
