"""Calls: of primitives, of Python's few builtins, of records and of other kernel functions."""

import ast
import functools
from collections.abc import Sequence
from dataclasses import replace
from types import FunctionType
from typing import TYPE_CHECKING, Any

from gpushape.backends.cuda.translate.kinds import (
    BUFFER,
    FLAG,
    FLOAT,
    INT,
    MASK,
    NONE,
    REAL,
    Kind,
    Value,
    call_of,
    combined,
)
from gpushape.backends.rebind import primitive_name
from gpushape.kernels.scratch import reserve

if TYPE_CHECKING:
    from gpushape.backends.cuda.translate.expressions import Expressions

# Parameters and result of each `lane_` function in prelude.cuh
PRIMITIVES: dict[str, tuple[tuple[Kind, ...], Kind]] = {
    "where": ((MASK, REAL, REAL), REAL),
    "any_lane": ((MASK,), FLAG),
    "most": ((REAL,), INT),
    **dict.fromkeys(("real", "absolute", "floor", "sqrt", "exp", "log"), ((REAL,), REAL)),
    **dict.fromkeys(("minimum", "maximum", "arctan2"), ((REAL, REAL), REAL)),
    # and in precise.cuh
    **dict.fromkeys(("arctan", "cosine", "cube_root", "sine", "tangent"), ((REAL,), REAL)),
    **dict.fromkeys(("word_of", "top_bits"), ((REAL,), REAL)),
    **dict.fromkeys(("word_sum", "word_xor", "low_product", "high_product"), ((REAL, REAL), REAL)),
}
_CASTS = {int: INT, float: FLOAT, bool: FLAG}


def translate_call(scope: "Expressions", node: ast.Call) -> Value:
    """Any call."""
    if node.keywords:
        raise scope.error(node, "arguments are positional")
    if not scope.is_global(node.func):
        raise scope.error(node, "a variable cannot be called")
    callee = scope.origin.look_up(node.func)
    values = [scope.value(argument) for argument in node.args]
    primitive = primitive_name(callee)
    if primitive == "local":
        return _local(scope, node, values)
    if primitive in PRIMITIVES:
        parameters, result = PRIMITIVES[primitive]
        values = matched(scope, node, values, parameters)
        return combined(call_of(f"lane_{primitive}"), result, values)
    if callee is reserve:
        scope.program.reserves = True
        return combined(call_of("reserve"), NONE, matched(scope, node, values, (BUFFER, INT)))
    if callee in (*_CASTS, min, max, abs):
        return _builtin(scope, node, callee, values)
    if isinstance(callee, type) and hasattr(callee, "_fields"):
        return record_of(scope, node, scope.program.record(callee), values)
    if primitive or not isinstance(callee, FunctionType):
        raise scope.error(node, "this is neither a kernel function nor a primitive that CUDA has")
    static = tuple(i for i, value in enumerate(values) if value.static and value.kind == INT)
    function = scope.program.function(callee, static)
    scope.writes |= function.writes
    scope.rolled += function.rolled
    values = matched(scope, node, values, function.parameters)
    call = combined(call_of(function.cpp), function.result, values)
    return replace(call, writes=call.writes or function.writes)


def record_of(scope: "Expressions", node: ast.AST, kind: Kind, values: Sequence[Value]) -> Value:
    """A record or tuple, from a value for each field."""
    values = matched(scope, node, values, [part for _, part in kind.fields])
    return combined(lambda *codes: f"{kind.cpp}{{{', '.join(codes)}}}", kind, values)


def matched(
    scope: "Expressions", node: ast.AST, values: Sequence[Value], kinds: Sequence[Kind]
) -> list[Value]:
    """Each value as the type in its place."""
    if len(values) != len(kinds):
        raise scope.error(node, f"expected {len(kinds)} value(s), not {len(values)}")
    return [scope.all_as(node, [v], kind)[0] for v, kind in zip(values, kinds, strict=True)]


def _local(scope: "Expressions", node: ast.Call, values: list[Value]) -> Value:
    (size,) = matched(scope, node, values, [INT])
    if size.constant is None or size.constant < 1:
        raise scope.error(node, "the size must be a positive constant")
    memory = f"memory{len(scope.declarations)}"
    scope.declarations.append(f"Real {memory}[{size.code}];")
    return Value(f"zeroed({memory})", BUFFER)


def _builtin(scope: "Expressions", node: ast.Call, callee: Any, values: list[Value]) -> Value:
    """These take plain numbers. Reals have their own primitives."""
    scope.all_as(node, values, FLOAT)
    if callee in (min, max):
        if len(values) < 2:
            raise scope.error(node, "expected two or more numbers")
        pattern, values = call_of(f"plain_{callee.__name__}"), scope.promoted(node, values)
        return functools.reduce(lambda a, b: combined(pattern, a.kind, (a, b)), values)
    matched(scope, node, values, [FLOAT])
    if callee is abs:
        values = scope.promoted(node, values)
        return combined(call_of("plain_abs"), values[0].kind, values)
    return combined(call_of(_CASTS[callee].cpp), _CASTS[callee], values)
