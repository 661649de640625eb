"""Scans of the way out to each target and home again."""
