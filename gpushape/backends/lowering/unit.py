"""The functions that one kernel reaches, each lowered once, and the way in from Numba."""

import functools
import linecache
from collections.abc import Mapping
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from gpushape.backends.cuda.translate.kinds import NONE, Kind
from gpushape.backends.cuda.translate.origin import Origin
from gpushape.backends.cuda.translate.program import Program
from gpushape.backends.lowering.statements import BodyWriter
from gpushape.backends.lowering.values import Vectors
from gpushape.errors import GpushapeError


class Lowering:
    """Adds functions to an LLVM module. `replaced` has functions that stand for primitives."""

    def __init__(self, module: Any, vectors: Vectors, replaced: Mapping[str, Any]) -> None:
        self.module, self.vectors, self.replaced = module, vectors, replaced
        self.types = Program()
        self._functions: dict[Any, tuple[Any, list[Kind], Kind]] = {}

    def function(self, function: Any) -> tuple[Any, list[Kind], Kind]:
        """A function in LLVM, with the types of its parameters and of its result."""
        if function not in self._functions:
            origin = Origin(function)
            notes = [
                *(argument.annotation for argument in origin.node.args.args),
                origin.node.returns,
            ]
            if None in notes:
                raise origin.error(origin.node, "annotate every argument and the result")
            *parameters, result = (self.types.annotated(origin, note) for note in notes)
            self._functions[function] = (
                self.define(function, parameters, result),
                parameters,
                result,
            )
        return self._functions[function]

    def define(self, function: Any, parameters: list[Kind], result: Kind) -> Any:
        """Lower a function whose types are known."""
        origin, type_of = Origin(function), self.vectors.type_of
        # The machine code is filed under a digest of the code in memory, so the two must agree.
        if function.__code__ not in _definitions("".join(linecache.getlines(origin.file))):
            raise GpushapeError(f"{origin.file} has changed since it was imported; start again.")
        shape = ir.FunctionType(type_of(result), list(map(type_of, parameters)))
        lowered = ir.Function(
            self.module, shape, self.module.get_unique_name(f"lanes.{function.__name__}")
        )
        lowered.linkage = "internal"
        lowered.attributes.add("alwaysinline")
        BodyWriter(self, origin, lowered, result).write(parameters)
        return lowered


@functools.cache
def _definitions(text: str) -> tuple:
    return compile(text, "", "exec", dont_inherit=True).co_consts


def entry(function: Any, record: type, vectors: Vectors, replaced: Mapping[str, Any]) -> Any:
    """A kernel that Numba can call, with a tuple of an aligned array for each field of `record`."""

    def generate(context: Any, builder: Any, called: Any, values: list) -> Any:
        unit = Lowering(builder.module, vectors, replaced)
        kind = unit.types.record(record)
        argument = ir.Constant(vectors.type_of(kind), ir.Undefined)
        for place, (array, (_, part)) in enumerate(zip(called.args[0], kind.fields, strict=True)):
            held = builder.extract_value(values[0], place)
            data = context.make_array(array)(context, builder, held).data
            argument = builder.insert_value(
                argument, builder.bitcast(data, vectors.type_of(part)), place
            )
        builder.call(unit.define(function, [kind], NONE), [argument])
        return context.get_dummy_value()

    return intrinsic(lambda _, arrays: (types.none(arrays), generate))
