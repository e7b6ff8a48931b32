# 1,000 exact inversions. Run just these with: snakemake sweeps --cores 2 --configfile examples/sweep.yaml
run: sweep
sweeps:
  contrast_depth: null
  exact_grid:
    model: exact
    reference: crust1
    weighting: area
    grid:
      exact.continent_contrast: {from: 400, to: 850, count: 10}
      exact.ocean_contrast: {from: 400, to: 850, count: 10}
      exact.filter_degree: {from: 40, to: 175, count: 10}
