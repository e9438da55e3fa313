from noisemon.formats.inventory.contents import ChannelResponse
from noisemon.formats.inventory.station_table import read_stations, with_responses
from noisemon.formats.responses import Tabulated
from noisemon.science.sensors import Epoch


def pole_zero(name, **about):
    return ChannelResponse(name, "file", Tabulated(None), analogue=True, **about)


def test_a_row_is_a_channel_or_else_a_bare_site(tmp_path):
    rows = "net,sta,loc,cha,lat,lon,azimuth\nxx,a,--,bh1,1,350,30\nXX,B,,,3,4,30\n"
    (tmp_path / "stations.csv").write_text(rows)
    expected = [Epoch("XX.A..BH1", 1, -10, azimuth_deg=30), Epoch("XX.B.*.*", 3, 4)]
    assert read_stations(tmp_path / "stations.csv") == expected


def test_responses_replace_their_stations_rows_and_the_first_serves_other_bands():
    listed = [Epoch("XX.A.*.*", 1, 2), Epoch("XX.B.*.*", 3, 4)]
    epochs = with_responses(listed, [pole_zero("XX.A..BHZ"), pole_zero("XX.A..HHZ")])
    assert [epoch.channel for epoch in epochs] == [
        "XX.B.*.*",
        "XX.A..BHZ",
        "XX.A..?HZ",
        "XX.A..HHZ",
    ]


def test_a_tables_place_and_azimuth_come_before_a_files():
    response = pole_zero("XX.A..BH1", site=(5, 6), azimuth_deg=70)
    row = Epoch("XX.A..BH1", 1, 2, azimuth_deg=30)
    assert with_responses([row], [response])[0] == row
    assert with_responses([], [response])[0] == Epoch("XX.A..BH1", 5, 6, azimuth_deg=70)
