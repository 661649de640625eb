"""From a file's bytes to text: unpacking, encodings, line endings and limits."""

import codecs
import gzip
import io
import os
import warnings
import zlib
from collections.abc import Iterator
from typing import TypeAlias

from gpushape.errors import GpushapeWarning, InputError
from gpushape.tables import limits, packaged

FilePath: TypeAlias = str | os.PathLike[str]

# Real lines have under 2,000 characters. Catalogs pack about 4 to 1; a run of one byte packs
# 1,000 to 1.
MAX_LINE_CHARS = 100_000
MAX_PACKING_RATIO = 500
_BLOCK = 8 << 20

_CONTROL_BYTES = bytes([*range(9), *range(14, 26)])
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV or .xlsx",
    b"\xd0\xcf\x11\xe0": "an older Excel workbook; save the sheet as CSV or .xlsx",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"BZh91AY": "packed with bzip2; unpack it, or use gzip",
    b"\x89HDF": "an HDF5 file, not text; give a text file here",
    b"%PDF": "a PDF document; give a text file here",
}


def read_text(path: FilePath) -> str:
    """A file's text, gzipped or not, in any usual encoding, with "\\n" ending its lines."""
    return decode(read_bytes(path), str(path))


def read_texts(path: FilePath) -> dict[str, str]:
    """As `read_text` for a file of tables: a workbook gives each sheet, by name, as CSV."""
    content, source = read_bytes(path), str(path)
    if packaged.is_workbook(content):
        return packaged.workbook_sheets(content, source) or {"": ""}
    if packaged.is_parquet(content):
        return {"": packaged.parquet_text(content, source)}
    return {"": decode(content, source)}


def read_bytes(path: FilePath) -> bytearray:
    """A file's content, unpacked if it is gzipped."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_size(size, path)
            if not _is_gzip(file):
                return _read_all(file, path, None)
            with gzip.GzipFile(fileobj=file) as unpacked:
                return _read_all(unpacked, path, size or None)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file ({error}); fetch it again") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def first_bytes(path: FilePath, count: int) -> bytes:
    """The start of a regular file, unpacked; empty for a pipe or if it cannot be read."""
    try:
        if not os.path.isfile(path):
            return b""
        with open(path, "rb") as file:
            return (gzip.GzipFile(fileobj=file) if _is_gzip(file) else file).read(count)
    except (OSError, EOFError, zlib.error):
        return b""


def decode(content: bytes | bytearray, source: str) -> str:
    """Text from bytes; `source` names them in messages."""
    for mark, what in _NOT_TEXT.items():
        if content.startswith(mark):
            raise InputError(f"{source} is {what}")
    text = _decode_wide(content, source)
    if text is None:
        start = content[:4096].rstrip(b"\0")  # an interrupted write pads a file with zeros
        controls = len(start) - len(start.translate(None, _CONTROL_BYTES))
        if controls > 2 + len(start) // 50 or (content and not start):
            raise InputError(f"{source} is not a text file; save it as text in UTF-8")
        text = _decode_narrow(content, source)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files have marks inside, and DOS programs end a file with Ctrl-Z. HDF5 ends text at
    # a zero, and no-break spaces come with a paste from a web page.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    return text.replace("\0", "\ufffd").replace("\xa0", " ")


def line_blocks(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """A few megabytes of lines at a time, each block with the number of its first line."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + _BLOCK // 4)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        if max(map(len, lines)) > MAX_LINE_CHARS:
            number += next(i for i, line in enumerate(lines) if len(line) > MAX_LINE_CHARS)
            raise InputError(
                f"{source}, line {number} is longer than the limit of {MAX_LINE_CHARS:,} "
                "characters; check that this is the file you meant"
            )
        yield number, lines
        start, number = end + 1, number + len(lines)


def first_lines(text: str, source: str, count: int = 500) -> list[str]:
    """The lines in which a header is sought."""
    return next(line_blocks(text[: 4 * MAX_LINE_CHARS], source), (1, []))[1][:count]


def _is_gzip(file: io.BufferedReader) -> bool:
    return file.peek(2).startswith(b"\x1f\x8b")


def _read_all(file: io.BufferedIOBase, path: FilePath, packed_size: int | None) -> bytearray:
    content, rows = bytearray(), 0
    while block := file.read(_BLOCK):
        content += block
        limits.check_size(len(content), path)
        start = bytes(content[:200]).translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()
        if not start.startswith((b"PK", b"PAR1", b"DAF/", b"NAIF/")):
            rows += _count_rows(block, start.startswith((b"{", b"[")))
        if packed_size and len(content) > max(8 * _BLOCK, MAX_PACKING_RATIO * packed_size):
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_PACKING_RATIO} times its size; "
                "if it is a real table, unpack it first"
            )
        limits.check_rows(rows, path)
    return content


def _count_rows(block: bytes, is_json: bool) -> int:
    """At most how many rows start in this block. JSON may give each value a line of its own."""
    if is_json:
        return block.count(b"{") + block.count(b"[")
    return block.count(b"\n") or block.count(b"\r")


def _decode_wide(content: bytes | bytearray, source: str) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero in every other byte."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if not encoding and max(even, odd) > max(min(len(content), 2000) // 4, 8 * min(even, odd)):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding) if encoding else None
    except UnicodeDecodeError:
        raise InputError(f"{source} is damaged {encoding} text; save it again as UTF-8") from None


def _decode_narrow(content: bytes | bytearray, source: str) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    text = content.decode("utf-8", errors="replace")
    damaged = text.count("\ufffd")
    how = "with its stray bytes replaced"
    # Text in a legacy code page is seldom valid UTF-8 by chance.
    if len(text) - len(text.encode("ascii", errors="ignore")) < 2 * damaged:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        how = "as Windows-1252"
    warnings.warn(
        f"{source} is not UTF-8 (line {line}) and was read {how}. Numbers are not affected; "
        "if a name looks wrong, save the file as UTF-8",
        GpushapeWarning,
        stacklevel=2,
    )
    return text
