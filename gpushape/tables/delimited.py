"""Delimited text: finding the header and the delimiter, and cutting the rows."""

import csv
import re
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeVar

import numpy as np

from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables.numbers import to_number
from gpushape.tables.table import TEXT, BrokenRow, Table
from gpushape.tables.text import FilePath, first_lines, line_blocks, read_texts
from gpushape.tables.totals import without_totals
from gpushape.tables.units import NO_UNIT, UNITS, header_key, with_unit

T = TypeVar("T")
MAX_COLUMNS = 2000
_DELIMITERS = ",;\t|"
_OTHER_UNITS = re.compile(
    r"k?w|mn|mg_s|km[2²]_s[2²]|m?jd|mjd2000|days?|d|kg|n|s|mag|utc|tdb|tt|yr|years?"
)
_WORD = re.compile(r"""'([^']*)'(?=\s|$)|"([^"]*)"(?=\s|$)|(\S+)""")
_RULER = re.compile(r"[\s\-=_*+|:,;\"]*|```\w*\s*")


class NoHeaderError(InputError):
    """No line was accepted as the header."""


def read_table(path: FilePath, is_header: Callable[[list[str]], bool]) -> Table:
    """The table under the first line whose cells `is_header` accepts.

    Cells are parted by commas, semicolons, tabs, bars or spaces. Titles above the header, a row
    of units below it, rulers, comments, empty rows, repeats of the header and totals at the end
    are not rows.
    """
    return first_table(
        read_texts(path), str(path), lambda text: parse_table(text, str(path), is_header)
    )


def first_table(texts: dict[str, str], source: str, read: Callable[[str], T]) -> T:
    """What `read` makes of a file's one text, or of the first sheet that has a header."""
    refusals = []
    for count, (name, text) in enumerate(texts.items(), 1):
        try:
            found = read(text)
        except NoHeaderError as error:
            refusals.append(error)
            continue
        if others := list(texts)[count:]:
            warnings.warn(
                f"{source}: only the sheet {name!r} is read, not {', '.join(map(repr, others))}",
                GpushapeWarning,
                stacklevel=2,
            )
        return found
    raise refusals[0]


def parse_table(text: str, source: str, is_header: Callable[[list[str]], bool]) -> Table:
    """As `read_table`, for text that has been read."""
    opening = first_lines(text, source)
    header_line, delimiter, header = _find_header(opening, source, is_header)
    width, padded = len(header), len(_split(opening[header_line - 1], delimiter))
    # By their count of cells: rows that end in blanks past the header, and rows that do not.
    trimmed: set[int] = set()
    overfull: dict[int, int] = {}
    blocks, numbers, broken = [np.empty((0, width), TEXT)], [], []
    for first, lines in line_blocks(text, source):
        rows = []
        skip = max(header_line + 1 - first, 0)
        for index, cells in _records(lines, skip, delimiter, width):
            line = lines[index]
            if line[:1] in '#-=_*+|:,;"` \t' and _is_filler(line, len(cells) == width):
                continue
            if len(cells) > width and "".join(cells[width:]).strip():
                overfull.setdefault(len(cells), first + index)
            elif len(cells) > width:
                trimmed.add(len(cells))
                cells = cells[:width]
            if len(cells) == width:
                rows.append(cells)
                numbers.append(first + index)
            elif line.strip():
                reason = f"{len(cells)} cells under a header of {width}: {line.strip()[:40]!r}"
                broken.append(BrokenRow(first + index, reason))
        if rows:
            blocks.append(np.strings.strip(np.array(rows, dtype=TEXT)))
    if shifted := [count for count in overfull if count in trimmed and count > padded]:
        raise InputError(
            f"{source}: the rows have {shifted[0]} cells under a header of {width}, and line "
            f"{overfull[shifted[0]]} fills the last, so a title is missing; give every column one"
        )
    grid, line_numbers = np.concatenate(blocks), np.array(numbers, dtype=np.int64)

    keep = np.ones(len(grid), dtype=bool)
    for row in np.flatnonzero((grid[:, -1] == header[-1]) | (grid[:, 0] == "")):
        keep[row] = any(grid[row]) and grid[row, 1:].tolist() != header[1:]
    if len(grid) and keep[0] and _is_units_row(grid[0].tolist()):
        keep[0] = False
        header = [with_unit(title, unit) for title, unit in zip(header, grid[0], strict=True)]
    if not keep.all():
        grid, line_numbers = grid[keep], line_numbers[keep]
    title = "\n".join(opening[: header_line - 1])
    is_long = bool(trimmed or overfull)
    return without_totals(
        Table(source, header, grid, line_numbers, broken, delimiter, title, is_long)
    )


def split_words(line: str) -> list[str]:
    """Cells parted by white space, where quotes keep a name together."""
    if "'" not in line and '"' not in line:
        return line.split()
    return ["".join(groups) for groups in _WORD.findall(line)]


def _find_header(
    lines: list[str], source: str, is_header: Callable[[list[str]], bool]
) -> tuple[int, str, list[str]]:
    # A title or a comment may list the columns too, so those readings are tried last.
    for delimiters, commented in product((_DELIMITERS, " "), (False, True)):
        for number, line in enumerate(lines, 1):
            if line.lstrip().startswith(("#", "%")) != commented:
                continue
            line = line.lstrip("#% ") if commented else line
            for delimiter in sorted(delimiters, key=line.count, reverse=True):
                cells = [cell.strip() for cell in _split(line, delimiter)]
                while cells and not cells[-1]:
                    cells.pop()
                if 0 < len(cells) <= MAX_COLUMNS and is_header(cells):
                    return number, delimiter, cells
    start = next((line.strip() for line in lines if line.strip()), None)
    if start is None:
        raise NoHeaderError(f"{source} is empty; give a file with a header and rows")
    raise NoHeaderError(
        f"{source} has no header line that names the columns needed (it starts {start[:60]!r}); "
        "add one, or check the spelling of the column names"
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return split_words(line)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _records(
    lines: list[str], start: int, delimiter: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Each record with the index of its first line. A stray quote spoils only its own line."""
    while start < len(lines):
        if delimiter != " ":
            rest = map(lines.__getitem__, range(start, len(lines)))
            reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
            offset = start
            try:
                for cells in reader:
                    end = offset + reader.line_num
                    if end > start + 1:
                        if not _is_one_record(cells, delimiter, width):
                            break
                        cells = _split(" ".join(lines[start:end]), delimiter)
                    yield start, cells
                    start = end
            except csv.Error:
                pass
        if start < len(lines):
            yield start, _split(lines[start], delimiter)
            start += 1


def _is_one_record(cells: list[str], delimiter: str, width: int) -> bool:
    """Whether lines joined by a quote are one row with a line break in a cell."""
    return len(cells) >= width and all(cell.count(delimiter) < width - 1 for cell in cells)


def _is_filler(line: str, fits: bool) -> bool:
    """Rulers, empty rows and comments; "#1" or "#REF!" may start a row that fits the header."""
    line = line.lstrip()
    is_comment = line.startswith("#") and not (fits and line[1:2].strip())
    return is_comment or bool(_RULER.fullmatch(line))


def _is_units_row(cells: list[str]) -> bool:
    """Units alone, or mostly units and no number: an unknown one must not pass for a bad row."""
    keys = [header_key(cell) for cell in cells if header_key(cell) not in NO_UNIT]
    known = sum(key in UNITS or bool(_OTHER_UNITS.fullmatch(key)) for key in keys)
    return known == len(keys) > 0 or (known >= 2 and all(np.isnan(to_number(k)) for k in keys))
