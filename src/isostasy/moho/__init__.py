"""The Moho from gravity: the Vening Meinesz-Moritz solvers, the nonlinear inversion and its calibration."""
