"""Formulas on the `cpu` backend."""
