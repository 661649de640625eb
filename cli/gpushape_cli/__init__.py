"""The gpushape command line."""

from gpushape_cli.app import main

__all__ = ["main"]
