import warnings
from pathlib import Path

import pytest

from gpushape.bodies import read_catalog
from gpushape.errors import GpushapeWarning


@pytest.fixture(scope="session")
def catalogs():
    """Real files, which are kept beside the repository because of their licences."""
    folder = Path(__file__).resolve().parents[3] / "shared" / "catalogs"
    if not folder.is_dir():
        pytest.skip("the real catalogs are absent")
    return folder


@pytest.fixture(scope="session")
def real(catalogs):
    def read(name, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GpushapeWarning)
            return read_catalog(catalogs / name, **options)

    return read


@pytest.fixture
def read(tmp_path):
    """Reads text as a catalog, from a file whose name tells nothing."""

    def read(text, **options):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return read_catalog(tmp_path / "file", **options)

    return read
