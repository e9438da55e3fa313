import pytest
from sqlite_utils import Migrations

from noisemon.errors import InputError, NoisemonError
from noisemon.store.catalogue import FORMAT_VERSION, Catalogue, define, refuse_if_newer
from noisemon.store.state import State

MIGRATIONS = Migrations("numbers")


@MIGRATIONS()
def initial(db):
    define(db, "create table numbers (number integer)")


def numbers(db):
    return db.column("select number from numbers")


@pytest.fixture(params=[False, True], ids=["plain", "fair"])
def db(tmp_path, request):
    return Catalogue(tmp_path / "numbers.db", MIGRATIONS, fair=request.param)


def test_a_reader_sees_a_transaction_only_once_it_is_whole(db):
    reader = Catalogue(db.path, MIGRATIONS)
    with db.writing():
        db.run_many("insert into numbers values (?)", [(1,), (2,)])
        assert numbers(reader) == []
    assert numbers(reader) == [1, 2]


def test_an_interrupt_undoes_the_transaction(db):
    with pytest.raises(KeyboardInterrupt), db.writing():
        db.run("insert into numbers values (1)")
        raise KeyboardInterrupt
    assert numbers(db) == []


def test_a_failed_inner_transaction_spares_the_outer(db):
    with db.writing():
        db.run("insert into numbers values (1)")
        with pytest.raises(ValueError), db.writing():
            db.run("insert into numbers values (2)")
            raise ValueError
    assert numbers(db) == [1]


def test_a_newer_format_is_refused(db):
    db.run(f"pragma user_version = {FORMAT_VERSION + 1}")
    db.close()
    with pytest.raises(InputError, match="upgrade noisemon"):
        refuse_if_newer(db.path)
    with pytest.raises(InputError, match="upgrade noisemon"):
        Catalogue(db.path, MIGRATIONS)


def test_damage_is_reported_by_whoever_opens_the_database(tmp_path):
    path = tmp_path / "ruined.db"
    path.write_bytes(b"ruined" * 999)
    refuse_if_newer(path)
    with pytest.raises(NoisemonError, match="noisemon verify"):
        Catalogue(path, MIGRATIONS)


def test_a_state_that_is_forgotten_has_its_default_again(db):
    count = State("count", int, 0)
    db.remember(count, 3)
    db.forget(count)
    assert db.recall(count) == 0
