"""Emitted CUDA source, built for the host with g++."""

import ctypes
import functools
import hashlib
import shutil
import subprocess
import tempfile
from pathlib import Path

COMPILER = shutil.which("g++")
SHIM = Path(__file__).with_name("shim.hpp")
CACHE = Path(__file__).with_name("__pycache__")
# Floating-point mistakes in the emitted text are errors: a double that creeps into float32, say.
FLAGS = ("-std=c++17", "-O1", "-shared", "-fPIC", "-Werror=double-promotion", "-Werror=return-type")


class CompileException(Exception):
    pass


@functools.cache
def host_library(source, entry):
    """The library, which is kept on disk under a digest of all that went into it."""
    recipe = repr((source, entry, FLAGS, SHIM.read_text()))
    path = CACHE / f"kernel-{hashlib.sha256(recipe.encode()).hexdigest()[:24]}.so"
    if not path.exists():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            Path(folder, "kernel.cu").write_text(source, "ascii")
            command = [COMPILER, *FLAGS, f"-DENTRY={entry}", "-I.", "-xc++", SHIM, "-o", "made.so"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            if done.returncode:
                raise CompileException(done.stderr)
            Path(folder, "made.so").replace(path)
    return ctypes.CDLL(str(path))


def parameter_types(library):
    """Such as `*d` for a pointer to float64, and `=i` for an int32."""
    text = ctypes.create_string_buffer(1024)
    library.parameters(text)
    return text.value.decode().split()
