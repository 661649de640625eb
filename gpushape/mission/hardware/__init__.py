"""Thrusters and launchers: their tables, users' files of them, and the built-in ones."""
