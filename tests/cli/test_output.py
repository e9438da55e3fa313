import json

from noisemon.cli.options import Format
from noisemon.cli.output import print_rows

ROWS = [{"station": "XX.A\x1b", "bytes": 12345678.9, "snr": float("nan"), "evidence": [1, 2]}]


def test_a_table_is_aligned_and_cannot_steer_the_terminal(capsys):
    print_rows(ROWS, ["station", "bytes", "snr", "evidence"], Format.TABLE)
    assert capsys.readouterr().out.splitlines() == [
        "station  bytes     snr  evidence",
        "XX.A     12345679  -    (2 items)",
    ]


def test_json_has_the_columns_that_were_asked_for(capsys):
    print_rows(ROWS, ["snr", "absent"], Format.JSON)
    assert json.loads(capsys.readouterr().out) == [{"snr": None, "absent": None}]


def test_an_empty_table_says_so(capsys):
    print_rows([], ["station"], Format.TABLE)
    assert capsys.readouterr().out == "(no rows)\n"
