"""Sjöberg (2009), Solving Vening Meinesz-Moritz inverse problem in isostasy.

The paper's solvers are in `isostasy.moho.vmm_sjoberg`. This package tests its claims.
"""
