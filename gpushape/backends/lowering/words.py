"""The integer functions of `gpushape.kernels.precise`. A Word is held as a Real, at no cost."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from gpushape.backends.lowering.values import INDEX, LANE


def _word(x: Any) -> Any:
    return ir.VectorType(INDEX, x.type.count)


def _on_bits(emit: Callable) -> Callable:
    return lambda b, x, y: b.bitcast(
        emit(b, b.bitcast(x, _word(x)), b.bitcast(y, _word(y))), x.type
    )


def _top_bits(b: Any, x: Any) -> Any:
    return b.sitofp(b.lshr(b.bitcast(x, _word(x)), _word(x)([12] * x.type.count)), x.type)


def _high_product(b: Any, x: Any, y: Any) -> Any:
    """From products of halves, which are the widest that a vector unit has."""
    word, width = x.type, x.type.count
    halves, half, mask = (
        ir.VectorType(LANE, 2 * width),
        word([32] * width),
        word([0xFFFFFFFF] * width),
    )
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


WORD_EMITTERS: dict[str, Callable] = {
    "word_of": lambda b, x: b.bitcast(b.fptosi(x, _word(x)), x.type),
    "top_bits": _top_bits,
    "word_sum": _on_bits(ir.IRBuilder.add),
    "word_xor": _on_bits(ir.IRBuilder.xor),
    "low_product": _on_bits(ir.IRBuilder.mul),
    "high_product": _on_bits(_high_product),
}
