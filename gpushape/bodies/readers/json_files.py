"""JSON: telling its kinds apart, and turning lists of records into tables."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from gpushape.bodies.collection import Bodies
from gpushape.bodies.readers import any_table, horizons, json_tables, mpc_json, sbdb_json
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.errors import InputError
from gpushape.tables.delimited import MAX_COLUMNS
from gpushape.tables.records import records_table

NAME = "JSON"
MAX_NESTING = 64  # real files have 5 levels
_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|$))')
# Between records there may also be comments, and the fence of text that was copied from a page.
_BETWEEN = re.compile(r"(?:[\s,]+|//.*|```\w*)*+")
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*"?|[\[\]{}]')
_CHARS_CHECKED_FOR_NESTING = 100_000
_RECORDS_THAT_GIVE_KEYS = 10_000
# Numbers stay as written, so that every format goes through the same reading of cells.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def recognises(text: str) -> bool:
    return bool(_START.match(text, _skip(text, 0)))


def read(text: str, request: Request) -> Bodies | RawRows:
    try:
        _check_nesting(text)
        return _read_records(_records(text), request)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{request.source} is damaged JSON (line {error.lineno}, column {error.colno}: "
            f"{error.msg}); fetch it again"
        ) from None
    except RecursionError:
        raise InputError(
            f"{request.source} is nested deeper than the limit of {MAX_NESTING} levels; "
            "check that this is the file you meant"
        ) from None


def _read_records(records: Iterator[Any], request: Request) -> Bodies | RawRows:
    opening = list(islice(records, _RECORDS_THAT_GIVE_KEYS))
    first = opening[0] if opening and isinstance(opening[0], dict) else {}
    every: Iterable[Any] = chain(opening, records)
    if json_tables.is_neows(first):
        request.require_sun()
        opening = list(json_tables.neows_records(every))
        if not any("eccentricity" in record for record in opening):
            raise InputError(
                f"{request.source} is a NeoWs reply with no orbital_data; ask for a look-up, a "
                "page of browse, or a feed with detailed=true"
            )
        return _read_flat(opening, opening, request)
    if len(opening) == 1 and (table := json_tables.table_in(first, request.source)) is not None:
        return any_table.from_table(table, request)
    if isinstance(first.get("result"), str):
        request.notes["format"] = horizons.NAME
        return horizons.read("\n".join(str(r.get("result")) for r in every if r), request)
    if "fields" in first:
        return sbdb_json.read_query(every, request)
    if "orbit" in first or ("object" in first and isinstance(first["object"], dict)):
        return sbdb_json.read_objects(list(every), request)
    if "COM" in first or "mpc_orb" in first:
        return mpc_json.read_orbits(every, request)
    if {"Principal_desig", "Year_of_perihelion"} & first.keys():
        request.notes["format"] = "MPC JSON: au, degrees, TT, J2000 ecliptic"
        return mpc_json.read_list(every, "Year_of_perihelion" in first, request)
    if said := first.get("message") or first.get("error"):
        raise InputError(
            f"{request.source} is a reply with no orbit; it says {str(said)[:200]!r}. "
            "Mend the query and fetch it again"
        )
    if "count" in first:
        raise InputError(f"{request.source} has only a count; ask the SBDB query for `fields`")
    return _read_flat(opening, every, request)


def _read_flat(opening: list[Any], every: Iterable[Any], request: Request) -> Bodies | RawRows:
    keys = dict.fromkeys(key for record in opening if isinstance(record, dict) for key in record)
    table = records_table(request.source, list(keys)[:MAX_COLUMNS], every)
    return any_table.from_table(table, request)


def _records(text: str) -> Iterator[Any]:
    """The items of a list one at a time, so that a long one is never whole in memory.

    Anything else is one record, or several if replies were saved one after another.
    """
    at = _skip(text, 0)
    in_list = text[at] == "["
    at = _skip(text, at + in_list)
    while at < len(text) or in_list:
        if in_list and text[at : at + 1] == "]":
            at = _skip(text, at + 1)
            in_list = text[at : at + 1] == "["
            at = _skip(text, at + in_list)
            continue
        record, at = _DECODER.raw_decode(text, at)
        yield record
        at = _skip(text, at)


def _skip(text: str, at: int) -> int:
    match = _BETWEEN.match(text, at)
    return match.end() if match else at


def _check_nesting(text: str) -> None:
    """Deeper in the file, the decoder's own limit stands in for this one."""
    depth = 0
    for token in _STRING_OR_BRACKET.findall(text, 0, _CHARS_CHECKED_FOR_NESTING):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if depth > MAX_NESTING:
            raise RecursionError
