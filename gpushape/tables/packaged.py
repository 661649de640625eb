"""Excel workbooks and Parquet files, turned into the CSV text that they would be saved as."""

import csv
import datetime
import importlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from gpushape.errors import InputError
from gpushape.tables import limits
from gpushape.tables.units import with_unit

_ROWS_A_BATCH = 50_000


def is_workbook(content: bytes | bytearray) -> bool:
    # The names of an archive's members are listed, unpacked, at its end.
    return content.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in content


def is_parquet(content: bytes | bytearray) -> bool:
    return content.startswith(b"PAR1") and b"\0" in content


def workbook_sheets(content: bytes | bytearray, source: str) -> dict[str, str]:
    """Each visible sheet that has cells, by name. A formula gives the value that was last saved."""
    openpyxl = _library("openpyxl", source, "an Excel workbook")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_size(sum(member.file_size for member in archive.infolist()), source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            texts = {sheet.title: _sheet_text(sheet, source) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{source} is a damaged workbook ({error}); save it again") from None
    return {name: text for name, text in texts.items() if text.strip(',\n"')}


def parquet_text(content: bytes | bytearray, source: str) -> str:
    """The columns that are not nested, with the units that astropy or a field's metadata gives."""
    arrow = _library("pyarrow", source, "a Parquet file")
    parquet, arrow_csv = (importlib.import_module(f"pyarrow.{part}") for part in ("parquet", "csv"))
    try:
        file = parquet.ParquetFile(arrow.BufferReader(content))
        limits.check_rows(file.metadata.num_rows, source)
        schema, text = file.schema_arrow, io.BytesIO()
        fields = [field for field in schema if not arrow.types.is_nested(field.type)]
        for batch in file.iter_batches(_ROWS_A_BATCH, columns=[field.name for field in fields]):
            arrow_csv.write_csv(batch, text, arrow_csv.WriteOptions(include_header=False))
            limits.check_size(text.tell(), source)
    except (arrow.ArrowException, OSError, UnicodeDecodeError) as error:
        raise InputError(f"{source} is a damaged Parquet file ({error}); write it again") from None
    titles = [with_unit(field.name, _unit(field.metadata or {})) for field in fields]
    if "name" not in titles:  # pandas' index, which has no name of its own
        titles = ["name" if title == "__index_level_0__" else title for title in titles]
    yaml = (schema.metadata or {}).get(b"table_meta_yaml", b"").decode(errors="replace")
    above = "".join(f"# {line}\n" for line in ["%ECSV 1.0", *yaml.splitlines()]) if yaml else ""
    return above + _as_csv(iter([titles])) + text.getvalue().decode(errors="replace")


def _unit(metadata: dict[bytes, bytes]) -> str:
    return (metadata.get(b"unit") or metadata.get(b"units") or b"").decode(errors="replace")


def _sheet_text(sheet: Any, source: str) -> str:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    for row in sheet.iter_rows(values_only=True):
        rows.append([_cell(value) for value in row])
        while rows[-1] and not rows[-1][-1]:
            rows[-1].pop()
        limits.check_rows(len(rows), source)
    width = max(map(len, rows), default=0)
    limits.check_size(width * len(rows), source)
    return _as_csv(row + [""] * (width - len(row)) for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).split())


def _as_csv(rows: Iterator[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _library(name: str, source: str, what: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{source} is {what}, which needs {name}; run pip install 'gpushape[tables]', or save "
            "the table as CSV"
        ) from None
