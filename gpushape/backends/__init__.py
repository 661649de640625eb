"""Batches in, batches out, on CUDA, Numba or NumPy. No physics lives here."""
