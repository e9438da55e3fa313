import pytest

from tests.alerts.support import project_with, webhook


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


@pytest.fixture
def project(tmp_path, hook):
    return project_with(tmp_path, webhooks=[hook.url], name="Test net")
