"""A throttle table and a launcher's curve reach the device."""

import dataclasses

import numpy as np

from cuda_support import cases
from cuda_support.cases import TOLERANCE, assert_agree, on_cpu
from gpushape import Spacecraft
from gpushape.backends.batch import Rows, setup_rows
from gpushape.kernels.models import Model
from gpushape.mission.hardware.packing import packed
from truth import MU


def test_they_agree_with_cpu(cuda):
    craft = Spacecraft(thruster="NEXT-C", power_kw=10, launcher="Falcon-9-ASDS")
    tables = Rows(packed(craft.throttle, craft.launch_curve)[None])
    setup = Rows(setup_rows(mu_km3_s2=MU, **craft.numbers))
    batch = dataclasses.replace(cases.transfer_list(20), setup=setup, extra=tables)
    kernel = Model("fuel").kernel
    expected = on_cpu(kernel, batch)
    assert np.nanmin(expected["launch_mass_kg"]) < 0.99 * craft.mass_kg
    assert_agree(cuda.backend().run_kernel(kernel, batch), expected, TOLERANCE["float64"])
