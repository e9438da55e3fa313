import pytest

from noisemon.errors import InputError
from noisemon.formats.xml import MAX_DEPTH, clean_xml


def test_a_declared_encoding_becomes_utf_8():
    content = '<?xml version="1.0" encoding="koi8-r"?><a>Обнинск</a>'.encode("koi8-r")
    assert clean_xml(content, "file").read().decode() == "<a>Обнинск</a>"


def test_errors_give_the_line_in_the_file():
    with pytest.raises(InputError, match=r"file: not well-formed XML.*line 3"):
        clean_xml(b'\n<?xml version="1.0"?>\n<a></b>', "file")


def test_nesting_is_taken_up_to_the_limit():
    deepest = b"<a>" * MAX_DEPTH + b"</a>" * MAX_DEPTH
    assert clean_xml(deepest, "file").read() == deepest
    with pytest.raises(InputError, match="nested more than 64"):
        clean_xml(b"<a>" + deepest + b"</a>", "file")
