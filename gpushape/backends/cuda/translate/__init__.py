"""From the language of `gpushape.kernels.lanes` to CUDA C++, with every type checked."""

from gpushape.backends.cuda.translate.origin import TranslationError
from gpushape.backends.cuda.translate.program import Translation, translate

__all__ = ["Translation", "TranslationError", "translate"]
