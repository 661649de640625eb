"""Paths that obey Pontryagin's principle, for the indirect method. These run on the host only."""
