"""Every kernel compiles for every architecture, into the machine code that we mean."""

import functools

import pytest

from cuda_support.kernels import LANGUAGE, PRODUCT_KERNELS, scratch_kernel
from cuda_support.tools import has_nvrtc, require
from gpushape.backends import PRECISIONS
from gpushape.backends.cuda.offline import ARCHITECTURES, compile_for, find_disassembler
from gpushape.backends.cuda.source import cuda_source
from gpushape.errors import GpushapeError
from gpushape.kernels.columns import END_COLUMNS

KERNELS = {**PRODUCT_KERNELS, "language": LANGUAGE, "scratch": scratch_kernel(3)}


@pytest.fixture(autouse=True)
def _tools():
    require(has_nvrtc(), "NVRTC")
    require(find_disassembler(), "nvdisasm")


def stray_float64(compiled):
    """Float64 instructions in a node loop, or beyond those that load a candidate's two ends."""
    wide = [i for i in compiled.instructions if i.is_float64]
    # A subtraction for each change, and a rounding for it and each start. Flushing the rounded
    # value to zero takes a comparison.
    allowed = {"DADD": END_COLUMNS, "F2F": 2 * END_COLUMNS, "DSETP": 3 * END_COLUMNS}
    families = [i.opcode.partition(".")[0] for i in wide]
    return [
        i.opcode
        for i, family in zip(wide, families, strict=True)
        if i.depth > 1 or families.count(family) > allowed.get(family, 0)
    ]


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("name", PRODUCT_KERNELS)
def test_kernel_compiles_cleanly(name, precision, architecture, record_property):
    kernel = KERNELS[name]
    compiled = compile_for(cuda_source(kernel.function, precision), architecture)
    record_property("registers", compiled.registers)
    record_property("local_bytes", compiled.local_bytes)
    if not kernel.work:  # one that needs scratch memory anyway may also spill
        assert (compiled.spill_bytes, compiled.local_bytes) == (0, 0)
    if precision == "float32":
        assert any(i.is_float32 and i.depth > 1 for i in compiled.instructions)
        assert stray_float64(compiled) == []


@pytest.mark.parametrize("name", ["language", "scratch"])
def test_the_whole_language_stays_in_float32_registers(name):
    compiled = compile_for(cuda_source(KERNELS[name].function, "float32"), ARCHITECTURES[0])
    assert compiled.local_bytes == 0
    assert stray_float64(compiled) == []


rapid = functools.partial(cuda_source, PRODUCT_KERNELS["rapid"].function)


@pytest.mark.parametrize("architecture", [ARCHITECTURES[0], ARCHITECTURES[-1]])
def test_one_double_literal_in_a_node_loop_is_caught(architecture):
    source = rapid("float32").replace("(Real(96.0) * m_)", "Real(96.1 * m_)")
    assert "Real(96.1 * m_)" in source
    compiled = compile_for(source, architecture)
    assert "DMUL" in stray_float64(compiled)
    assert any(i.is_float64 for loop in compiled.inner_loops for i in loop)


@pytest.mark.parametrize("architecture", [ARCHITECTURES[0], ARCHITECTURES[-1]])
def test_a_warp_takes_its_candidates_with_one_atomic_addition(architecture):
    opcodes = [i.opcode for i in compile_for(rapid("float32"), architecture).instructions]
    (at,) = (place for place, opcode in enumerate(opcodes) if opcode.startswith("ATOM"))
    assert any(opcode.startswith("VOTE") for opcode in opcodes[:at])
    assert any(opcode.startswith("SHFL") for opcode in opcodes[at:])


def test_a_spill_is_caught():
    crowded = rapid("float64").replace("(BLOCK_THREADS, 1)", "(1024, 1)")
    assert compile_for(crowded, ARCHITECTURES[0]).spill_bytes > 0


def test_a_compiler_error_is_shown():
    with pytest.raises(GpushapeError, match="nonsense"):
        compile_for("nonsense", ARCHITECTURES[0])


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail), ("", pytest.skip)])
def test_a_missing_tool_fails_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr("sys.platform", "linux")
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as caught:
        require(False, "NVRTC")
    assert caught.type is outcome.Exception
