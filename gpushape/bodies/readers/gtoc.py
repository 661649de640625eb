"""GTOC's asteroid lists, and any table whose cells are parted by spaces.

Titles such as "arg. periap. (deg)" and names such as "433 Eros" have spaces of their own.
"""

import re

import numpy as np

from gpushape.bodies.readers import element_table, headers
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import RawRows
from gpushape.errors import InputError
from gpushape.tables import BrokenRow, Table
from gpushape.tables.delimited import split_words
from gpushape.tables.numbers import to_number
from gpushape.tables.table import TEXT
from gpushape.tables.text import first_lines, line_blocks

NAME = "table parted by spaces"
_ELEMENT_COUNT = 7
_LONGEST_TITLE_WORDS, _LONGEST_HEADER = 5, 2000
_TITLE_WORD = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")
_UNITS_ROW = re.compile(r"[\s#%]*(?:[(\[][^)\]]*[)\]]\s*)+")
_USUAL_UNITS = {"mjd", "jd", "au", "deg", "degrees"}
_FILLER = re.compile(r"[\s\-=]*$|\s*[#%]")


def recognises(opening: list[str]) -> bool:
    return _find_header(opening) is not None


def looks_headerless(opening: list[str]) -> bool:
    """Whether the file starts with rows of enough numbers to be elements."""
    rows = [re.split(r"[\s,;]+", line) for line in opening if not _FILLER.match(line)][:1]
    return any(_count_numbers(words) >= _ELEMENT_COUNT for words in rows)


def read(text: str, request: Request) -> RawRows:
    opening = first_lines(text, request.source)
    index = _find_header(opening)
    assert index is not None
    header = _titles(opening[index])
    named = [i for i, title in enumerate(header) if headers.identifier_of(title)]
    name = max(named, key=lambda i: "name" in header[i].lower(), default=None)
    blocks, numbers, broken = [], [], []
    for first, lines in line_blocks(text, request.source):
        rows = []
        for number, line in enumerate(lines, first):
            if number <= index + 1 or _FILLER.match(line) or line == opening[index]:
                continue
            if _UNITS_ROW.fullmatch(line):
                _check_units(line, request)
            elif len(cells := _cells(line, len(header), name)) == len(header):
                rows.append(cells)
                numbers.append(number)
            else:
                reason = f"{len(cells)} cells under a header of {len(header)}"
                broken.append(BrokenRow(number, f"{reason}: {line.strip()[:40]!r}"))
        blocks.append(np.array(rows, dtype=TEXT).reshape(-1, len(header)))
    title, line_numbers = "\n".join(opening[:index]), np.array(numbers, dtype=np.int64)
    table = Table(request.source, header, np.concatenate(blocks), line_numbers, broken, " ", title)
    return element_table.table_rows(table, request)


def _find_header(opening: list[str]) -> int | None:
    """The last line of titles above the first row, if neither has another delimiter."""
    found = None
    for index, line in enumerate(opening):
        words = split_words(line)
        if found is not None and not _FILLER.match(line) and _count_numbers(words) >= 3:
            tabbed = opening[found].strip().count("\t") >= _ELEMENT_COUNT - 1 and "\t" in line
            return None if tabbed or any(word[-1:] in ",;|" for word in words if word) else found
        if len(words) < _ELEMENT_COUNT or len(line) > _LONGEST_HEADER or re.search("[,;|]", line):
            continue
        if len(headers.classify(_titles(line)).keys() - {"x", "y", "z"}) >= _ELEMENT_COUNT - 2:
            found = index
    return None


def _titles(line: str) -> list[str]:
    """Words, joined into the longest titles that mean something."""
    words, titles = _TITLE_WORD.findall(line.lstrip("#% \t")), []
    while words:
        counts = range(min(_LONGEST_TITLE_WORDS, len(words)), 1, -1)
        count = next((n for n in counts if headers.is_long_title(" ".join(words[:n]))), 1)
        titles.append(" ".join(words[:count]).strip("'\""))
        del words[:count]
    return titles


def _cells(line: str, width: int, name: int | None) -> list[str]:
    """The row's words, with any that are over taken as the rest of the name."""
    words = split_words(line)
    if name is None or len(words) <= width:
        return words
    end = name + len(words) - width + 1
    if any("." in word and _count_numbers([word]) for word in words[name:end]):
        return words  # a stray value, not part of a name
    return [*words[:name], " ".join(words[name:end]), *words[end:]]


def _count_numbers(words: list[str]) -> int:
    return sum(not np.isnan(to_number(word)) for word in words[:200])


def _check_units(line: str, request: Request) -> None:
    if unusual := set(re.findall(r"\w+", line.lower())) - _USUAL_UNITS:
        raise InputError(
            f"{request.source} has the unit {min(unusual)!r} on a line of its own, where its "
            "column is in doubt; put units in the titles, as in a_km or i_rad"
        )
