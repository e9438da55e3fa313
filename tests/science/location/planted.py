"""Small inputs with known answers, for the tests of location."""

import numpy as np

from noisemon.science.geodesy import Point, heading
from noisemon.science.location.measure import MeasuredPath, Picks, PickSettings
from noisemon.science.location.reference_paths import ReferencePaths
from noisemon.science.location.solution import Arrivals

SOURCE = Point(46.0, 9.0)
RING_DEG = np.arange(0, 360, 30)
PICK_SETTINGS = PickSettings(rate_hz=1.0, band_s=(5.0, 20.0), velocity_km_s=(1.5, 4.5))
PERIODS_S = PICK_SETTINGS.periods_s


def place_at(azimuth_deg, distance_km):
    """The place in that direction from SOURCE."""
    return SOURCE.moved(*(distance_km * heading(azimuth_deg)))


def ring_arrivals(azimuths_deg=RING_DEG, origin_s=0.0, sigma_s=0.0):
    """Exact times from SOURCE, at 3 km/s and a period of 10 s, to stations 300 km away."""
    parts = []
    for k, azimuth_deg in enumerate(azimuths_deg):
        place = place_at(azimuth_deg, 300)
        time_s = origin_s + SOURCE.km_to(place) / 3
        period_s = np.array([10.0])
        parts.append(Arrivals.at(f"S{k:02}", place, "rayleigh", period_s, time_s, 1 / 3, sigma_s))
    return Arrivals.joined(parts)


def path_between(reference, remote_place, velocity_km_s=3.0, remote="FAR"):
    """A path whose group times are exact. The velocity may differ by period, or be NaN."""
    distance_km = reference.km_to(remote_place)
    ones = np.ones(len(PERIODS_S))
    picks = Picks(time_s=ones * distance_km / velocity_km_s, sigma_s=0.1 * ones, snr=20 * ones)
    return MeasuredPath(
        "NEAR", reference, remote, remote_place, "rayleigh", distance_km, np.empty(0), picks
    )


def paths_from(offsets_km):
    """Paths to a station in the north, from references this far east and north of SOURCE."""
    remote_place = place_at(0, 300)
    return ReferencePaths(
        [path_between(SOURCE.moved(*offset), remote_place) for offset in offsets_km]
    )


def pulse(centre_s, samples=400):
    """A broadband wavelet at 1 Hz whose group time is `centre_s` at every period."""
    from_centre = (np.arange(samples) - centre_s) / 2.5
    return (1 - 2 * from_centre**2) * np.exp(-(from_centre**2))
