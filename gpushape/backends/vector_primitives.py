"""The primitives of `gpushape.kernels.lanes` for Numba's vector types."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from gpushape.backends.vector_types import BufferType, MaskType, RealType, as_real


def primitives(dtype: Any, width: int) -> dict[str, Any]:
    """Each primitive by name, and `buffer_at` and `constants_at`, which wrap an array's memory."""
    real, buffer = RealType(dtype, width), BufferType(dtype, width)
    suffix = f"v{width}f{dtype.bitwidth}"

    def typed(result: Any, arguments: tuple, emit: Callable) -> tuple:
        def generate(context: Any, builder: Any, called: Any, values: list) -> Any:
            operands = (
                v if isinstance(t, MaskType) else as_real(context, builder, v, t, real)
                for v, t in zip(values, called.args, strict=True)
            )
            return emit(builder, *operands)

        return result(*arguments), generate

    def unary(emit: Callable, result: Any = real) -> Any:
        return intrinsic(lambda _, x: typed(result, (x,), emit))

    def binary(emit: Callable) -> Any:
        return intrinsic(lambda _, x, y: typed(real, (x, y), emit))

    def vectorised(name: str) -> Any:
        return unary(lambda b, x: _call(b, f"llvm.{name}.{suffix}", x.type, x))

    def lane_by_lane(name: str) -> Callable:
        def emit(builder: Any, *vectors: Any) -> Any:
            out = vectors[0]
            for lane in map(ir.IntType(32), range(width)):
                numbers = [builder.extract_element(vector, lane) for vector in vectors]
                symbol = name + ("f" if dtype == types.float32 else "")
                value = _call(builder, symbol, numbers[0].type, *numbers)
                out = builder.insert_element(out, value, lane)
            return out

        return emit

    def any_lane(builder: Any, mask: Any) -> Any:
        return _call(builder, f"llvm.vector.reduce.or.v{width}i1", ir.IntType(1), mask)

    def most(builder: Any, x: Any) -> Any:
        counts = builder.fptosi(x, ir.VectorType(ir.IntType(32), width))
        largest = _call(builder, f"llvm.vector.reduce.smax.v{width}i32", ir.IntType(32), counts)
        return builder.sext(largest, ir.IntType(types.intp.bitwidth))

    def local(_: Any, size: Any) -> Any:
        if not isinstance(size, types.IntegerLiteral):
            return None

        def generate(_context: Any, builder: Any, *_: Any) -> Any:
            block = ir.ArrayType(real.llvm, size.literal_value)
            memory = cgutils.alloca_once(builder, block)
            builder.store(block(None), memory)
            return builder.bitcast(memory, real.llvm.as_pointer())

        return buffer(size), generate

    def pointer(result: Any) -> Any:
        def generate(context: Any, builder: Any, called: Any, values: list) -> Any:
            data = context.make_array(called.args[0])(context, builder, values[0]).data
            return builder.bitcast(data, context.get_value_type(result))

        return intrinsic(lambda _, array: (result(array), generate))

    return {
        "real": unary(lambda _, x: x),
        "local": intrinsic(prefer_literal=True)(local),
        "where": intrinsic(lambda _, m, x, y: typed(real, (m, x, y), ir.IRBuilder.select)),
        "any_lane": unary(any_lane, types.boolean),
        "most": unary(most, types.intp),
        "absolute": vectorised("fabs"),
        "floor": vectorised("floor"),
        "sqrt": vectorised("sqrt"),
        "maximum": binary(lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y)),
        "minimum": binary(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y)),
        "arctan2": binary(lane_by_lane("atan2")),
        "exp": unary(lane_by_lane("exp")),
        "log": unary(lane_by_lane("log")),
        "buffer_at": pointer(buffer),
        "constants_at": pointer(types.CPointer(dtype)),
    }


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)
