"""Readers of spherical harmonic coefficients: gravity models, and series of relief."""
