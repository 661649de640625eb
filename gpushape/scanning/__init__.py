"""Missions and lists of transfers, cut into blocks and run on a backend."""
