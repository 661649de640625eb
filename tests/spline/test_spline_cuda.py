"""The spline kernel's options on the CUDA path. tests/cuda checks what all kernels share."""

import dataclasses

import numpy as np
import pytest

from cuda_support import cases
from gpushape.backends import open_backend
from gpushape.backends.batch import Rows
from gpushape.costing.node_sets import run_model
from gpushape.kernels.models import Model
from gpushape.kernels.spline.options import Spline

pytestmark = pytest.mark.filterwarnings("error::gpushape.errors.GpushapeWarning")
SEGMENTS = (4, 3, 3, 2, 1, 4)


@pytest.mark.parametrize("options", [{"node_sets": 12, "keep_sets": True}, {"given": True}])
def test_given_and_generated_sets_agree_with_cpu(cuda, options):
    model = Model("spline", spline=Spline(SEGMENTS, keep_nodes=True, **options))
    offsets = np.random.default_rng(5).normal(0, 0.01, (6, model.spline.nodes))
    batch = dataclasses.replace(cases.grid(1, 2, 3), extra=Rows(offsets, (0, 3, 1)))
    found, expected = (run_model(b, model, batch) for b in (cuda.backend(), open_backend("cpu")))
    assert (expected["revs"] >= 0).mean() > 0.3
    np.testing.assert_allclose(found.pop("node_offsets"), expected.pop("node_offsets"), atol=1e-8)
    cases.assert_agree(found, expected, 1e-6)
