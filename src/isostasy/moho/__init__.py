"""The Moho from gravity.

There are two routes. The papers' route starts in `vmm`, which lists the solvers of
the Vening Meinesz-Moritz problem, and `refined` applies them to the Earth's field.
The other route iterates the exact forward model: `inversion` does so, `nonlinear`
builds the model ``exact`` on it, and `calibration` fits that model's parameters.
"""
