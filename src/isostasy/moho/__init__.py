"""The Moho from gravity.

There are two routes. The papers' route starts in `vmm`, which lists the solvers of
the Vening Meinesz-Moritz problem, and `refined` applies them to the Earth's field.
The other route corrects a Moho until its potential, with all nonlinear terms, matches
the data. `inversion` holds that iteration, `nonlinear` builds the model ``exact`` on
it, and `calibration` fits that model's parameters. `ensemble` varies them, and
`exact_result` gathers a solution for storage. `results` holds the stored Mohos.
"""
