"""Files as people save them."""

from typing import NamedTuple

import pytest

from noisemon.errors import InputError
from noisemon.formats.cells import Column
from noisemon.formats.inventory import read_inventory
from noisemon.formats.tables import read_table
from noisemon.settings import load_settings
from noisemon.times import parse_time
from tests.waves import describe

TABLE = "network,station,latitude,longitude,site\nCH,SULZ,47.5,8.25,Zürich\nCH,VDL,-46.5,9,Léman\n"

SAVED_AS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
}

TYPED_AS = {
    "semicolons": TABLE.replace(",", ";").replace(".", ","),
    "tabs": TABLE.replace(",", "\t"),
    "spaces": TABLE.replace(",", "   "),
    "quoted decimal commas": TABLE.replace("47.5", '"47,5"'),
    "upper case": TABLE.upper(),
    "lower case": TABLE.lower(),
    "title": "Our stations, 2024\n,,,\n" + TABLE + ",,,,\n",
    "short names": "Station , Lat , Lon\nCH.SULZ , 47.5 , 8.25\nCH.VDL , \u221246.5 , 9\n",
    "FDSN text": "#Network|Station|Latitude|Longitude\nCH|SULZ|47.5|8.25\nCH|VDL|-46.5|9\n",
}


class Row(NamedTuple):
    line: int
    depth_km: float
    sigma_km: float | None


COLUMNS = (Column("depth_km", aliases=("z",)), Column("sigma_km", required=False))


def stations(tmp_path, content, name="stations.csv"):
    (tmp_path / name).write_bytes(content)
    return read_inventory([str(tmp_path / name)]).epochs


def test_rows_know_their_lines_and_an_absent_column_is_blank(tmp_path):
    (tmp_path / "table").write_text("A title\nother;Depth (km)\nx;1,5\n# a note\n\ny;2\n")
    assert read_table(tmp_path / "table", COLUMNS, Row) == [Row(3, 1.5, None), Row(6, 2, None)]


def test_two_headings_for_one_column_are_refused(tmp_path):
    (tmp_path / "table").write_text("z,depth_km\n1,2\n")
    with pytest.raises(InputError, match="line 1: the column depth_km appears twice"):
        read_table(tmp_path / "table", COLUMNS, Row)


@pytest.mark.parametrize(
    "content",
    [save(TABLE) for save in SAVED_AS.values()] + [text.encode() for text in TYPED_AS.values()],
    ids=[*SAVED_AS, *TYPED_AS],
)
def test_a_station_table_is_read_however_it_was_saved(tmp_path, content):
    found = [(e.station, e.lat, e.lon) for e in stations(tmp_path, content)]
    assert found == [("CH.SULZ", 47.5, 8.25), ("CH.VDL", -46.5, 9)]


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_stationxml_and_settings_are_read_however_they_were_saved(tmp_path, save):
    describe(tmp_path, "XX.A..MHZ")
    text = (tmp_path / "stations.xml").read_text().replace("<Source>", "<Source>Zürich ")
    expected = read_inventory([str(tmp_path / "stations.xml")]).epochs
    assert stations(tmp_path, save(text), "saved.xml") == expected
    (tmp_path / "noisemon.toml").write_bytes(save('[Archive]\nPath = "Zürich"\n'))
    assert load_settings(tmp_path / "noisemon.toml").archive.path == "Zürich"


def test_dates_are_read_where_the_column_shows_their_order(tmp_path):
    text = "station,lat,lon,start\nXX.A,1,2,01/02/2024\nXX.B,1,2,25/02/2024 06:30\n"
    starts = [epoch.start_ns for epoch in stations(tmp_path, text.encode())]
    assert starts == [parse_time("2024-02-01"), parse_time("2024-02-25T06:30")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "station,lat,lon,start\nXX.A,1,2,01/02/2024\n",
            "line 2, column start: .* day or the month",
        ),
        ("station,lat,lon\nXX.A,north,2\n", "line 2, column latitude: 'north' is not a number"),
        ("station,lat,lon\nXX.A,1,2\nXX.B,147,2\n", "line 3, column latitude: 147 is outside"),
        ("station,lat,lon\nXX.A,47,5,8,25\n", "line 2: 5 values under 3 headings; with decimal"),
        ("lat,lon,station\n# note\n#DIV/0!,2,XX.A\n", "line 3, column latitude"),
        ("station,lat\nXX.A,1\n", "no column longitude"),
        ("station,lat,lon\nA,1,2\n", "add a network column"),
        ("station,lat,lon\n", "no rows"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "declares entities"),
        ("<a>" * 200 + "</a>" * 200, "nested more than 64"),
        ("<FDSNStationXML><Network", "not well-formed"),
        ("<html/>", "not readable as StationXML"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"stations.csv.*{message}"):
        stations(tmp_path, text.encode())
