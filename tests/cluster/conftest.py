import numpy as np
import pytest

from gpushape.running.cluster.engine import ClusterEngine


@pytest.fixture
def small_blocks(monkeypatch):
    """So that a small scan has many, and something can happen between them."""
    monkeypatch.setattr(ClusterEngine, "_block_size", lambda *_: 50)


@pytest.fixture(scope="session")
def assert_same():
    def check(result, expected):
        assert result.complete
        found = result.read().columns
        for name, values in expected.read().columns.items():
            np.testing.assert_array_equal(found[name], values, err_msg=name)

    return check
