import numpy as np
import pytest

from noisemon.analyses.channels import CHANNEL_HOURS, ChannelHour, Mark
from noisemon.analyses.channels.packing import pack_spectrum
from noisemon.analyses.channels.spectra import measured_channels, spectrogram
from noisemon.errors import NotEnoughDataError
from noisemon.science.noise import PowerSpectrum
from noisemon.store.project import Project
from noisemon.times import HOUR
from tests.analyses.channels.archive import ONE, SITES, THREE, TWO


def hour(channel, number, power_db=-140.0, calibrated=True):
    spectrum = pack_spectrum(PowerSpectrum(first_step=4, power_db=np.full(3, power_db)))
    return ChannelHour(
        channel=channel,
        station="XX.A",
        start=number * HOUR,
        end=(number + 1) * HOUR,
        mark=Mark.OK,
        availability=1.0,
        calibrated=calibrated,
        spectrum=spectrum,
    )


@pytest.fixture
def project(troubled, tmp_path):
    """One with an empty store."""
    return Project(tmp_path, troubled.settings)


def test_channels_are_listed_and_an_unknown_one_has_a_reason(troubled):
    assert measured_channels(troubled) == [ONE, TWO, THREE]
    assert measured_channels(troubled, SITES[1].station.lower()) == [TWO]
    with pytest.raises(NotEnoughDataError):
        spectrogram(troubled, "XX.NONE..LHZ")


def test_the_vertical_comes_first_and_a_longer_code_is_another_station(project):
    channels = ["XX.A..BHE", "XX.A..BHN", "XX.A..BHZ", "XX.AB..BHZ"]
    project.table(CHANNEL_HOURS).put(hour(channel, 0) for channel in channels)
    assert measured_channels(project, "XX.A") == ["XX.A..BHZ", "XX.A..BHE", "XX.A..BHN"]


def test_a_spectrogram_has_every_hour_and_only_the_newest_unit(project):
    channel = "XX.A..BHZ"
    in_counts = hour(channel, 0, power_db=40.0, calibrated=False)
    project.table(CHANNEL_HOURS).put([in_counts, hour(channel, 1), hour(channel, 3)])
    found = spectrogram(project, channel)
    assert found.unit == "(m/s^2)^2/Hz"
    assert (found.start_ns // HOUR).tolist() == [1, 2, 3]
    np.testing.assert_array_equal(found.power_db[:, 0], [-140, np.nan, -140])
    assert found.period_s == pytest.approx([2, 2**1.25, 2**1.5])
