"""Readers of tables with a row for each place: seismic picks, and points to sample."""
