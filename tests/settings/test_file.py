import pytest

from noisemon.errors import InputError
from noisemon.settings.file import load_settings, merged, parse_assignments, render, toml_value
from tests.settings.support import accepted, refusal


def test_written_settings_read_back_the_same(tmp_path):
    settings = accepted(
        "web.token='a\"b'",
        "seedlink.start=2020-01-01T00:00:00Z",
        "pairs.list=[['XX.A', 'XX.B']]",
        "profiles.long.band_s=[5, 50]",
    )
    path = tmp_path / "noisemon.toml"
    path.write_text(render(settings))
    assert load_settings(path).model_dump() == settings.model_dump()


def test_only_what_was_given_is_written_without_a_comment_sign():
    lines = render(accepted("web.port=8750")).splitlines()
    assert "port = 8750" in lines
    assert '# host = "127.0.0.1"' in lines
    assert "# token = (not set)" in lines


def test_a_nested_value_is_written_on_one_line():
    assert toml_value({"a": [(1, 2.5), True]}) == '{"a" = [[1, 2.5], true]}'


def test_a_file_that_is_not_toml_is_named(tmp_path):
    path = tmp_path / "broken"
    path.write_text("[web")
    with pytest.raises(InputError, match="broken: not valid TOML"):
        load_settings(path)


def test_a_misspelt_key_gets_a_suggestion_only_if_one_is_close():
    assert refusal("web.prot=1") == "web.prot is not a setting (did you mean web.port?)"
    assert refusal("clok.correct=true") == "clok is not a setting (did you mean clock?)"
    assert refusal("banana=1") == "banana is not a setting"


def test_all_problems_are_reported_at_once():
    problems = refusal("clock.neighbours=0", "web.port=-1").split("; ")
    assert [problem.split(":")[0] for problem in problems] == ["clock.neighbours", "web.port"]


def test_assignments_nest_and_the_later_one_counts():
    values = parse_assignments(["web.port=1", "web.host = a=b", "web.port=2"])
    assert values == {"web": {"port": 2, "host": "a=b"}}


@pytest.mark.parametrize("assignment", ["web.port", " =1"])
def test_an_assignment_needs_a_key_and_a_value(assignment):
    with pytest.raises(InputError, match="write it as KEY=VALUE"):
        parse_assignments([assignment])


def test_merging_joins_tables_replaces_lists_and_leaves_its_inputs_alone():
    base = {"table": {"kept": 1, "list": [1]}}
    assert merged(base, {"table": {"list": [2]}}) == {"table": {"kept": 1, "list": [2]}}
    assert base == {"table": {"kept": 1, "list": [1]}}
