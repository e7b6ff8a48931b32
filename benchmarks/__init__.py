"""Benchmarks against other packages. Run them as modules from the project's root."""
