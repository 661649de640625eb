"""Finding a body by its name, number or designation."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from gpushape.bodies.skipped import SkippedRow
from gpushape.errors import InputError

# Readers keep these columns as text, under these names.
IDENTIFIER_COLUMNS = ("full_name", "name", "pdes", "number", "id", "spkid", "packed")
# An asteroid's SPK id is its number plus one of these, the older and the newer.
_SPK_OFFSETS = {2_000_000: 1_000_000, 20_000_000: 30_000_000}
_PROVISIONAL = re.compile(r"\d{4} ?(?:[A-Z]{2}\d*|P-L|T-[123])", re.IGNORECASE)
_COMET = re.compile(r"(\d+[PDI](?:-\w+)?)/(.+)|[PCDXAI]/(-?\d+ \S+).*")
_LINE_SUFFIX = re.compile(r" \[line \d+\]$")
_BARYCENTRE = re.compile(r"(?:-moon)? ?bary(?:center|centre)?$", re.IGNORECASE)
_LONGEST_SOUGHT = 40
_BLOCK = 65_536
_MOST_COMPARED = 50_000  # difflib takes about a second for this many names


def keys_of(name: str) -> set[str]:
    """Every way to ask for "433 Eros (A898 PA)": whole, 433, Eros, 433 Eros and A898 PA."""
    plain = _LINE_SUFFIX.sub("", name)
    bracketed = re.findall(r"\(([^()]*)\)", plain)
    rest = re.sub(r"\([^()]*\)", " ", plain).strip()
    parts = [name, plain, rest, *bracketed, _BARYCENTRE.sub("", rest)]
    if comet := _COMET.fullmatch(rest):
        parts += filter(None, comet.groups())
    elif not _PROVISIONAL.fullmatch(rest) and (numbered := re.fullmatch(r"(\d+) (.+)", rest)):
        parts += numbered.groups()
    return {_key(part) for part in parts} - {""}


def find(
    text: str, names: NDArray, columns: Mapping[str, NDArray], skipped: Sequence[SkippedRow] = ()
) -> int | None:
    """The one body that `text` means, or None. A name in full beats a part of one."""
    text, key = text.strip(), _key(text)
    if not key:
        return None
    found = np.flatnonzero(names == text).tolist()[:1]
    if not found:
        near = _containing(text, names)
        found = [i for i in near if _key(names[i]) == key]
        found = found or [i for i in near if key in keys_of(names[i])]
    found = found or _by_identifier(text, columns)
    if len(found) > 1:
        listed = ", ".join(repr(str(names[i])) for i in found[:6])
        raise InputError(
            f"{text!r} fits {len(found)} bodies ({listed}{', ...' * (len(found) > 6)}); "
            "give one of these names in full"
        )
    if found:
        return found[0]
    for row in skipped:
        if key in keys_of(row.name):
            raise InputError(f"{text!r} is in the file but cannot be used: {row}")
    return None


def not_found(text: str, names: NDArray) -> str:
    """The message for a miss, with the nearest names."""
    key = _key(text)
    if len(names) > _MOST_COMPARED:
        halves = (text[: len(text) // 2], text[len(text) // 2 :])
        near = [
            i for half in halves for i in _containing(half, names, False)[: _MOST_COMPARED // 2]
        ]
        names = names[near] if near else names[:8]
    known = {part: name for name in names.tolist()[::-1] for part in keys_of(name)}
    close = difflib.get_close_matches(key[:100], known, n=3, cutoff=0.7)
    close += [part for part in known if len(key) > 2 and part.startswith(key)][:3]
    if suggested := list(dict.fromkeys(known[part] for part in close))[:3]:
        return f"no body is called {text!r}; did you mean {' or '.join(map(repr, suggested))}?"
    some = ", ".join(names[:8].tolist()) + (", ..." if len(names) > 8 else "")
    return f"no body is called {text!r}; give a name, number or designation such as: {some}"


def repeated(names: NDArray) -> NDArray[np.int64]:
    """The positions of names that occur more than once. Hashes sort far quicker than text."""
    hashes = np.empty(len(names), dtype=np.int64)
    for start in range(0, len(names), _BLOCK):
        hashes[start : start + _BLOCK] = list(map(hash, names[start : start + _BLOCK].tolist()))
    ordered = np.sort(hashes)
    return np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))


def make_unique(names: NDArray, lines: NDArray) -> tuple[NDArray, list[str]]:
    """Names with " [line N]" after each that repeats, and the names that repeated."""
    rows = repeated(names)
    if not len(rows):
        return names, []
    repeats = names[rows].tolist()
    marked = [f"{name} [line {n}]" for name, n in zip(repeats, lines[rows].tolist(), strict=True)]
    unique = names.astype(f"U{max(names.itemsize // 4, *map(len, marked))}")
    unique[rows] = marked
    return unique, list(dict.fromkeys(repeats))


def _key(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(filter(str.isalnum, letters)) or text.strip()


def _containing(text: str, names: NDArray, whole_words: bool = True) -> list[int]:
    """A quick first cut: names with the text's letters and digits in a row, or with accents."""
    key = _key(text)
    pattern = r"[\W_]*".join(map(re.escape, key[:_LONGEST_SOUGHT]))
    if whole_words and len(key) <= _LONGEST_SOUGHT:
        pattern = rf"(?<![^\W_]){pattern}(?![^\W_])"
    search = re.compile(pattern, re.IGNORECASE).search
    return [i for i, name in enumerate(names.tolist()) if search(name) or not name.isascii()]


def _by_identifier(text: str, columns: Mapping[str, NDArray]) -> list[int]:
    bare = text.strip("()")
    for title in IDENTIFIER_COLUMNS:
        values = columns.get(title)
        if values is None or values.dtype.kind != "U":
            continue
        if title == "packed":  # case is part of a packed designation
            found = np.flatnonzero(values == text).tolist()
        elif title == "spkid" and re.fullmatch(r"[0-9]{1,9}", bare):
            ids = [str(start + int(bare)) for start, n in _SPK_OFFSETS.items() if int(bare) < n]
            found = np.flatnonzero(np.isin(values, [bare, *ids])).tolist()
        else:
            found = [i for i in _containing(text, values) if _key(values[i]) == _key(text)]
        if found:
            return found
    return []
