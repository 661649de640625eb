"""What `scan` and `montecarlo` share: a mission file, and an output that is begun or resumed."""

import os
from contextlib import AbstractContextManager
from dataclasses import fields
from pathlib import Path

from gpushape.bodies import Bodies
from gpushape.errors import InputError
from gpushape.mission.given import Given
from gpushape.mission.mission_file import read_mission
from gpushape.mission.naming import Naming
from gpushape.mission.typed_epochs import check_given_epochs
from gpushape.mission.values import path_text
from gpushape.running.filling import Destination, destination, fill
from gpushape.running.placement import Placement
from gpushape.running.plan import Plan
from gpushape.scanning.choosing import choose_bodies
from gpushape.scanning.mission import Mission
from gpushape.store.scans import Scan

# Options that are no part of the mission, so that a resumed run may have its own.
_OF_THE_RUN = {"output", "resume", "force", *(part.name for part in fields(Placement))}


def with_mission_file(given: Given) -> Given:
    """What was given, laid over its mission file, after which the output is named."""
    if "mission" not in given:
        return given
    path = Path(path_text(given["mission"], "The mission"))
    named = Given(given.options, {"output": path.stem + ".h5"})
    return given.over(read_mission(path, given.options).over(named))


def bodies_for(mission: Mission, given: Given) -> tuple[Bodies, Bodies]:
    """The origins and the targets, beside which the epochs that were typed make sense."""
    bodies = choose_bodies(mission)
    check_given_epochs(given, *bodies)
    return bodies


def output_of(given: Given, command: str) -> AbstractContextManager[Destination]:
    """The file to write, which is none of the inputs. One that is resumed is locked."""
    if given["resume"] and given["force"]:
        raise InputError("--resume keeps the output and --force replaces it; give only one.")
    if "output" not in given:
        raise InputError(
            f"A {command} needs a file for its results; give -o, such as {command}.h5."
        )
    path = Path(given["output"])
    check_not_an_input(path, given, command)
    return destination(path, resume=given["resume"], force=given["force"])


def check_not_an_input(path: Path, given: Given, command: str) -> None:
    """Refuse to write over the mission file or a file of bodies, even with `force`."""
    inputs = map(os.path.expanduser, [given.get("mission", ""), *given.make(Naming).files])
    if path.exists() and any(map(path.samefile, filter(os.path.exists, inputs))):
        raise InputError(f"{path} is an input of this {command}; choose another output.")


def goes_on_as_begun(given: Given, path: Path, begun: Scan | None, *changeable: str) -> bool:
    """Whether the mission is to come from the output itself, but for the `changeable` options."""
    if given["resume"] and given.keywords <= {*_OF_THE_RUN, *changeable}:
        if begun is None:
            raise InputError(f"There is no {path} to resume; check the path, or start the scan.")
        return True
    if begun is not None and not given.keywords & {"origin", "to", "catalog"}:
        raise InputError(
            f"Some settings were given, but no bodies; to resume {path}, repeat the whole "
            "command, or give only -o and --resume."
        )
    return False


def run_plan(plan: Plan, output: Destination, given: Given) -> None:
    """Fill the output, where the options say."""
    fill(plan, output, given.make(Placement), given.get("progress"))
