"""Moritz (1990), The Figure of the Earth, sections 8.2 and 8.3.

This package applies the book's methods to data. The methods themselves are in
`isostasy.compensation.dipole`, `isostasy.compensation.pratt` and
`isostasy.moho.vmm_moritz`.
"""
