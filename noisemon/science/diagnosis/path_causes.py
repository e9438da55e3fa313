"""The causes that change the paths: the medium, a move, and records under the wrong name.

The first two shift the two sides of a pair opposite ways, which no fault inside a station can.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.contrast import Contrast, softened
from noisemon.science.diagnosis.explanation import Explanation, Setting, log_uniform, of_shifts
from noisemon.science.diagnosis.likelihood import log_likelihood
from noisemon.science.diagnosis.unknown_causes import gain_without_model
from noisemon.science.geodesy import geodesics

_DVV_LIMITS = (1e-4, 0.1)
"""From a change that only the best networks see, to one that only a volcano has."""

_DVV_TRIALS = 120
"""On each side of zero. They are evenly spaced in the square root of the change."""

_LOG_PRIOR_OF_LOCAL = -3.0
"""A change around one station alone is rarer than one of the whole neighbourhood."""

_MOVE_WAVELENGTHS = (0.1, 4.0)
"""The sources can feign a shorter move. After a longer one, the waves have another shape."""

_MOVE_RADII = 40
_MOVE_AZIMUTHS = 60

_PHASE_OVER_GROUP_VELOCITY = 1.1
"""Typical of Rayleigh waves in the crust."""

_VELOCITY_UNCERTAINTY = 0.15
"""A move is measured in time, and turned into distance with a velocity that is this uncertain."""

_SIDES = np.array([-1, 1])[:, None]
"""A longer path moves the acausal side earlier and the causal side later."""


def medium_explanations(contrast: Contrast, setting: Setting) -> Iterator[Explanation]:
    """A change of velocity everywhere, and one around each suspect.

    An arrival at lag t moves by -t dv/v. Each side is moved as a whole, by its mean lag.
    """
    layout = contrast.layout
    least, most = _DVV_LIMITS
    sizes = np.linspace(np.sqrt(least), np.sqrt(most), _DVV_TRIALS) ** 2
    dvv = np.concatenate([-sizes[::-1], sizes])
    widths = np.tile(np.gradient(sizes), (2, 1))
    log_prior = log_uniform(dvv, least / 2, most) + np.log(np.append(widths[0, ::-1], widths[1]))
    log_prior += setting.log_prior(Cause.MEDIUM)
    shift_s = contrast.templates.lag_s[..., None] * (1 / (1 + dvv) - 1)
    everyone = tuple(range(layout.stations))
    yield of_shifts(contrast, Cause.MEDIUM, everyone, layout.rows, shift_s, log_prior, dvv)[0]
    for station in setting.suspects:
        rows = layout.pairs_of(station)
        local_prior = log_prior + _LOG_PRIOR_OF_LOCAL
        # A pair has the mean of its two stations' changes.
        yield of_shifts(
            contrast, Cause.MEDIUM, (station,), rows, shift_s[rows], local_prior, 2 * dvv
        )[0]


def bearings_deg(contrast: Contrast, setting: Setting, station: int) -> tuple[Array, Array]:
    """The station's pairs, and the azimuth from it to each partner."""
    layout = contrast.layout
    rows = layout.pairs_of(station)
    partners = layout.a[rows] + layout.b[rows] - station
    lat = setting.lat
    lon = setting.lon
    return rows, geodesics(lat[station], lon[station], lat[partners], lon[partners]).azimuth_deg


def move_explanation(contrast: Contrast, setting: Setting, station: int) -> Explanation:
    """The station stands elsewhere, so each of its paths is longer or shorter."""
    rows, bearing_deg = bearings_deg(contrast, setting, station)
    velocity_km_s = _phase_velocity_km_s(contrast)
    wavelength_km = velocity_km_s * contrast.period_s
    least, most = np.sqrt(_MOVE_WAVELENGTHS)
    radii_km = wavelength_km * np.linspace(least, most, _MOVE_RADII) ** 2
    azimuths_deg = np.arange(_MOVE_AZIMUTHS) * FULL_TURN_DEG / _MOVE_AZIMUTHS
    radius_km, azimuth_deg = (each.ravel() for each in np.meshgrid(radii_km, azimuths_deg))

    old_km = contrast.layout.distance_km[rows, None]
    cosine = np.cos(np.radians(azimuth_deg - bearing_deg[:, None]))
    new_km = np.sqrt(np.maximum(old_km**2 + radius_km**2 - 2 * old_km * radius_km * cosine, 0))
    shift_s = _SIDES * ((new_km - old_km) / velocity_km_s)[:, None]
    # On this grid, these weights make every order of size equally likely.
    weights = 1 / np.sqrt(radius_km)
    log_prior = np.log(weights / weights.sum()) + setting.log_prior(Cause.POSITION, (station,))
    explanation, marginal = of_shifts(
        contrast, Cause.POSITION, (station,), rows, shift_s, log_prior, radius_km
    )
    east_km = radius_km * np.sin(np.radians(azimuth_deg))
    north_km = radius_km * np.cos(np.radians(azimuth_deg))
    spread_km = np.hypot(marginal.sigma(east_km), marginal.sigma(north_km))
    sigma_km = float(np.hypot(spread_km, _VELOCITY_UNCERTAINTY * explanation.value))
    return replace(explanation, sigma=sigma_km, azimuth_deg=float(azimuth_deg[marginal.best]))


def _phase_velocity_km_s(contrast: Contrast) -> float:
    """From the mean lags of the references, within the profile's limits."""
    weights = contrast.expected**2
    distance_km = contrast.layout.distance_km[:, None]
    lag_s = np.abs(contrast.templates.lag_s)
    group_km_s = np.sum(weights * distance_km) / np.sum(weights * lag_s)
    limits_km_s = contrast.layout.lag_windows.velocity_km_s
    return float(np.clip(_PHASE_OVER_GROUP_VELOCITY * group_km_s, *limits_km_s))


def exchange_explanations(contrast: Contrast, setting: Setting) -> Iterator[Explanation]:
    """Two suspects' records arrive under each other's names."""
    for one, other in combinations(sorted(setting.suspects), 2):
        yield _exchange(contrast, setting, one, other)


def _exchange(contrast: Contrast, setting: Setting, one: int, other: int) -> Explanation:
    """Each reference is looked for in the pair that would now hold it."""
    layout = contrast.layout
    rows = np.flatnonzero(layout.touching(layout.mask([one, other])))
    renamed = np.arange(layout.stations)
    renamed[[one, other]] = other, one
    row_of = {(layout.a[row], layout.b[row]): row for row in rows.tolist()}
    # Negative lags of a trace that starts at -max_lag become positive ones under this factor.
    mirror = np.exp(-2j * layout.omega * layout.max_lag_s).astype(np.complex64)
    spectra = np.zeros((len(rows), len(layout.omega)), np.complex64)
    for i, row in enumerate(rows.tolist()):
        ends = (renamed[layout.a[row]], renamed[layout.b[row]])
        if ends in row_of:
            spectra[i] = contrast.spectra[row_of[ends]]
        elif ends[::-1] in row_of:
            spectra[i] = contrast.spectra[row_of[ends[::-1]]].conj() * mirror
    is_held = np.count_nonzero(spectra, axis=1) > 0

    cross = spectra[:, None] * contrast.templates.spectra[rows].conj()
    match = cross.real.sum(axis=2) * (2 / layout.size) * contrast.scale[rows]
    saturation = 1 / np.sqrt(1 + (contrast.floor_rad[rows] * match) ** 2)
    likelihood = log_likelihood(match * saturation, contrast.expected[rows] * saturation)
    gain = gain_without_model(contrast, rows) + softened(likelihood).sum(axis=1) * is_held
    log_odds = float(gain.sum()) + setting.log_prior(Cause.EXCHANGE, (one, other))
    if not is_held.any():
        log_odds = -np.inf
    path = geodesics(setting.lat[one], setting.lon[one], setting.lat[other], setting.lon[other])
    distance_km = float(path.distance_km)
    match = np.where(is_held[:, None], match, contrast.expected[rows])
    return Explanation(Cause.EXCHANGE, (one, other), log_odds, rows, gain, match, value=distance_km)
