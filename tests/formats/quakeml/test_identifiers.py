import re

from noisemon.formats.quakeml.identifiers import file_stem, valid_id


def test_file_names_are_plain_and_distinct():
    ids = ["../../etc/x", "/etc/x", "smi:a/x", "smi:b/x", "..", "é" * 255, "x" * 255, "-rf"]
    stems = {file_stem(each) for each in ids}
    assert len(stems) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]{1,60}", stem) for stem in stems)


def test_only_an_id_that_cannot_be_a_uri_is_replaced():
    assert valid_id(" smi:local/a ") == "smi:local/a"
    assert valid_id("a1") == "smi:local/a1"
    assert valid_id("a b").startswith("smi:local/a-b-")
