from noisemon.analyses.events.folder import subfolder, write_whole
from tests.analyses.events.world import with_settings


def test_the_folder_may_lie_outside_the_project(project, tmp_path):
    assert subfolder(project, "inbox") == project.root / "events" / "inbox"
    elsewhere = with_settings(project, "events", folder=str(tmp_path))
    assert subfolder(elsewhere, "inbox") == tmp_path / "inbox"


def test_a_reader_of_the_old_file_is_not_disturbed_and_nothing_is_left_over(tmp_path):
    path = tmp_path / "new" / "a.xml"
    write_whole(path, b"first")
    with path.open("rb") as reader:
        write_whole(path, b"second")
        assert reader.read() == b"first"
    assert path.read_bytes() == b"second"
    assert list(path.parent.iterdir()) == [path]
