from pathlib import Path

import pytest

from noisemon.errors import InputError
from noisemon.text import decode, read_bytes, read_text

SITE = "Zürich, 47°N\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
def test_a_byte_order_mark_decides_and_is_dropped(encoding):
    assert decode(("\ufeff" + SITE).encode(encoding), declared="koi8-r") == SITE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "cp1252"])
def test_common_encodings_are_recognised_without_a_mark(encoding):
    assert decode(SITE.encode(encoding)) == SITE


def test_a_declared_encoding_counts_only_where_the_bytes_are_not_utf8():
    assert decode("Обнинск".encode("koi8-r"), declared="koi8-r") == "Обнинск"
    assert decode("Обнинск".encode(), declared="koi8-r") == "Обнинск"


@pytest.mark.parametrize("declared", ["UTF-16", "no-such-encoding"])
def test_a_wrong_declaration_is_passed_over(declared):
    assert decode("Zürich".encode("cp1252"), declared) == "Zürich"


def test_line_ends_become_lf_and_the_dos_end_mark_goes():
    assert decode(b"a\r\nb\rc\n\x1a") == "a\nb\nc\n"


def test_a_file_may_be_as_large_as_the_limit_but_no_larger(tmp_path):
    path = tmp_path / "stations.txt"
    path.write_bytes(b"abc\r\n")
    assert read_text(path, limit=5) == "abc\n"
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(path, limit=4)


def test_an_endless_file_is_read_only_up_to_the_limit():
    assert read_bytes(Path("/dev/zero"), limit=8) == bytes(8)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: No such file"):
        read_bytes(tmp_path / "absent")
