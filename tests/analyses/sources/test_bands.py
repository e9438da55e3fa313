import pytest

from noisemon.analyses.analysis import Level
from noisemon.analyses.sources.bands import (
    body_wave_band,
    check_precursor_band,
    overlap,
    precursor_band,
)
from noisemon.errors import NotEnoughDataError
from tests.analyses.sources.networks import empty_project

MAIN = {"main": {"band_s": (3, 30)}}


def test_bands_must_share_half_an_octave():
    assert overlap((1, 5), (3.5, 30)) == (3.5, 5)
    assert overlap((1, 5), (3.6, 30)) is None
    assert overlap((1, 5), (10, 30)) is None


@pytest.mark.parametrize(
    ("wanted_s", "used_s", "levels"),
    [(None, (3, 30), []), ((1, 10), (3, 10), []), ((1, 2), (3, 30), [Level.WARNING])],
)
def test_the_precursor_band_lies_within_the_main_profiles(wanted_s, used_s, levels, tmp_path):
    project = empty_project(tmp_path, profiles=MAIN, sources={"precursor_band_s": wanted_s})
    assert precursor_band(project) == used_s
    assert [remark.level for remark in check_precursor_band(project)] == levels


def test_body_waves_are_sought_in_the_profile_with_most_short_periods(tmp_path):
    profiles = MAIN | {"short": {"band_s": (1.5, 10), "sampling_rate_hz": 4}}
    stacks, band_s = body_wave_band(empty_project(tmp_path, profiles=profiles))
    assert stacks.name == "short"
    assert band_s == (1.5, 5)


def test_a_project_of_long_periods_cannot_seek_body_waves(tmp_path):
    project = empty_project(tmp_path, profiles={"main": {"band_s": (5, 30)}})
    with pytest.raises(NotEnoughDataError, match="sought at 1 to 5 s"):
        body_wave_band(project)
