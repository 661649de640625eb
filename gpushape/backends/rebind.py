"""Copies of kernel functions that call another backend's primitives."""

from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

from gpushape.kernels import lanes, precise

_PRIMITIVES = {
    id(value): name
    for module in (lanes, precise)
    for name, value in vars(module).items()
    if callable(value) and name.islower() and not name.startswith("_")
}


def primitive_name(value: object) -> str | None:
    """The name of a primitive of `kernels.lanes` or `kernels.precise`, or else None."""
    return _PRIMITIVES.get(id(value))


def copy_with(function: Any, replacements: Mapping[str, Any]) -> Any:
    """The same code, seeing other values for some of its global names."""
    scope = {**function.__globals__, **replacements}
    copy = FunctionType(function.__code__, scope, function.__name__)
    copy.__qualname__ = function.__qualname__
    return copy


class Rebinder:
    """Copies a kernel and all that it calls, passing each copy through `wrap`."""

    def __init__(self, primitives: Mapping[str, Any], wrap: Callable[[Any], Any]) -> None:
        self._primitives = primitives
        self._wrap = wrap
        self._copies: dict[Any, Any] = {}

    def __call__(self, function: Any) -> Any:
        if function not in self._copies:
            replacements = {}
            for name in function.__code__.co_names:
                value = function.__globals__.get(name)
                if primitive := primitive_name(value):
                    replacements[name] = self._primitives.get(primitive, value)
                elif isinstance(value, FunctionType):
                    replacements[name] = self(value)
            self._copies[function] = self._wrap(copy_with(function, replacements))
        return self._copies[function]
