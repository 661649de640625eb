"""The HDF5 files: their layout, and how they are written, resumed, read and ranked."""
