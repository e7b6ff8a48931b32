"""Readers of grids, from a file's own format to a physical field."""
