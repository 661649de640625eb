"""From the language of `gpushape.kernels.lanes` to LLVM vectors, inside a Numba function.

Numba would type and optimise each of a kernel's functions apart, and again inside each caller,
which takes minutes for `fuel`. The language is annotated, so it can be lowered in one go. It is
always vectorised, and a literal never promotes float32. Only a product that is written inside a
sum is fused with it, so NaN and infinity behave, and no result depends on how LLVM copies loops.
"""
