"""Astropy's ECSV: a table under comments that give each column's unit, in YAML."""

import re
from collections.abc import Callable
from dataclasses import replace

from gpushape.astro.counts import count_to_mjd
from gpushape.errors import InputError
from gpushape.tables.table import TEXT, Table
from gpushape.tables.units import with_unit

_ENTRY = re.compile(r"^- ", re.MULTILINE)
_SECTION = re.compile(r"^(?=[a-z]+:)", re.MULTILINE)
# A column of astropy's `Time` keeps its format and scale apart, among the table's own settings.
_SERIALIZED = re.compile(r"^(?:- | +)__serialized_columns__:\n((?: {3,}.*\n?)*)", re.MULTILINE)
_TIME_FORMATS = {"mjd": "mjd", "jd": "jd", "decimalyear": "year", "unix": "unix"}
_WRITTEN_TIMES = ("iso", "isot", "fits", "yday", "datetime", "datetime64", "jyear_str")


def starts_ecsv(text: str) -> bool:
    return text.lstrip().startswith("# %ECSV")


def with_declarations(table: Table, matters: Callable[[str], bool]) -> Table:
    """The table with units in the titles that matter, and only its `meta` above the header."""
    yaml = "\n".join(line.strip().removeprefix("#")[1:] for line in table.title.splitlines())
    sections = {part.split(":")[0]: part for part in _SECTION.split(yaml)}
    units = {
        _field("name", entry): _field("unit", entry)
        for entry in _ENTRY.split(sections.get("datatype", ""))
    }
    meta = sections.get("meta", "")
    if serialized := _SERIALIZED.search(meta):
        meta = meta.replace(serialized[0], "")
        indent = len(serialized[1]) - len(serialized[1].lstrip())
        for entry in re.split(rf"^ {{{indent}}}(?=\S)", serialized[1], flags=re.MULTILINE):
            if _field("__class__", entry).endswith(".Time"):
                name, form = entry.split(":")[0].strip("'\""), _field("format", entry)
                if {f"{name}.jd1", f"{name}.jd2"} <= set(table.header):
                    table, form = _with_whole_time(table, name), "mjd"
                kind = "" if form in _WRITTEN_TIMES else _TIME_FORMATS.get(form, form)
                units[name] = f"{kind} {_field('scale', entry)}"
    if stray := [t for t in table.header if matters(t) and t not in units]:
        raise InputError(
            f"{table.source} does not declare the column {stray[0]!r}, so its unit is unknown; "
            "give it the same name in the header and in the comments above"
        )
    header = [with_unit(t, units.get(t, "")) if matters(t) else t for t in table.header]
    return replace(table, header=header, title=meta.removeprefix("meta:"))


def _with_whole_time(table: Table, name: str) -> Table:
    """An MJD in place of the two parts of a JD."""
    first, second = (table.header.index(f"{name}.jd{part}") for part in (1, 2))
    mjd = count_to_mjd(table.numbers(first), "jd") + table.numbers(second)
    return table.with_column(first, name, mjd.astype(TEXT))


def _field(key: str, entry: str) -> str:
    match = re.search(
        rf"""(?:^|[{{,])\s*{key}: +(?:'([^']*)'|"([^"]*)"|([^,}}\n]*))""", entry, re.M
    )
    return "".join(filter(None, match.groups())).strip() if match else ""
