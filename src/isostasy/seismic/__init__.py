"""The Moho conditioned on seismic picks, and its validation.

A *pick* is one seismic depth of the Moho. The *prior* Moho is that from gravity alone.

The results are made in these modules:

- `combined` corrects the prior Moho by kriging its misfit at the picks. It draws on the
  fields of `terrain`, which `covariates` prepares.
- `fused` merges that Moho with published Moho grids.
- `density_contrast` compares the relief of the prior Moho with that of the picks.
- `validation` and `forecast` score the models at picks that they were not fitted to.

The kriging itself is best read in this order:

1. `covariance` defines the statistical model.
2. `student_t` gives the distribution of its errors, which tolerates outliers.
3. `neighbours` selects the few points on which each point is conditioned.
4. `kriging` predicts the field from a fitted model.
5. `fitting` fits the model, with the linear algebra of `conditionals`.
"""
