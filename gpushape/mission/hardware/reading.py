"""Users' files of thrusters and launchers."""

import itertools
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpushape.astro import rocket
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission.hardware.curve import RowError, counted
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import EFFICIENCIES, Thruster, efficiency
from gpushape.mission.hardware.titles import columns_of, read_title
from gpushape.tables import Table, header_key, read_table

# Where a title names no unit, the one reading is taken that makes a real engine of the table.
_GUESSES = {"power": (1.0, 1e-3), "thrust": (1.0, 1e3), "flow": (1e-6, 1e-3, 1.0)}
_REAL_TOP_POWER_KW = (0.02, 200.0)
_REAL_ISP_S = (100.0, 30_000.0)
_LEAST_LAUNCH_KG = 100.0  # a greatest mass under this, with no unit, may be in tonnes
_FLOW_AGREEMENT = 0.05
_WITH_UNIT = re.compile(r"(.*[0-9]) ?(?P<unit>[a-zA-Zµμ]+(?:[²2]?/[a-z]+[²2]?)?)")
_WHOLE = re.compile(r"[0-9]+|[1-9][0-9]?[.,][0-9]{3}")


def read_thruster(path: str, name: str | None = None) -> Thruster:
    """The table in a file, or the one of this name if it has several."""
    table, name = _curve(path, name, ("power", "thrust", "isp", "flow"), ("thruster", "engine"))
    pace = "isp" if columns_of(table.header, "isp", path) else "flow"
    choices = [_readings(table, measure) for measure in ("power", "thrust", pace)]
    with np.errstate(all="ignore"):
        readings = [
            (power, thrust, third if pace == "isp" else rocket.isp_s(1e-3 * thrust, third))
            for power, thrust, third in itertools.product(*choices)
        ]
        real = [reading for reading in readings if _is_real(*reading)]
    if len(readings) > 1 and len(real) != 1:
        raise InputError(
            f"{path} does not say its units, and {'several' if real else 'none of those tried'} "
            "make an engine of it; name them in the titles, as in power_kw, thrust_mn and isp_s "
            "or flow_mg_s."
        )
    power, thrust, isp = (real or readings)[0]
    running = (thrust != 0) | (power != 0) if (thrust > 0).any() else np.ones(len(table), bool)
    with _naming_lines(table, running):
        thruster = Thruster(power[running], thrust[running], isp[running], name)
    if pace == "isp" and columns_of(table.header, "flow", path):
        _compare_flow(table, thrust, isp, running)
    return thruster


def read_launcher(path: str, name: str | None = None) -> Launcher:
    """The curve in a file, or the one of this name if it has several."""
    table, name = _curve(path, name, ("c3", "vinf", "mass"), ("launcher", "vehicle", "rocket"))
    by_speed = not columns_of(table.header, "c3", path) and columns_of(table.header, "vinf", path)
    (first,), (mass,) = _readings(table, "vinf" if by_speed else "c3"), _readings(table, "mass")
    if columns_of(table.header, "mass", path)[0].size is None and 0 < max(mass) < _LEAST_LAUNCH_KG:
        raise InputError(
            f"{path}: a greatest mass of {max(mass):g} may be in tonnes; call the column mass_t "
            "or mass_kg."
        )
    with _naming_lines(table, np.ones(len(table), bool)):
        return Launcher(first * abs(first) if by_speed else first, mass, name)


def _curve(
    path: str, name: str | None, measures: tuple[str, ...], titles: tuple[str, ...]
) -> tuple[Table, str]:
    """The rows of one curve, and its name."""

    def is_header(cells: list[str]) -> bool:
        return len({named[0] for cell in cells if (named := read_title(cell))} & {*measures}) > 1

    table = read_table(path, is_header)
    table.check_whole()
    if not len(table):
        raise InputError(f"{path} has a header but no rows.")
    table = _without_units_in_cells(table)
    column = table.find(*titles, *(f"{title}_name" for title in titles), "name")
    # A spreadsheet may name a curve on its first row alone.
    names = [] if column is None else table.text(column)
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    distinct = list(dict.fromkeys(names))
    if name is None and len(distinct) in (0, len(table)) and len(distinct) != 1:
        return table, Path(path).stem  # any names are those of the rows, such as throttle levels
    chosen = [each for each in distinct if name is None or header_key(each) == header_key(name)]
    if len(chosen) != 1:
        has = f"holds {', '.join(distinct)}" if distinct else "names no curves"
        remedy = f"choose one, as in {path}:{distinct[0]}" if distinct else "give its path alone"
        raise InputError(f"{path} {has}; {remedy}.")
    rows = np.array(names) == chosen[0]
    table = replace(table, cells=table.cells[rows], lines=table.lines[rows])
    return table, chosen[0] or Path(path).stem


def _without_units_in_cells(table: Table) -> Table:
    """A unit that follows every number of a column moves to its title, if the two agree."""
    for position, title in enumerate(table.header):
        cells = [_WITH_UNIT.fullmatch(cell) for cell in table.text(position)]
        units = {cell["unit"] for cell in cells if cell}
        if all(cells) and len(units) == 1 and (named := read_title(title)):
            said = read_title(new := f"{named[0]} ({units.pop()})")
            if said and named[1] in ("", said[1]):
                table = table.with_column(position, new, np.array([c[1] for c in cells if c]))
    return table


def _readings(table: Table, measure: str) -> list[np.ndarray]:
    """A column in our unit; several ways, if its unit is not named and might be another."""
    columns = columns_of(table.header, measure, table.source)
    if not columns:
        wanted = {"flow": "isp_s or flow_mg_s", "c3": "c3_km2_s2"}.get(measure, measure)
        raise InputError(f"{table.source} has no column of {wanted}; add one, or rename it.")
    sizes = {column.size for column in columns}
    if len(sizes) < len(columns):  # the same measure in two units is no conflict
        table.only([column.position for column in columns])
    position, size = columns[0]
    cells = table.text(position)
    # No Isp is 3 s and no launch 3 kg, so there a mark before three digits parts thousands.
    is_large = measure == "isp" or (measure == "mass" and size == 1)
    if is_large and all(map(_WHOLE.fullmatch, cells)):
        values = np.array([float(re.sub("[.,]", "", cell)) for cell in cells])
    else:
        values = table.numbers(position)
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        if any(number != 0 for number in _numbers_of(table, row)):  # not a row for "off"
            cell = cells[row][:40]
            raise InputError(
                f"{table.source}, line {table.lines[row]}: {table.header[position]} is {cell!r}; "
                "give a number."
            )
    return [values * each for each in (_GUESSES.get(measure, (1.0,)) if size is None else (size,))]


def _numbers_of(table: Table, row: int) -> list[float]:
    """A row's power and thrust, or 1 for a table that has neither."""
    columns = (columns_of(table.header, measure, table.source) for measure in ("power", "thrust"))
    return [table.numbers(found[0].position)[row] for found in columns if found] or [1.0]


def _is_real(power: np.ndarray, thrust: np.ndarray, isp: np.ndarray) -> bool:
    """Judged by the row of most power, so that a slip in another is reported as one."""
    top = int(power.argmax())
    tests = (
        (power[top], _REAL_TOP_POWER_KW),
        (isp[top], _REAL_ISP_S),
        (efficiency(power, thrust, isp)[top], EFFICIENCIES),
    )
    return all(low <= value <= high for value, (low, high) in tests)


def _compare_flow(table: Table, thrust: np.ndarray, isp: np.ndarray, running: np.ndarray) -> None:
    implied = rocket.flow_kg_s(1e-3 * thrust[running], isp[running])
    errors = [abs(flow[running] / implied - 1) for flow in _readings(table, "flow")]
    error = min(errors, key=np.median)
    if error.max() > _FLOW_AGREEMENT:
        warnings.warn(
            f"{table.source}, line {table.lines[running][error.argmax()]}: the flow is "
            f"{error.max():.0%} off what the thrust and the Isp imply. The Isp is used.",
            GpushapeWarning,
            stacklevel=2,
        )


@contextmanager
def _naming_lines(table: Table, used: np.ndarray) -> Iterator[None]:
    try:
        yield
    except RowError as error:
        lines = counted("line", table.lines[used][error.rows].tolist())
        raise InputError(f"{table.source}, {lines}: {error.reason}") from None
