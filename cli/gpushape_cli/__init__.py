"""The gpushape command line."""
