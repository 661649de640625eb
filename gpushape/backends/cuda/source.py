"""The whole CUDA C++ text of one kernel at one precision."""

import functools
from collections.abc import Callable, Mapping
from importlib import resources

from gpushape.backends.batch import MAX_AXES
from gpushape.backends.cuda.translate import Translation, translate
from gpushape.kernels.columns import END_COLUMNS, SETUP_COLUMNS
from gpushape.kernels.formulas import Formula
from gpushape.kernels.lanes import Job
from gpushape.kernels.precise import Row

ENTRY = "sweep"
OPTIONS = ("--std=c++17",)
WARP = 32
# Small, so that a block whose last warp has a long transfer holds few registers idle.
BLOCK_THREADS = 64

_REALS = {"float64": ("double", "name"), "float32": ("float", "name##f")}


@functools.cache
def cuda_source(function: Callable[[Job], None], precision: str) -> str:
    """Self-contained source, whose `__global__` function is called `ENTRY`."""
    translation = translate(function)
    sizes = {"MAX_AXES": MAX_AXES, "END_COLUMNS": END_COLUMNS, "SETUP_COLUMNS": SETUP_COLUMNS}
    return "\n".join((_head(translation, precision, sizes), translation.text, _read("entry.cuh")))


@functools.cache
def formula_source(formula: Formula) -> str:
    """The same for a formula."""
    translation = translate(formula.function, Row)
    macros: dict[str, str] = {}
    for name, widths in (("SOURCES", formula.sources), ("RESULTS", formula.results)):
        calls = (f"X({n}, {sum(widths[:n])}, {width})" for n, width in enumerate(widths))
        macros |= {f"{name}(X)": " ".join(calls), f"{name}_COLUMNS": str(sum(widths))}
    head = _head(translation, "float64", macros)
    return "\n".join((head, _read("precise.cuh"), translation.text, _read("formula.cuh")))


def _head(translation: Translation, precision: str, own: Mapping[str, object]) -> str:
    real, maths = _REALS[precision]
    macros = {
        "MATH(name)": maths,
        "KERNEL": translation.kernel,
        "JOB": translation.argument,
        "WARP": WARP,
        "BLOCK_THREADS": BLOCK_THREADS,
        **own,
    }
    lines = "".join(f"#define {name} {value}\n" for name, value in macros.items())
    return f"typedef {real} Real;\n{lines}\n{_read('prelude.cuh')}"


def _read(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("ascii")
