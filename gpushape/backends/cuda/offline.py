"""Compile for any architecture with no device, and read the machine code that comes out.

The product never needs this: the tests and the benchmarks do.
"""

import functools
import importlib.metadata
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from gpushape.backends.cuda.source import ENTRY, OPTIONS
from gpushape.errors import GpushapeError

ARCHITECTURES = (75, 80, 89, 90, 120)  # T4, A100, L4 and RTX 4090, H100, RTX 5090
# What CuPy adds to a RawKernel's options, apart from include folders.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")

_FLOAT64 = re.compile(r"D(ADD|MUL|FMA|SETP|MNMX|MMA)\b|.*\.F64\b|MUFU\.\w+64H")
_FLOAT32 = re.compile(r"F(ADD|MUL|FMA|SETP?|MNMX|RND|CHK)(32I|2)?\b|MUFU")
_LINE = re.compile(
    r"^(?P<label>[.$\w]+):|^\s+/\*[0-9a-f]+\*/\s+(?:@!?\w+\s+)?(?P<opcode>[\w.]+)(?P<rest>[^;]*);",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Instruction:
    """`depth` counts the loops around it, of which the loop over candidates is the first."""

    opcode: str
    depth: int

    @property
    def is_float64(self) -> bool:
        """Whether it computes with, or converts from or to, a float64."""
        return bool(_FLOAT64.match(self.opcode))

    @property
    def is_float32(self) -> bool:
        """Whether it computes in float32."""
        return bool(_FLOAT32.match(self.opcode)) and not self.is_float64


@dataclass(frozen=True)
class Compiled:
    """A kernel built for one architecture. Sizes are for one thread."""

    cubin: bytes
    registers: int
    local_bytes: int
    spill_bytes: int

    @functools.cached_property
    def _listing(self) -> tuple[list[str], list[range]]:
        opcodes: list[str] = []
        labels: dict[str, int] = {}
        heads: dict[int, int] = {}
        for line in _LINE.finditer(_disassembled(self.cubin)):
            if line["label"]:
                labels[line["label"]] = len(opcodes)
            elif line["opcode"] != "NOP":
                target = re.search(r"`\((.+?)\)", line["rest"])
                if line["opcode"].startswith("BRA") and target and target[1] in labels:
                    heads[labels[target[1]]] = len(opcodes)  # a branch backwards closes a loop
                opcodes.append(line["opcode"])
        return opcodes, [range(head, last + 1) for head, last in heads.items() if last > head]

    @functools.cached_property
    def instructions(self) -> list[Instruction]:
        """The whole listing, the subroutines for awkward quotients and roots included."""
        opcodes, loops = self._listing
        return [
            Instruction(opcode, sum(place in loop for loop in loops))
            for place, opcode in enumerate(opcodes)
        ]

    @property
    def inner_loops(self) -> list[list[Instruction]]:
        """The loops that hold no other, such as node loops, in the order of the listing."""
        loops = sorted(self._listing[1], key=lambda loop: loop.start)
        return [
            self.instructions[loop.start : loop.stop]
            for loop in loops
            if not any(other != loop and other.start in loop for other in loops)
        ]


def compile_for(source: str, architecture: int, options: Iterable[str] = ()) -> Compiled:
    """Build a source with NVRTC, as CuPy would on a device of this compute capability."""
    from cupy.cuda import nvrtc

    wanted = (*OPTIONS, *CUPY_OPTIONS, f"-arch=sm_{architecture}", "--ptxas-options=-v", *options)
    program = nvrtc.createProgram(source, f"{ENTRY}.cu", (), ())
    try:
        nvrtc.compileProgram(program, wanted)
        log, cubin = nvrtc.getProgramLog(program), nvrtc.getCUBIN(program)
    except nvrtc.NVRTCError:
        raise GpushapeError(f"NVRTC refused the kernel:\n{nvrtc.getProgramLog(program)}") from None
    finally:
        nvrtc.destroyProgram(program)

    def largest(pattern: str) -> int:
        return max(map(int, re.findall(pattern, log)))

    return Compiled(
        cubin + b"\0",  # CuPy drops the last byte, which the disassembler needs
        largest(r"Used (\d+) registers"),
        largest(r"(\d+) bytes stack frame"),
        largest(r"(\d+) bytes spill stores"),
    )


def find_disassembler() -> str | None:
    """The path of nvdisasm, from its wheel or a toolkit."""
    for package in importlib.metadata.distributions(name="nvidia-cuda-nvdisasm"):
        for file in package.files or ():
            if file.stem == "nvdisasm":
                return str(file.locate())
    return shutil.which("nvdisasm")


def _disassembled(cubin: bytes) -> str:
    program = find_disassembler()
    if program is None:
        raise GpushapeError("nvdisasm was not found; install gpushape[dev].")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{ENTRY}.cubin")
        path.write_bytes(cubin)
        command = [program, "--print-code", "--no-dataflow", str(path)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout
