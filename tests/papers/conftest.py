import pytest

from cqdash import settings


@pytest.fixture(autouse=True, scope="package")
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CQDASH_CACHE_DIR", str(tmp_path_factory.mktemp("papers")))
        patch.setenv("CQDASH_WORKERS", "1")
        settings.current.cache_clear()
        yield
    settings.current.cache_clear()
