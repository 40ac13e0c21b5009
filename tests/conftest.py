import compileall
import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits
from typer.testing import CliRunner

from nhedge.cli.app import app

gc.set_threshold(200_000)  # as the command line does
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    max_examples=60,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """As installing would. Under PYTHONDONTWRITEBYTECODE, every child process would compile it."""
    compileall.compile_dir(Path(__file__).parents[1] / "nhedge", quiet=2)


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The tests already run on every core."""
    threadpool_limits(1)


def folder_named_by(variable):
    if not os.environ.get(variable):
        pytest.skip(f"set {variable} to test on real files")
    return Path(os.environ[variable]).resolve()


@pytest.fixture(scope="session")
def hmd():
    return folder_named_by("NHEDGE_HMD_DIR")


@pytest.fixture(scope="session")
def published():
    return folder_named_by("NHEDGE_PUBLISHED_DIR")


@pytest.fixture(scope="session")
def faults():
    return folder_named_by("NHEDGE_FAULTS_DIR")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NHEDGE_DEBUG", "1")
    monkeypatch.setenv("NSLOTS", "1")  # a CPU for each test, unless it gives --workers

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
