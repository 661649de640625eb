"""The functions and records that one kernel reaches, each translated once, callees first."""

import ast
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpushape.backends.cuda.translate import kinds
from gpushape.backends.cuda.translate.kinds import Kind, cpp_name
from gpushape.backends.cuda.translate.origin import Origin
from gpushape.backends.cuda.translate.statements import Body
from gpushape.kernels.lanes import Job

# These are all `Any` when the program runs, so only their spelling tells them apart.
_ALIASES = {kind.name: kind for kind in (kinds.REAL, kinds.MASK, kinds.BUFFER, kinds.CONSTANTS)}
_ALIASES["Word"] = kinds.REAL
_BUILTINS = {int: kinds.INT, float: kinds.FLOAT, bool: kinds.FLAG}


@dataclass(frozen=True)
class Function:
    """A translated function, as its callers see it."""

    cpp: str
    parameters: tuple[Kind, ...]
    result: Kind
    writes: bool  # to a buffer
    rolled: bool  # it holds a loop that is not unrolled


@dataclass(frozen=True)
class Translation:
    """The C++ of a kernel and all that it calls, its own name there, and that of its argument."""

    text: str
    kernel: str
    argument: str
    reserves: bool  # it says how much scratch it uses


@functools.cache
def translate(kernel: Any, argument: type = Job) -> Translation:
    """Translate a function that takes one record and returns nothing."""
    program = Program()
    record, function = program.record(argument), program.function(kernel, ())
    if (function.parameters, function.result) != ((record,), kinds.NONE):
        origin = Origin(kernel)
        raise origin.error(origin.node, f"a kernel takes one {record.name} and returns None")
    return Translation("\n".join(program.definitions), function.cpp, record.cpp, program.reserves)


class Program:
    """Collects definitions in an order that C++ accepts."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self.reserves = False
        self._records: dict[Any, Kind] = {}
        self._functions: dict[tuple[Any, tuple[int, ...]], Function] = {}
        self._unfinished: set[Any] = set()

    def function(self, function: Any, static: tuple[int, ...]) -> Function:
        """A function, given the places of the integer arguments that the compiler will know."""
        if (function, static) not in self._functions:
            origin = Origin(function)
            if function in self._unfinished:
                raise origin.error(origin.node, "a kernel function cannot call itself")
            self._unfinished.add(function)
            self._functions[function, static] = self._translated(origin, static)
            self._unfinished.remove(function)
        return self._functions[function, static]

    def record(self, cls: Any) -> Kind:
        """The struct for a `NamedTuple` class."""
        if cls not in self._records:
            origin = Origin(cls)
            fields = [
                (ast.unparse(node.target), self.annotated(origin, node.annotation))
                for node in origin.node.body
                if isinstance(node, ast.AnnAssign)
            ]
            self._records[cls] = self._struct(cls.__name__, fields)
        return self._records[cls]

    def annotated(self, origin: Origin, node: ast.expr) -> Kind:
        """The type that an annotation names."""
        if isinstance(node, ast.Constant) and node.value is None:
            return kinds.NONE
        if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Tuple):
            if origin.look_up(node.value) is tuple:
                parts = tuple(self.annotated(origin, part) for part in node.slice.elts)
                if parts not in self._records:
                    fields = [(f"item{i}", part) for i, part in enumerate(parts)]
                    self._records[parts] = self._struct("tuple", fields)
                return self._records[parts]
        elif alias := _ALIASES.get(ast.unparse(node).rpartition(".")[2]):
            return alias
        elif isinstance(cls := origin.look_up(node), type):
            if cls in _BUILTINS:
                return _BUILTINS[cls]
            if hasattr(cls, "_fields"):
                return self.record(cls)
        raise origin.error(node, f"use {', '.join(_ALIASES)}, int, float, bool or a record")

    def _translated(self, origin: Origin, static: tuple[int, ...]) -> Function:
        node, given = origin.node, origin.node.args
        if given.vararg or given.kwarg or given.kwonlyargs or given.defaults:
            raise origin.error(node, "arguments are positional, with no defaults")
        arguments = given.posonlyargs + given.args
        if node.returns is None or any(argument.annotation is None for argument in arguments):
            raise origin.error(node, "annotate every argument and the result")
        parameters = {a.arg: self.annotated(origin, a.annotation) for a in arguments}
        result = self.annotated(origin, node.returns)
        body = Body(self, origin, result)
        signature = ", ".join(
            body.parameter(name, kind, place in static)
            for place, (name, kind) in enumerate(parameters.items())
        )
        text = body.translated()
        name = self._new_name(node.name)
        self.definitions.append(f"INLINE {result.cpp} {name}({signature}) {{\n{text}}}\n")
        return Function(name, tuple(parameters.values()), result, body.writes, body.rolled > 0)

    def _struct(self, name: str, fields: Sequence[tuple[str, Kind]]) -> Kind:
        kind = Kind(name, self._new_name(name), tuple(fields))
        members = "".join(f"    {part.cpp} {cpp_name(field)};\n" for field, part in fields)
        self.definitions.append(f"struct {kind.cpp} {{\n{members}}};\n")
        return kind

    def _new_name(self, name: str) -> str:
        """Numbered, because two modules may use one name."""
        return f"{cpp_name(name.strip('_'))}{len(self.definitions)}"
