"""Joining a public function's signature to the code that does its work."""

import datetime
import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, SupportsFloat, TypeVar

import numpy as np

from gpushape.astro.epochs import EpochLike
from gpushape.errors import InputError
from gpushape.mission.given import Given
from gpushape.mission.option import Option
from gpushape.mission.spacecraft import Spacecraft

File = str | os.PathLike[str]
Number = SupportsFloat  # in the unit of the keyword's name, or an astropy quantity
Duration = SupportsFloat | datetime.timedelta | np.timedelta64
Range = EpochLike | Duration | Iterable[Any]  # "A..B", a pair, or one value
Varied = str | Iterable[str] | Mapping[str, Any]  # "thrust=0.1,0.2", or {"thrust_n": [0.1, 0.2]}
Names = str | int | Iterable[str | int]

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")


def runs(
    work: Callable[[Given], Result], options: Mapping[str, Option]
) -> Callable[[Callable[Keywords, Result]], Callable[Keywords, Result]]:
    """Make a signature and its docstring a function, which hands what it is `Given` to `work`.

    So a keyword is written out once, where editors see it. A `spacecraft` stands for the keywords
    that it was made from, and those that are given beside it override it.
    """

    def decorate(declared: Callable[Keywords, Result]) -> Callable[Keywords, Result]:
        signature = inspect.signature(declared)

        @functools.wraps(declared)
        def public(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Result:
            declared(*arguments, **keywords)  # for Python's own error on a wrong keyword
            call = signature.bind(*arguments, **keywords)
            call.apply_defaults()
            spacecraft = call.arguments.pop("spacecraft", None)
            given = Given(options, call.arguments)
            return work(given if spacecraft is None else given.over(_of(spacecraft, options)))

        public.options = options  # type: ignore[attr-defined]
        return public

    return decorate


def _of(spacecraft: Any, options: Mapping[str, Option]) -> Given:
    if not isinstance(spacecraft, Spacecraft):
        raise InputError(f"spacecraft is {spacecraft!r}; give a gpushape.Spacecraft.")
    return Given(options, spacecraft.keywords)
