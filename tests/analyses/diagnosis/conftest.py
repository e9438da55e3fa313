import pytest

from tests.analyses.diagnosis.support import empty_project


@pytest.fixture
def project(tmp_path):
    return empty_project(tmp_path)
