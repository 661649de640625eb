"""`gpushape library`."""

import json

import pytest

from gpushape import Spacecraft
from gpushape.mission.hardware.listing import entries_named
from gpushape.output.hardware_plot import hardware_figure


def test_every_name_that_is_listed_has_a_source_and_a_caveat_and_can_be_used(cli):
    rows = json.loads(cli("library --format json").stdout)
    assert {row["kind"] for row in rows} == {"thruster", "launcher"}
    for row in rows:
        assert row["source"]
        assert row["caveat"]
        assert getattr(Spacecraft(**{row["kind"]: row["name"]}), row["kind"]).name == row["name"]


def test_a_name_or_a_file_gives_its_table_and_a_picture(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("mass_t,c3\n2,0\n1,20\n", encoding="utf-8")
    result = cli("library next-c mine.csv --format json -o curves.png")
    rows = json.loads(result.stdout)
    assert (rows[7]["thrust_mn"], rows[-1]["mass_kg"]) == (235, 1000)
    assert "Fisher" in result.stderr
    assert (tmp_path / "curves.png").stat().st_size > 10_000
    assert "Did you mean NSTAR?" in cli("library nstra", status=2).stderr


@pytest.mark.parametrize(("name", "lines"), [("falcon 9", [2]), ("NSTAR", [1, 2])])
def test_the_picture_has_the_panels_of_its_kinds(name, lines):
    figure = hardware_figure([entry.table for entry in entries_named([name])])
    assert [len(panel.lines) for panel in figure.axes] == lines
