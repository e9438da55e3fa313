import pytest

from noisemon.errors import InputError
from noisemon.formats.inventory import metadata_files, read_inventory
from noisemon.times import EARLIEST, LATEST
from tests.support import field_data, init, noisemon, show
from tests.waves import channel, describe


def test_a_folder_gives_only_files_that_are_named_like_metadata(tmp_path):
    for name in ("a.XML", "XX.dataless.1", "RESP.XX.A..BHZ", ".a.xml", "photo.jpg"):
        (tmp_path / name).touch()
    names = [file.name for file in metadata_files(tmp_path)]
    assert names == ["RESP.XX.A..BHZ", "XX.dataless.1", "a.XML"]


def test_channels_that_are_left_out_bring_no_problems_and_repeats_count_once(tmp_path):
    describe(tmp_path, channel("XX.A..BHZ", response=None), channel("XX.B..BHZ", response=None))
    inventory = read_inventory([str(tmp_path), str(tmp_path)], ["XX.B.*"])
    assert [epoch.channel for epoch in inventory.epochs] == ["XX.B..BHZ"]
    assert [problem.station for problem in inventory.problems] == ["XX.B"]


def test_ignoring_dates_makes_the_newest_epoch_hold_for_all_times(tmp_path):
    rows = "station,lat,lon,start,end\nXX.A,2,2,2021-01-01,2022-01-01\nXX.A,1,1,2020-01-01,\n"
    (tmp_path / "stations.csv").write_text(rows)
    (epoch,) = read_inventory([str(tmp_path)], ignore_dates=True).epochs
    assert (epoch.lat, epoch.start_ns, epoch.end_ns) == (2, EARLIEST, LATEST)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.xml").open("wb") as file:
        file.truncate(2**34)
    with pytest.raises(InputError, match="larger than the limit of 512 MB"):
        read_inventory([str(tmp_path / "huge.xml")])


def test_norways_expired_pole_zeros_get_a_message_and_an_override(tmp_path):
    data = field_data("norway")
    archive = data / "sds"
    span = ("--end", "2015-09-01T06:00", "--no-analysis", "--workers", 1)
    expired = init(tmp_path / "expired", data / "pole-zeros", archive)
    message = noisemon("backfill", "-c", expired, *span, status=2).err
    for words in ("2D.NBB15", "expired", "inventory.ignore_dates"):
        assert words in message

    def snr_of_pairs(project):
        noisemon("backfill", "-c", project, *span)
        return [row["snr"] for row in show(project, "pairs")]

    forced = init(tmp_path / "forced", data / "pole-zeros", archive, "inventory.ignore_dates=true")
    proper = init(tmp_path / "proper", data / "stations.xml", archive)
    forced_snr = snr_of_pairs(forced)
    assert len(forced_snr) == 6
    assert forced_snr == pytest.approx(snr_of_pairs(proper), rel=1e-3)
