"""The integer functions of `gpushape.kernels.precise` for Numba's vector types."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from gpushape.backends.vector_types import RealType


def word_primitives(width: int) -> dict[str, Any]:
    """Each by name. A Word is held as a Real, and the casts between the two cost nothing."""
    real, word = RealType(types.float64, width), ir.VectorType(ir.IntType(64), width)
    halves = ir.VectorType(ir.IntType(32), 2 * width)

    def on_bits(emit: Callable) -> Any:
        def generate(_context: Any, builder: Any, _called: Any, values: list) -> Any:
            made = emit(builder, *(builder.bitcast(value, word) for value in values))
            return builder.bitcast(made, real.llvm)

        return intrinsic(lambda _, a, b: (real(real, real), generate))

    def converting(emit: Callable) -> Any:
        return intrinsic(lambda _, a: (real(real), lambda _c, b, _s, values: emit(b, *values)))

    def high_product(b: Any, x: Any, y: Any) -> Any:
        """From products of halves, which are the widest that a vector unit has."""
        half, mask = word([32] * width), word([0xFFFFFFFF] * width)
        x_low, x_high, y_low, y_high = (
            b.and_(x, mask),
            b.lshr(x, half),
            b.and_(y, mask),
            b.lshr(y, half),
        )
        # With a shift here, LLVM knows the pattern, and multiplies one lane at a time instead.
        lowest = b.bitcast(b.mul(x_low, y_low), halves)
        upper = [at + 1 if at % 2 == 0 else 2 * width for at in range(2 * width)]
        carry = b.bitcast(b.shuffle_vector(lowest, halves(None), halves(upper)), word)
        first = b.add(b.mul(x_high, y_low), carry)
        second = b.add(b.mul(x_low, y_high), b.and_(first, mask))
        return b.add(b.mul(x_high, y_high), b.add(b.lshr(first, half), b.lshr(second, half)))

    return {
        "word_of": converting(lambda b, x: b.bitcast(b.fptosi(x, word), real.llvm)),
        "top_bits": converting(
            lambda b, a: b.sitofp(b.lshr(b.bitcast(a, word), word([12] * width)), real.llvm)
        ),
        "word_sum": on_bits(ir.IRBuilder.add),
        "word_xor": on_bits(ir.IRBuilder.xor),
        "low_product": on_bits(ir.IRBuilder.mul),
        "high_product": on_bits(high_product),
    }
