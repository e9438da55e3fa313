from noisemon.store.database_files import copy_database, integrity_problem, sum_files_named_in
from tests.store.planted import MARCH, new_stacker, put, put_days


def test_only_a_damaged_database_has_a_problem(tmp_path):
    (tmp_path / "ruined.db").write_bytes(b"ruined" * 999)
    assert integrity_problem(tmp_path / "ruined.db") == "file is not a database"
    assert integrity_problem(new_stacker(tmp_path).stacks.db.path) is None


def test_a_copy_holds_what_is_committed_and_nothing_else(tmp_path):
    stacker = new_stacker(tmp_path)
    put(stacker, MARCH, 1)
    committed = {entry.file for entry in stacker.stacks.entries()}
    with stacker.files.transaction():
        stacker.files.drop("slot", MARCH)
        copy_database(stacker.stacks.db.path, tmp_path / "new" / "copy.db")
    assert set(sum_files_named_in(tmp_path / "new" / "copy.db")) == committed


def test_the_files_that_are_soonest_replaced_come_first(tmp_path):
    stacker = new_stacker(tmp_path)
    put_days(stacker, [1, 2])
    files = sum_files_named_in(stacker.stacks.db.path)
    assert {file.split("/")[0] for file in files[:2]} == {"total", "reference"}
    assert all("20240302" in file for file in files[2:4])
