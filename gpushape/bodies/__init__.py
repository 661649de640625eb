"""Planets, catalogs and ephemerides: where each body is at any epoch."""

from gpushape.bodies.catalog import read_catalog
from gpushape.bodies.collection import Bodies
from gpushape.bodies.lookup import resolve
from gpushape.bodies.skipped import SkippedRow
from gpushape.bodies.standish import planets

__all__ = ["Bodies", "SkippedRow", "planets", "read_catalog", "resolve"]
