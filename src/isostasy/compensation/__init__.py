"""The classical models of how relief is compensated, and what they imply.

- `airy`, `criteria`, `vening_meinesz` and `admittance` follow Rummel et al. (1988).
- `dipole` and `pratt` follow Moritz (1990).
- `isostatic` computes the potential models and the isostatic anomalies of a run.
- `shell` is the elastic lithosphere. `coherence`, `forsyth` and `elastic_thickness`
  estimate its thickness, after Forsyth (1985).
"""
