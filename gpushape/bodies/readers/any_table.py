"""Delimited text, which is what a file is taken for when no other reader knows it."""

from gpushape.bodies.collection import Bodies
from gpushape.bodies.readers import element_table, element_tracks, gtoc, headers, state_table
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.errors import InputError
from gpushape.tables import Table, ecsv, parse_table
from gpushape.tables.delimited import NoHeaderError
from gpushape.tables.text import first_lines

NAME = "table"
# With the fewest, a table that lacks most elements is still told which.
_KNOWN_TITLES = (6, 4, 2)


def recognises(opening: list[str]) -> bool:
    """ECSV, whose comments and spaces another reader might take for its own."""
    return bool(opening) and ecsv.starts_ecsv("\n".join(opening[:5]))


def read(text: str, request: Request) -> Bodies | RawRows:
    opening = first_lines(text, request.source)
    if gtoc.looks_headerless(opening) and not any(map(_names_elements, opening)):
        raise InputError(
            f"{request.source} has no header, and such lists differ in whether the node or the "
            "argument of periapsis comes first. Which is it here? Add a first line that names "
            "the columns, such as 'id epoch a e i node peri ma' (GTOC 4 and 12) or "
            "'epoch a e i peri node ma name' (GTOC 5)"
        )
    for least in _KNOWN_TITLES:
        try:
            table = parse_table(text, request.source, headers.having_at_least(least))
        except NoHeaderError:
            continue
        if least > _KNOWN_TITLES[-1] or table.delimiter != " ":
            return from_table(table, request)
    start = next((line.strip() for line in opening if line.strip()), "")
    what = f"in no known format (it starts {start[:60]!r})" if start else "empty"
    raise NoHeaderError(
        f"{request.source} is {what}; give an SBDB, MPC, Horizons, OEF, CCSDS or GTOC file, an SPK "
        "kernel, or a table with the header name,epoch,a,e,i,om,w,ma"
    )


def from_table(table: Table, request: Request) -> Bodies | RawRows:
    """A table of elements or of states."""
    if ecsv.starts_ecsv(table.title):
        table = ecsv.with_declarations(table, headers.is_quantity)
    if state_table.has_states(table.header):
        return state_table.from_table(table, request)
    rows = element_table.table_rows(table, request)
    return (
        element_tracks.from_rows(rows, request)
        if element_tracks.is_ephemeris(table.header)
        else rows
    )


def _names_elements(line: str) -> bool:
    return headers.is_element_header(line[:2000].replace(",", " ").replace(";", " ").split())
