import numpy as np
import pytest

from flown_tours import body_state


@pytest.fixture(scope="session")
def clump():
    """150 made-up asteroids that travel together, as rows for `body_state`, by name."""
    rng = np.random.default_rng(5)
    a, e, i, node, peri = rng.uniform((2.4, 0, 0, 0, 0), (2.6, 0.06, 2, 360, 360), (150, 5)).T
    mean = (rng.uniform(0, 25, 150) - node - peri) % 360
    rows = np.column_stack([np.full(150, 62000), a, e, i, node, peri, mean])
    return {f"R{number}": row for number, row in enumerate(rows)}


@pytest.fixture(scope="session")
def place(clump):
    return lambda name, mjd: body_state(clump[name], mjd)


@pytest.fixture(scope="session")
def probe(clump, tmp_path_factory):
    """Arguments of `tour`. Every tenth body of the catalog has much ore."""
    path = tmp_path_factory.mktemp("clump") / "clump.csv"
    lines = [
        ",".join(map(str, [name, *row, 20 if number % 10 == 5 else 1, "rock"]))
        for number, (name, row) in enumerate(clump.items())
    ]
    path.write_text("\n".join(["name,epoch_mjd,a,e,i,om,w,ma,ore,sort", *lines]), "utf-8")
    craft = {"mass_kg": 1500, "dry_mass_kg": 1100, "thrust_n": 0.3, "isp_s": 3000}
    times = {"depart": 62000, "max_tof_days": 900}
    return {"origin": "R0", "catalog": path, **times, **craft, "beam": 32, "top": 1}
