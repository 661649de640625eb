"""The public signatures, the flags and the messages all follow the table of options."""

import ast
import inspect
from collections import Counter
from dataclasses import fields

import click
import numpy as np
import pytest

import gpushape
from gpushape import GpushapeWarning, InputError, Spacecraft
from gpushape.kernels.columns import SETUP
from gpushape.mission.options import LAUNCHER, SPACECRAFT
from gpushape_cli import main

COMMANDS = {name: name for name in ("scan", "montecarlo", "optimize", "refine", "search")}
COMMANDS |= {"tour": "tour", "query": "query", "compact": "compact", "evaluate": "evaluate_file"}
COMMANDS |= {"report": "report"}
NO_OPTIONS = {"mission", "source", "scan", "path", "spacecraft", "progress", "client", "n"}
MARS = {"origin": "earth", "to": "mars", "depart": 62000, "tof_days": 800}


@pytest.mark.parametrize(("command", "function"), COMMANDS.items())
def test_keywords_and_flags_are_those_of_the_table(command, function):
    function = getattr(gpushape, function)
    assert inspect.signature(function).parameters.keys() - NO_OPTIONS == function.options.keys()
    flags = {p.name: p.opts for p in main.get_command(click.Context(main), command).params}
    assert [name for name, o in function.options.items() if o.flag not in flags[name]] == []


def test_whatever_takes_a_mass_takes_a_spacecraft():
    functions = filter(inspect.isfunction, (getattr(gpushape, name) for name in gpushape.__all__))
    takers = [p for f in functions if "mass_kg" in (p := inspect.signature(f).parameters)]
    assert len(takers) >= 9
    assert all("spacecraft" in parameters for parameters in takers)


def test_the_spacecraft_has_the_numbers_of_the_table_and_the_kernels_get_them():
    assert {part.name for part in fields(Spacecraft)} == {option.keyword for option in SPACECRAFT}
    in_tables = {*LAUNCHER, "thruster", "thrusters"}
    assert Spacecraft().settings.keys() - in_tables <= SETUP.keys()


def test_an_error_names_the_keyword_in_python_and_the_flag_in_a_command(cli, tmp_path):
    with pytest.raises(InputError, match=r"^thrust_n is -1; ") as caught:
        gpushape.scan(**MARS, thrust_n=-1, output=tmp_path / "a.h5")
    assert "--" not in str(caught.value)
    line = "scan --from earth --to mars --depart 62000 --tof 800 --thrust -1 -o a.h5"
    assert "Error: --thrust is -1; " in cli(line, status=2).stderr
    with pytest.warns(GpushapeWarning, match="needs both mass_kg and isp_s"):
        gpushape.scan(**MARS, mass_kg=900, output=tmp_path / "a.h5")


def test_a_value_and_a_command_in_a_message_stay_as_they_are():
    text = "--to is '--mass'. Go on with: gpushape scan --resume -o a.h5"
    assert str(InputError(text)) == text.replace("--to", "to")


def test_a_wrong_keyword_is_pythons_own_error():
    with pytest.raises(TypeError, match=r"scan\(\) got an unexpected keyword argument 'trust_n'"):
        gpushape.scan(trust_n=1)


def test_a_range_of_revolutions_as_text_means_the_same_everywhere(tmp_path):
    start, end = gpushape.states("earth", 62000), gpushape.states("mars", 64000)
    mission = MARS | {"tof_days": 2000}
    each = gpushape.evaluate(start, end, 2000, revs=(1, 2, 3))
    scan = gpushape.scan(**mission, revs="1..3", output=tmp_path / "a.h5")
    found = [
        scan.top().dv_km_s[0],
        gpushape.scan(**mission, revs=(1, 3), output=tmp_path / "b.h5").top().dv_km_s[0],
        gpushape.evaluate(start, end, 2000, revs="1..3").dv_km_s,
        gpushape.query(scan, revs="1..3").top().dv_km_s[0],
        gpushape.trajectory(start, end, 2000, revs="1..3", accuracy=1).dv_km_s,
    ]
    assert found == pytest.approx([np.nanmin(each.dv_km_s)] * 5, rel=1e-3)


def test_no_two_classes_share_a_name_and_nothing_reads_its_locals(repository):
    trees = [ast.parse(path.read_text("utf-8")) for path in repository.glob("gpushape/**/*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
    assert not any(isinstance(node, ast.Name) and node.id == "locals" for node in nodes)
