"""The primitives of `gpushape.kernels.lanes` in LLVM."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from gpushape.backends.lowering.values import BIT, INDEX, LANE


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)


def _is_single(x: Any) -> bool:
    return isinstance(x.type.element, ir.FloatType)


def call_vectorised(builder: Any, name: str, x: Any, *others: Any) -> Any:
    """One of LLVM's own functions of Reals."""
    suffix = f"v{x.type.count}f{32 if _is_single(x) else 64}"
    return _call(builder, f"llvm.{name}.{suffix}", x.type, x, *others)


def _vectorised(name: str) -> Callable:
    return lambda builder, x: call_vectorised(builder, name, x)


def _lane_by_lane(name: str) -> Callable:
    def emit(builder: Any, *vectors: Any) -> Any:
        out = vectors[0]
        for lane in map(LANE, range(out.type.count)):
            numbers = [builder.extract_element(vector, lane) for vector in vectors]
            value = _call(builder, name + "f" * _is_single(out), numbers[0].type, *numbers)
            out = builder.insert_element(out, value, lane)
        return out

    return emit


def _most(builder: Any, x: Any) -> Any:
    counts = builder.fptosi(x, ir.VectorType(LANE, x.type.count))
    largest = _call(builder, f"llvm.vector.reduce.smax.v{x.type.count}i32", LANE, counts)
    return builder.sext(largest, INDEX)


# Each takes the builder and the code of its arguments.
EMITTERS: dict[str, Callable] = {
    "real": lambda _, x: x,
    "where": ir.IRBuilder.select,
    "any_lane": lambda b, m: _call(b, f"llvm.vector.reduce.or.v{m.type.count}i1", BIT, m),
    "most": _most,
    "absolute": _vectorised("fabs"),
    "floor": _vectorised("floor"),
    "sqrt": _vectorised("sqrt"),
    "maximum": lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y),
    "minimum": lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y),
    "arctan2": _lane_by_lane("atan2"),
    "exp": _lane_by_lane("exp"),
    "log": _lane_by_lane("log"),
}
