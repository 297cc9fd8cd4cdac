import pytest
from command import U, Y, identify, log


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """The folder of results for the first 400 samples."""
    out = tmp_path_factory.mktemp("first")
    assert identify(log(out / "log.csv", U[:400], Y[:400]), out, "--compare") == 0
    return out
