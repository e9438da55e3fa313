import pytest

from tests.daemons.processes import Launcher


@pytest.fixture(scope="session")
def launcher():
    with Launcher() as started:
        yield started
