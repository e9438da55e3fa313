from noisemon.formats.inventory import Inventory, Problem


def test_a_channels_warning_is_filed_under_its_station_as_a_whole_sentence():
    inventory = Inventory()
    inventory.warn("XX.A.00.BH1", "has no azimuth")
    assert inventory.problems == [Problem("XX.A", "XX.A.00.BH1 has no azimuth", doubtful=True)]
