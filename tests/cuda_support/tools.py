"""What this machine has."""

import functools
import os
import sys

import pytest

from gpushape.backends import BackendUnavailable
from gpushape.backends.cuda.availability import require_cuda


def require(present, what):
    """Skip without a tool, except in CI on Linux, where a skip would hide a lost proof."""
    if not present:
        in_ci = os.environ.get("CI", "").lower() in ("true", "1") and sys.platform == "linux"
        (pytest.fail if in_ci else pytest.skip)(f"{what} is missing")


@functools.cache
def real_cupy():
    try:
        import cupy
        import cupyx  # noqa: F401
    except ImportError:
        return None
    return cupy


@functools.cache
def has_nvrtc():
    try:
        return bool(real_cupy() and real_cupy().cuda.nvrtc.getVersion())
    except (ImportError, OSError, RuntimeError):
        return False


@functools.cache
def has_device():
    try:
        require_cuda()
    except BackendUnavailable:
        return False
    return True
