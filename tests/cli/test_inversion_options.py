import pytest

from noisemon.cli.inversion_options import settings_from
from noisemon.errors import InputError
from noisemon.settings.tomography import TomographySettings


def test_an_option_that_is_not_given_keeps_the_settings_default():
    settings = settings_from(TomographySettings, min_paths=None, cell_deg=0.5)
    assert settings == TomographySettings(cell_deg=0.5)


def test_a_bad_value_is_named_as_its_option():
    with pytest.raises(InputError, match="--cell-deg -1: input should be greater than 0"):
        settings_from(TomographySettings, cell_deg=-1)
