from noisemon.views.parameters import lengths, station_link


def test_the_length_nearest_to_a_day_comes_first():
    assert list(lengths([10_800, 864_000, 21_600, 21_600])) == ["21600", "10800", "864000"]
    assert lengths([]) == {}


def test_an_odd_code_cannot_break_a_link():
    assert station_link("XX.A&B") == "station?station=XX.A%26B"
