import hashlib

import pytest

from noisemon.settings import Profile
from tests.settings.support import accepted, refusal


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("max_lag_s = 901", "needs a window_s of at least 1802, not 1800"),
        ("window_s = 3601", "is longer than slot_s = 3600"),
        ("slot_s = 7000", "does not divide a day"),
        ("band_s = [0.9, 30]", "holds no period under 1 s"),
        ("band_s = [2, 451]", "over a quarter of window_s"),
        ("sampling_rate_hz = 2.0001", "must be a whole number"),
        ("sampling_rate_hz = 250, slot_s = 86400", "may hold 20,000,000 samples"),
        ("max_lag_s = 4.5", "at least 10 samples"),
        ("bands_s = [[1, 5]]", "must lie inside band_s"),
        ("bands_s = [[5, 31]]", "must lie inside band_s"),
    ],
)
def test_a_profile_that_cannot_work_is_refused_with_the_reason(values, message):
    assert message in refusal(f"profiles.main={{{values}}}")


def test_a_profile_may_reach_every_limit():
    profile = Profile(sampling_rate_hz=0.1, band_s=(20, 900), window_s=3600, max_lag_s=1800)
    assert profile.band_s == (20, 900)


def test_a_band_of_three_octaves_is_divided_into_octaves():
    assert Profile(band_s=(2, 16)).all_bands_s == ((2, 16), (2, 4), (4, 8), (8, 16))


def test_the_cuts_are_round_periods():
    assert Profile(band_s=(2, 30)).all_bands_s[1:] == ((2, 4.9), (4.9, 12), (12, 30))


def test_a_narrow_band_stays_whole():
    assert Profile(band_s=(2, 7)).all_bands_s == ((2, 7),)


def test_chosen_bands_replace_the_thirds_and_none_is_repeated():
    assert Profile(bands_s=[(5, 10), (2, 30)]).all_bands_s == ((2, 30), (5, 10))


def test_the_fingerprint_covers_only_what_departs_from_the_defaults():
    digest = hashlib.sha256(b'{"max_lag_s": 200.0}').hexdigest()
    assert Profile(max_lag_s=200, slot_s=3600).fingerprint == digest[:10]


def test_all_pairs_are_taken_on_request_or_without_another_rule():
    assert accepted("pairs.min_distance_km=5").pairs.everything
    assert accepted("pairs.all=true", "pairs.nearest=3").pairs.everything
    assert not accepted("pairs.nearest=3").pairs.everything
    assert not accepted("pairs.list=[['XX.A', 'XX.B']]").pairs.everything


def test_slots_may_not_outlive_their_days():
    assert "at least slot_days" in refusal("retention.slot_days=41", "retention.day_days=40")
