"""Blocks run here or on Dask, into a file that can be resumed."""
