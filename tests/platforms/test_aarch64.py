"""The CPU kernels, compiled for the processors of Apple's machines and of ARM servers.

Nothing is run: this shows that no kernel needs an instruction that only x86 has.
"""

import re

import pytest
from llvmlite import binding as llvm

from gpushape.backends import vector_compile
from gpushape.backends.formulas import compiling
from gpushape.kernels import formulas, philox
from gpushape.kernels.extremal.flight import extremal
from gpushape.kernels.models import MODEL_NAMES, Model

LINUX, MACOS = "aarch64-unknown-linux-gnu", "arm64-apple-darwin"
KERNELS = {name: Model(name).kernel.function for name in MODEL_NAMES} | {"extremal": extremal}
FORMULAS = {
    name: value
    for module in (formulas, philox)
    for name, value in vars(module).items()
    if isinstance(value, formulas.Formula)
}


def assembly(dispatcher, triple):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    (compiled,) = dispatcher.overloads.values()
    code = str(compiled.library._get_module_for_linking())
    assert "llvm.x86" not in code
    machine = llvm.Target.from_triple(triple).create_target_machine(opt=1)
    module = llvm.parse_assembly(code)
    module.triple, module.data_layout = triple, str(machine.target_data)
    return machine.emit_assembly(module)


@pytest.mark.parametrize(
    ("name", "precision", "triple"),
    [*((name, "float64", LINUX) for name in KERNELS), ("keplerian", "float32", MACOS)],
)
def test_a_kernel_becomes_neon_code(name, precision, triple):
    text = assembly(vector_compile.compiled(KERNELS[name], precision), triple)
    lanes = {"float64": "2d", "float32": "4s"}[precision]
    in_vectors = len(re.findall(rf"\bf(?:mul|mla|add)(?:\s+v\d+)?\.{lanes}\b", text))
    one_by_one = len(re.findall(r"\bf(?:mul|madd|add)\s+[ds]\d", text))
    assert in_vectors > max(100, 10 * one_by_one)


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_becomes_neon_code(name):
    assert re.search(r"\bv\d+\.2d\b", assembly(compiling.compiled(FORMULAS[name]), LINUX))
