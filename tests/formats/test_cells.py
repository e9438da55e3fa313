import pytest

from noisemon.formats.cells import Column, DateOrder, Holds, date_order_of, parse_cell
from noisemon.times import parse_time


@pytest.mark.parametrize(
    ("cell", "number"), [("3,5", 3.5), ("\u22122", -2), ("\uff11\uff12", 12), ("#N/A", None)]
)
def test_numbers_are_read_as_people_write_them(cell, number):
    assert parse_cell(cell, Column("x", required=False), DateOrder.UNKNOWN) == number


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("1_0", "not a number"),
        ("11", "outside 0 to 10; a hint"),
        ("", "missing"),
        ("NA", "not a value"),
    ],
)
def test_a_bad_number_is_refused_with_the_cause(cell, words):
    with pytest.raises(ValueError, match=words):
        parse_cell(cell, Column("x", low=0, high=10, hint="a hint"), DateOrder.UNKNOWN)


def test_na_can_be_a_networks_code():
    assert parse_cell("NA", Column("network", Holds.TEXT), DateOrder.UNKNOWN) == "NA"


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["01/02/2024", "13/02/2024"], DateOrder.DAY_FIRST),
        (["01/02/2024", "02/13/2024"], DateOrder.MONTH_FIRST),
        (["01/02/2024", "2024-02-13"], DateOrder.UNKNOWN),
        (["13/02/2024", "02/13/2024"], DateOrder.UNKNOWN),
    ],
)
def test_a_day_over_twelve_shows_the_order_of_dates(cells, order):
    assert date_order_of(cells) is order


@pytest.mark.parametrize("cell", ["2/25/2024 6:30 PM", "02.25.2024 18:30", "2024/02/25 18:30"])
def test_times_are_read_as_spreadsheets_write_them(cell):
    time_ns = parse_cell(cell, Column("time", Holds.TIME), DateOrder.MONTH_FIRST)
    assert time_ns == parse_time("2024-02-25T18:30")
