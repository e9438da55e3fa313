from noisemon.formats.inventory import selected


def test_patterns_choose_channels_and_bare_sites():
    patterns = ["XX.*.*.BH?", "!XX.BAD.*"]
    names = ["XX.A..BHZ", "XX.A..HHZ", "XX.BAD..BHZ", "YY.A..BHZ", "XX.A.*.*", "XX.BAD.*.*"]
    assert [name for name in names if selected(name, patterns)] == ["XX.A..BHZ", "XX.A.*.*"]


def test_refusals_alone_leave_everything_else_and_case_does_not_matter():
    assert selected("XX.A..BHZ", ["!xx.b.*"])
    assert not selected("XX.B..BHZ", ["!xx.b.*"])


def test_a_sensor_in_any_band_is_chosen_by_one_band_but_not_refused_by_one():
    assert selected("XX.A..?HZ", ["XX.A..BHZ", "!XX.A..HHZ"])
    assert not selected("XX.A..?HZ", ["XX.A..BNZ"])
