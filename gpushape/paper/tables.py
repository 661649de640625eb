"""`paper_table`: any of the tables, by its number."""

from typing import Any

from gpushape.errors import InputError
from gpushape.interrupts import noticing_interrupts
from gpushape.mission import values
from gpushape.paper import convergence, missions, shapes

TITLES = {
    2: "the rapid shape between two eccentric orbits",
    3: "splines under a thrust limit of 0.6 N, for the 16-year transfer",
    5: "epochs for Dionysus, by particle swarm",
    6: "optima for Dionysus",
    7: "convergence of the indirect method",
    8: "the sample return from two asteroids",
}
RUNS, MOST_RUNS = 100, 100_000


def paper_table(number: int, *, runs: int = RUNS, seed: int = 0) -> list[dict[str, Any]]:
    """A table of Wu and others (arXiv:2201.00101), computed afresh, as a dict a row.

    A key that starts with `paper_` or `zeng_` holds a printed figure, and None means no value.
    `runs` is the number of tries in Table 7, and `seed` draws them and Table 5's swarms.
    """
    number, runs, seed = table_number(number), *checked_draws(runs, seed)
    rows = {
        2: shapes.table2,
        3: shapes.table3,
        5: lambda: missions.table5(seed),
        6: missions.table6,
        7: lambda: convergence.table7(runs, seed),
        8: missions.table8,
    }[number]
    with noticing_interrupts():
        return list(rows())


def table_number(value: Any) -> int:
    """The number of a table that has results."""
    if str(value).strip() not in map(str, TITLES):
        raise InputError(
            f"There is no table {value!r} to compute; give one of {', '.join(map(str, TITLES))}. "
            "Tables 1 and 4 are the paper's inputs."
        )
    return int(value)


def checked_draws(runs: Any = RUNS, seed: Any = 0) -> tuple[int, int]:
    """The number of runs and the seed."""
    if not 1 <= (runs := values.whole(runs, "--runs")) <= MOST_RUNS:
        raise InputError(f"--runs is {runs}; give 1 to {MOST_RUNS:,}.")
    return runs, values.whole(seed, "--seed")
