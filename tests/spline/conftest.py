from cuda_support import cuda, emulated  # noqa: F401
