import pytest

from gpushape.solve.indirect import solve_leg
from gpushape.solve.sources import read_legs
from truth import REFERENCE


@pytest.fixture(scope="package")
def mars():
    return read_legs(REFERENCE / "literature.csv").legs[0]


@pytest.fixture(scope="package")
def mars_optimum(mars):
    return solve_leg(mars)
