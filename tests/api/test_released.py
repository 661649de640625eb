"""A program written against a release keeps working."""

import inspect
import tomllib
from functools import reduce
from pathlib import Path

import click
import pytest

import gpushape
from gpushape.mission.mission_file import read_mission
from gpushape_cli import main

RELEASED = tomllib.loads((Path(__file__).parent / "released.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("name", "arguments"), RELEASED["functions"].items())
def test_every_argument_keeps_its_place_and_its_default(name, arguments):
    now = inspect.signature(reduce(getattr, name.split("."), gpushape)).parameters
    for place, argument in enumerate(arguments.split()):
        keyword, _, default = argument.removeprefix("*").partition("=")
        if not argument.startswith("*"):
            assert list(now)[place] == keyword
        if default:
            assert repr(now[keyword].default).replace(" ", "") == default
        assert now[keyword].kind != inspect.Parameter.POSITIONAL_ONLY
    old = {argument.removeprefix("*").partition("=")[0] for argument in arguments.split()}
    assert [name for name, new in now.items() if name not in old and new.default is new.empty] == []


@pytest.mark.parametrize(("name", "members"), RELEASED["members"].items())
def test_every_member_is_there(name, members):
    kind = getattr(gpushape, name)
    known = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    assert set(members.split()) - known == set()


@pytest.mark.parametrize(("name", "flags"), RELEASED["flags"].items())
def test_every_flag_is_there(name, flags):
    options = main.get_command(click.Context(main), name).params
    assert (
        set(flags.split()) - {flag for o in options for flag in o.opts + o.secondary_opts} == set()
    )


@pytest.mark.parametrize(("name", "keys"), RELEASED["mission_keys"].items())
def test_every_key_of_a_mission_file_is_read(name, keys, tmp_path):
    for key in keys.split():
        (tmp_path / "m.toml").write_text(f"{key} = 'value'")
        assert len(read_mission(tmp_path / "m.toml", getattr(gpushape, name).options).keywords) == 1
