"""JSON that holds a table in one object: as pandas writes it, or as NASA's NeoWs replies."""

from collections.abc import Iterable, Iterator
from typing import Any

from gpushape.bodies.readers import headers
from gpushape.bodies.readers.preamble import topic_of
from gpushape.tables import Table
from gpushape.tables.delimited import MAX_COLUMNS
from gpushape.tables.records import cell_text, dig, listed, records_table


def table_in(whole: dict[str, Any], source: str) -> Table | None:
    """The table, if the object is one of pandas' layouts or wraps a list of records."""
    keys, parts = list(whole), list(whole.values())
    if isinstance(whole.get("columns"), list) and isinstance(whole.get("data"), list):  # split
        titles, index = [cell_text(title) for title in whole["columns"]], listed(whole.get("index"))
        rows = [dict(zip(titles, listed(row), strict=False)) for row in whole["data"]]
        return _table(source, rows, index)
    if parts and headers.is_element_header(keys[:MAX_COLUMNS]):  # an object or a list a column
        if all(isinstance(part, dict) for part in parts):
            index = list(dict.fromkeys(label for part in parts for label in part))
            return _table(source, [{k: whole[k].get(at) for k in keys} for at in index], index)
        lists = {key: part for key, part in whole.items() if isinstance(part, list)}
        if headers.is_element_header(list(lists)) and len(set(map(len, lists.values()))) == 1:
            rows = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
            return _table(source, rows, [], whole)
        return None
    if parts and all(map(_is_orbit, parts[:10])):  # an object a row
        return _table(source, parts, keys)
    wrapped = [part for part in parts if listed(part) and _is_orbit(part[0])]
    return _table(source, wrapped[0], [], whole) if len(wrapped) == 1 else None


def is_neows(record: dict[str, Any]) -> bool:
    return bool({"orbital_data", "near_earth_objects", "neo_reference_id"} & record.keys())


def neows_records(replies: Iterable[Any]) -> Iterator[dict[str, Any]]:
    """Look-ups, pages and feeds, as flat records. A feed lists a body once for each day."""
    seen = set()
    for reply in replies:
        found = dig(reply, "near_earth_objects")
        by_day = found.values() if isinstance(found, dict) else [found]
        for body in [reply] if found is None else (b for day in by_day for b in listed(day)):
            orbit, label = dig(body, "orbital_data"), cell_text(dig(body, "id"))
            if not label or label not in seen:
                seen.add(label)
                yield {
                    "full_name": dig(body, "name"),
                    "spkid": dig(body, "neo_reference_id"),
                    "H": dig(body, "absolute_magnitude_h"),
                    "pha": dig(body, "is_potentially_hazardous_asteroid"),
                    "class": dig(orbit, "orbit_class", "orbit_class_type"),
                    **(orbit if isinstance(orbit, dict) else {}),
                }


def _is_orbit(record: Any) -> bool:
    return isinstance(record, dict) and headers.is_element_header(list(record)[:MAX_COLUMNS])


def _table(
    source: str, rows: list[Any], index: list[Any], around: dict[str, Any] | None = None
) -> Table:
    """An index of text names the rows. What stands `around` them may give units or a frame."""
    keys = list(dict.fromkeys(key for row in rows if isinstance(row, dict) for key in row))
    labels = [cell_text(label) for label in index]
    is_count = labels == [str(number) for number in range(len(labels))]
    if len(labels) == len(rows) and not is_count and not any(map(headers.identifier_of, keys)):
        keys = ["name", *keys]
        rows = [
            {"name": label, **row} if isinstance(row, dict) else row
            for label, row in zip(labels, rows, strict=True)
        ]
    return records_table(source, keys[:MAX_COLUMNS], rows, "\n".join(_settings(around or {})))


def _settings(around: dict[str, Any]) -> Iterator[str]:
    for key, value in around.items():
        if topic_of(key):
            words = value.values() if isinstance(value, dict) else listed(value) or [value]
            yield f"{key}: {', '.join(map(cell_text, words))}"
        elif isinstance(value, dict):
            yield from _settings(value)
