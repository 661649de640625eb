"""Numba types for a vector register of candidates, and their operators.

Lowering straight to LLVM vectors means that a kernel is always vectorised, whatever its loops
look like, and that a literal never promotes float32. The one liberty taken is fused multiply-add,
so NaN and infinity behave, and a lane's result does not depend on where it stands.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import models, register_model


class _Vector(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"{type(self).__name__}({dtype}x{width})")

    @property
    def llvm(self) -> Any:
        """The LLVM vector of numbers."""
        element = ir.FloatType() if self.dtype == types.float32 else ir.DoubleType()
        return ir.VectorType(element, self.width)


class RealType(_Vector):
    """A number in each lane."""


class MaskType(_Vector):
    """A truth value in each lane."""


class BufferType(_Vector):
    """A pointer to Reals, aligned to their size."""


def _register_model(kind: type, llvm_type: Callable[[Any], Any]) -> None:
    @register_model(kind)
    class VectorModel(models.PrimitiveModel):
        def __init__(self, manager: Any, numba_type: Any) -> None:
            super().__init__(manager, numba_type, llvm_type(numba_type))


_register_model(RealType, lambda t: t.llvm)
_register_model(MaskType, lambda t: ir.VectorType(ir.IntType(1), t.width))
_register_model(BufferType, lambda t: t.llvm.as_pointer())


def as_real(context: Any, builder: Any, value: Any, given: Any, real: RealType) -> Any:
    """A Real as it is, or a plain number copied into every lane."""
    if isinstance(given, RealType):
        return value
    number = context.cast(builder, value, given, real.dtype)
    blank = ir.Constant(real.llvm, ir.Undefined)
    first = builder.insert_element(blank, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(ir.IntType(32), real.width)(None))


def _define(function: Any, patterns: list[tuple], result: Callable, emit: Callable) -> None:
    """Give `function` a meaning for arguments of these kinds."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, arguments: tuple, _keywords: dict) -> Any:
            for pattern in patterns:
                if len(pattern) == len(arguments) and all(map(isinstance, arguments, pattern)):
                    vector = next(a for a in arguments if isinstance(a, _Vector))
                    return signature(result(vector.dtype, vector.width), *arguments)
            return None

    def lower(context: Any, builder: Any, called: Any, values: list) -> Any:
        vector = next(a for a in called.args if isinstance(a, _Vector))
        real = RealType(vector.dtype, vector.width)
        index = 1 if isinstance(vector, BufferType) else None  # the one number that stays plain
        operands = [
            as_real(context, builder, value, given, real)
            if isinstance(given, types.Number) and place != index
            else value
            for place, (value, given) in enumerate(zip(values, called.args, strict=True))
        ]
        made = emit(builder, *operands)
        return context.get_dummy_value() if called.return_type == types.none else made

    for pattern in patterns:
        lower_builtin(function, *pattern)(lower)


_MIXED = [(RealType, RealType), (RealType, types.Number), (types.Number, RealType)]
_ARITHMETIC = {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}
_COMPARISONS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
    operator.eq: "==",
}

for _function, _name in _ARITHMETIC.items():
    _define(
        _function,
        _MIXED,
        RealType,
        lambda b, x, y, op=_name: getattr(b, op)(x, y, flags=["contract"]),
    )
for _function, _name in _COMPARISONS.items():
    _define(_function, _MIXED, MaskType, lambda b, x, y, op=_name: b.fcmp_ordered(op, x, y))
_define(operator.ne, _MIXED, MaskType, lambda b, x, y: b.fcmp_unordered("!=", x, y))
_define(operator.neg, [(RealType,)], RealType, lambda b, x: b.fneg(x, flags=["contract"]))
_define(operator.and_, [(MaskType, MaskType)], MaskType, lambda b, x, y: b.and_(x, y))
_define(operator.or_, [(MaskType, MaskType)], MaskType, lambda b, x, y: b.or_(x, y))
_define(operator.invert, [(MaskType,)], MaskType, lambda b, x: b.not_(x))
_define(
    operator.getitem,
    [(BufferType, types.Integer)],
    RealType,
    lambda b, at, i: b.load(b.gep(at, [i])),
)
_define(
    operator.setitem,
    [(BufferType, types.Integer, RealType), (BufferType, types.Integer, types.Number)],
    lambda dtype, width: types.none,
    lambda b, at, i, x: b.store(x, b.gep(at, [i])),
)
