"""Users' text files, however people and spreadsheets saved them."""

from gpushape.tables.delimited import parse_table, read_table
from gpushape.tables.table import BrokenRow, Table
from gpushape.tables.text import read_text
from gpushape.tables.units import header_key

__all__ = ["BrokenRow", "Table", "header_key", "parse_table", "read_table", "read_text"]
