import pytest
from support_opencv import write_problem


@pytest.fixture(scope="session")
def problem(tmp_path_factory):
    return write_problem(tmp_path_factory.mktemp("rings"))
