"""Misfit statistics, declustering of picks, and withheld blocks."""
