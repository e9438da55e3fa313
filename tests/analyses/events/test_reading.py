from noisemon.analyses.events.reading import note_problems, read_file, read_paths
from noisemon.analyses.events.tables import PROBLEMS
from noisemon.simulate.earthquake import quakeml
from tests.analyses.events.world import PLAIN


def test_an_unreadable_event_does_not_stop_the_next(tmp_path):
    path = tmp_path / "a.xml"
    path.write_bytes(quakeml('<event publicID="smi:local/bad"/>', PLAIN.element("smi:local/good")))
    (event,), (problem,) = read_file(path, "the file")
    assert event.entry.event_id == "smi:local/good"
    assert problem.startswith("the file: event 'smi:local/bad'")


def test_a_folder_is_read_in_order_without_its_hidden_files_and_subfolders(tmp_path):
    (tmp_path / "deeper").mkdir()
    for name in ("b", "a", ".hidden", "deeper/c"):
        (tmp_path / name).write_bytes(quakeml(PLAIN.element(f"smi:local/{name}")))
    events, problems = read_paths([tmp_path])
    assert [event.entry.event_id for event in events] == ["smi:local/a", "smi:local/b"]
    assert not problems


def test_a_file_name_that_is_not_utf8_can_be_noted(project):
    note_problems(project, b"caf\xe9.xml".decode(errors="surrogateescape"), ["it is empty"])
    assert project.table(PROBLEMS).values("source") == ["caf?.xml"]
