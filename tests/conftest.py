import os

import pytest
from hypothesis import settings as hypothesis_settings
from threadpoolctl import threadpool_limits

from cqdash import settings
from cqdash.service.jobs import Service

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_folders(tmp_path_factory):
    """No test sees the user's settings, cache or uploads."""
    for name in [name for name in os.environ if name.startswith("CQDASH_")]:
        del os.environ[name]
    root = tmp_path_factory.mktemp("state")
    settings.override(cache_dir=root / "cache", data_dir=root / "data", workers=2)
    with threadpool_limits(1):
        yield


@pytest.fixture
def configure(monkeypatch):
    def set_settings(**values):
        for name, value in values.items():
            monkeypatch.setenv(settings.variable(name), str(value))
        settings.current.cache_clear()

    yield set_settings
    monkeypatch.undo()
    settings.current.cache_clear()


@pytest.fixture(scope="session")
def service():
    yield (running := Service(shared=False))
    running.close()
