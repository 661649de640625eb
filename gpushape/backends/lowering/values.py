"""The language's types in LLVM, and values of them."""

from typing import Any, NamedTuple

from llvmlite import ir

from gpushape.backends.cuda.translate.kinds import (
    BUFFER,
    CONSTANTS,
    FLAG,
    FLOAT,
    INT,
    MASK,
    NONE,
    NUMBERS,
    REAL,
    TRUTHS,
    Kind,
)

BIT, INDEX, LANE, DOUBLE = ir.IntType(1), ir.IntType(64), ir.IntType(32), ir.DoubleType()


class Lowered(NamedTuple):
    """An expression in LLVM."""

    code: Any
    kind: Kind
    constant: Any = None  # its value, if that is known already


class Vectors(NamedTuple):
    """The size of a Real."""

    bits: int  # of each number
    width: int

    @property
    def number(self) -> Any:
        """The type of one lane."""
        return ir.FloatType() if self.bits == 32 else DOUBLE

    def type_of(self, kind: Kind) -> Any:
        """Plain numbers are 64 bits wide, as in Python."""
        if kind.fields:
            return ir.LiteralStructType([self.type_of(part) for _, part in kind.fields])
        real = ir.VectorType(self.number, self.width)
        return {
            REAL: real,
            MASK: ir.VectorType(BIT, self.width),
            FLOAT: DOUBLE,
            INT: INDEX,
            FLAG: BIT,
            BUFFER: real.as_pointer(),
            CONSTANTS: self.number.as_pointer(),
            NONE: ir.VoidType(),
        }[kind]

    def converted(self, builder: Any, value: Lowered, kind: Kind) -> Any:
        """The code of a value as another type, or None if that would lose something."""
        code, given = value.code, value.kind
        if given == kind:
            return code
        if not any(given in x and kind in x[x.index(given) :] for x in (NUMBERS, TRUTHS)):
            return None
        if kind == MASK:
            return self._spread(builder, code)
        if value.constant is not None:
            code, given = (INDEX(int(value.constant)), INT) if kind == INT else (None, FLOAT)
        if given == FLAG:
            code, given = builder.zext(code, INDEX), INT
        if kind == INT:
            return code
        number = self.number if kind == REAL else DOUBLE
        if code is None:
            code = number(float(value.constant))
        elif given == INT:
            code = builder.sitofp(code, number)
        elif number != DOUBLE:
            code = builder.fptrunc(code, number)
        return self._spread(builder, code) if kind == REAL else code

    def _spread(self, builder: Any, code: Any) -> Any:
        blank = ir.Constant(ir.VectorType(code.type, self.width), ir.Undefined)
        first = builder.insert_element(blank, code, LANE(0))
        return builder.shuffle_vector(
            first, blank, ir.Constant(ir.VectorType(LANE, self.width), None)
        )


def literal(number: float) -> Lowered:
    """A Python number."""
    if isinstance(number, bool):
        return Lowered(BIT(number), FLAG, number)
    if isinstance(number, int):
        return Lowered(INDEX(int(number)), INT, int(number))
    return Lowered(DOUBLE(float(number)), FLOAT, float(number))
