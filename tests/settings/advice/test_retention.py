from dataclasses import replace

from noisemon.settings.advice.given import Given
from noisemon.settings.advice.profile import AdvisedProfile
from noisemon.settings.advice.retention import AdvisedRetention, advise_retention

# One pair's stack has 1,200 samples, or 4,800 bytes.
PROFILE = AdvisedProfile(
    sampling_rate_hz=2,
    band_s=(2, 30),
    window_s=1800,
    overlap=0.5,
    slot_s=3600,
    max_lag_s=300,
    components="Z",
    normalisation="running-mean",
    velocity_km_s=(1.5, 4.5),
)


def advised(pairs, profile=PROFILE, **given):
    return advise_retention([profile], pairs, Given(given))


def test_each_tier_gets_the_days_that_fit_in_twenty_gigabytes():
    # A day's stacks take 48 MB, and its 24 slots 1.15 GB.
    assert advised(10_000) == AdvisedRetention(slot_days=17, day_days=416)


def test_nine_components_cost_as_much_as_nine_pairs():
    assert advised(1000, replace(PROFILE, components="ZNE")) == advised(9000)


def test_the_days_stay_within_what_the_analyses_need_and_can_use():
    assert advised(0) == AdvisedRetention(slot_days=100, day_days=800)
    assert advised(500_000) == AdvisedRetention(slot_days=4, day_days=100)


def test_the_tier_that_the_user_left_open_gives_way():
    assert advised(10, slot_days=900) == AdvisedRetention(slot_days=900, day_days=900)
    assert advised(10, day_days=40) == AdvisedRetention(slot_days=40, day_days=40)
