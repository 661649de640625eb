"""The paper's own figures and missions, and rows that set ours beside them."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpushape.api.search import read_tour
from gpushape.mission.commands import SEARCH
from gpushape.mission.mission_file import read_mission
from gpushape.mission.tour import Tour

FILES = Path(__file__).parent / "files"
DIONYSUS, TOUR = FILES / "paper_dionysus.toml", FILES / "paper_tour.toml"

Row = dict[str, Any]


def printed(number: int) -> list[Row]:
    """The rows of a table, as the paper has them."""
    return tomllib.loads((FILES / "printed.toml").read_text(encoding="utf-8"))[f"table{number}"]


def itinerary_of(mission: Path) -> Tour:
    """The windows, bodies and spacecraft of a mission file."""
    return read_tour(read_mission(mission, SEARCH))


def beside(theirs: Mapping[str, Any], ours: Mapping[str, Any], *names: str) -> Row:
    """For each name, the paper's value and then ours. Either may be missing."""
    pairs = ({f"paper_{name}": theirs.get(name), name: ours.get(name)} for name in names)
    return {name: value for pair in pairs for name, value in pair.items()}
