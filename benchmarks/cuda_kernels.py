"""Registers, local memory and instructions of each CUDA kernel, from NVRTC, with no GPU."""

from collections.abc import Sequence

from gpushape.backends import PRECISIONS
from gpushape.backends.cuda.offline import (
    ARCHITECTURES,
    Instruction,
    compile_for,
    find_disassembler,
)
from gpushape.backends.cuda.source import cuda_source
from gpushape.kernels.models import MODEL_NAMES, Model

LOOPS_SHOWN = 3
HEAD = ("model", "precision", "target", "registers", "local B", "spilled B", "instructions")


def main() -> None:
    """Print a row for each kernel, precision and architecture."""
    try:
        from cupy.cuda import nvrtc

        version = ".".join(map(str, nvrtc.getVersion()))
    except (ImportError, OSError, RuntimeError):
        version = ""
    if not version or not find_disassembler():
        print("Skipped: this needs NVRTC and nvdisasm, which gpushape[dev] installs on Linux.")
        return
    print(f"NVRTC {version}. These are counts in the listing, for one thread, and not timings.")
    print(_row(HEAD), "longest inner loops, as all (float32, float64) instructions")
    for name in MODEL_NAMES:
        for precision in PRECISIONS:
            source = cuda_source(Model(name).kernel.function, precision)
            for architecture in ARCHITECTURES:
                built = compile_for(source, architecture)
                sizes = (built.registers, built.local_bytes, built.spill_bytes)
                cells = (name, precision, f"sm_{architecture}", *sizes, len(built.instructions))
                loops = sorted(built.inner_loops, key=len, reverse=True)[:LOOPS_SHOWN]
                print(_row(cells), ", ".join(map(_mix, loops)), flush=True)


def _row(cells: Sequence[object]) -> str:
    widths = (max(len(title), 9) for title in HEAD)
    return " ".join(f"{cell:>{width}}" for cell, width in zip(cells, widths, strict=True)) + " "


def _mix(loop: Sequence[Instruction]) -> str:
    narrow, wide = sum(i.is_float32 for i in loop), sum(i.is_float64 for i in loop)
    return f"{len(loop)} ({narrow}, {wide})"
