"""From the language of `gpushape.kernels.lanes` to LLVM vectors, inside a Numba function.

Numba would type and optimise each of a kernel's functions apart, and again inside each caller,
which takes minutes for `fuel`. The language is annotated, so it can be lowered in one go. It is
always vectorised, and a literal never promotes float32. The one liberty taken is fused multiply-
add, so NaN and infinity behave, and a lane's result does not depend on where it stands.
"""
