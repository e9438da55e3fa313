import io
import json

import numpy as np

from noisemon.formats.output import write_csv, write_json


def test_json_has_plain_numbers_and_null_for_what_is_not_finite():
    file = io.StringIO()
    write_json([{"a": np.int64(3), "b": np.float32("nan")}, {"a": np.inf}], file)
    assert json.loads(file.getvalue()) == [{"a": 3, "b": None}, {"a": None}]


def test_csv_disarms_formulas_but_not_negative_numbers():
    file = io.StringIO()
    write_csv([{"a": "=1+1", "b": -2, "c": True, "d": np.nan}], "abcde", file)
    assert file.getvalue() == "a,b,c,d,e\n'=1+1,-2,true,,\n"
