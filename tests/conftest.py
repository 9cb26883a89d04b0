import os
import shutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the service does

import pytest
from hypothesis import HealthCheck, settings

from tests.harness import Service

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """`fdcell serve` with its default settings and two worker processes."""
    with Service(tmp_path_factory.mktemp("service"), "--workers", 2) as running:
        yield running


@pytest.fixture
def client(service):
    return service.client


@pytest.fixture(scope="session")
def find_program():
    """Finds a program on PATH. Without it a test is skipped, except in CI, which installs it."""

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
        return path

    return find
