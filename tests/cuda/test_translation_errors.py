"""Whatever is outside the language is refused, with its file and line."""

import importlib.util
import sys
import textwrap

import pytest

from gpushape.backends.cuda.translate import TranslationError, translate

HEAD = """import math
from gpushape.kernels.lanes import *
TABLE = (1.0, 2.0)
def kernel(job: Job) -> None:
    x = job.start[0]
"""


def translated(tmp_path, monkeypatch, body, after=""):
    path = tmp_path / "faulty.py"
    path.write_text(f"{HEAD}{textwrap.indent(body, '    ')}\n{after}")
    spec = importlib.util.spec_from_file_location("faulty", path)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "faulty", module)
    spec.loader.exec_module(module)
    return translate(module.kernel)


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("x += 1.0", r"write x = x \+ y"),
        ("x = x ** 2", "not in the kernel language"),
        ("x = [x]", "not in the kernel language"),
        ("assert x", "not in the kernel language"),
        ("if x > 0.0: pass", "expected bool, not Mask; lanes differ through `where`"),
        ("m = (x > 0.0) and (x < 1.0)", "expected bool, not Mask"),
        ("m = 0.0 < x < 1.0", "in a chain"),
        ("m = ~any_lane(x > 0.0)", "use `not` on a flag"),
        ("x = x % 2.0", "expected int, not Real"),
        ("x = max(x, 0.0)", "expected float, not Real"),
        ("x = math.sin(x)", "neither a kernel function nor a primitive"),
        ("x = sqrt(x, x)", "expected 1 value"),
        ("x = real(x=1.0)", "positional"),
        ("x = TABLE[0]", "only numbers can be"),
        ("x = missing", "no variable, constant"),
        ("x = job.begin[0]", "no such field"),
        ("x = job.start[-1]", "cannot be negative"),
        ("x = job.start[x]", "expected int, not Real"),
        ("x = 1 / 0", "divides by zero"),
        ("job.constants[0] = x", "only a variable or an element of a Buffer"),
        ("a = local(most(x))", "positive constant"),
        ("a, b = x, x, x", "3 values to unpack"),
        ("for i in TABLE: pass", "runs over a range"),
        ("for i in range(0, 3, 0): pass", "cannot be zero"),
        ("n = 0\nn = n + x", r"start a Real with real\(0.0\)"),
        ("if any_lane(x > 0.0): y = x\nx = y", "in a block that encloses all its uses"),
        ("for i in range(3): pass\nx = real(i)", "in a block that encloses all its uses"),
    ],
)
def test_a_statement_outside_the_language(tmp_path, monkeypatch, body, problem):
    line = (HEAD + body).count("\n") + 1
    with pytest.raises(TranslationError, match=rf"faulty\.py, line {line}: .*{problem}"):
        translated(tmp_path, monkeypatch, body)


@pytest.mark.parametrize(
    ("helper", "problem"),
    [
        ("def helper(x) -> Real: return x", "annotate"),
        ("def helper(x: str) -> Real: return x", "use Real, Mask"),
        ("def helper(x: Real = 0.0) -> Real: return x", "no defaults"),
        ("def helper(x: Real) -> Real: return helper(x)", "cannot call itself"),
        ("def helper(x: Real) -> Real: pass", "every path must return"),
        ("def helper(x: Real) -> int: return x", "expected int, not Real"),
        ("helper = lambda x: x", "plain definition"),
    ],
)
def test_a_function_outside_the_language(tmp_path, monkeypatch, helper, problem):
    with pytest.raises(TranslationError, match=rf"faulty\.py, line 7: .*{problem}"):
        translated(tmp_path, monkeypatch, "x = helper(x)", helper)
