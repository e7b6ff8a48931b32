"""Transforms, grids and fixed-point iteration: mathematics that knows no planet."""
