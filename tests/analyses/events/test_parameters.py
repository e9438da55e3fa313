import pytest

from noisemon.analyses.events.parameters import pick_settings_of
from noisemon.errors import InputError
from tests.analyses.events.world import with_settings


def test_the_band_is_cut_to_what_the_profile_stacks(project):
    shortest_s, _ = project.stacks().profile.band_s
    too_short = with_settings(project, "events", band_s=(0.1, 9))
    assert pick_settings_of(too_short).band_s == (shortest_s, 9)


def test_a_band_outside_the_profiles_is_bad_input(project):
    with pytest.raises(InputError, match="outside the profile's band"):
        pick_settings_of(with_settings(project, "events", band_s=(500, 900)))
