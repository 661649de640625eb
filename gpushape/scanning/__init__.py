"""Grids of targets and epochs, cut into blocks."""
