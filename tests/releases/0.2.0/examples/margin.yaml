# The South China Sea at degree 360, with GlobSed's sediments laid over those of CRUST1.0. Runs offline.
# docs/regions.md goes through it, and shows how to add your own gravity, relief and stations.
run: margin
region: [105, 122, 2, 24]
degree: 360
inputs:
  sediments: [crust1, globsed-scs]
references:
  alaska: null
airy: {geometry: ellipsoid}
vmm: {geometry: ellipsoid}
exact:
  block_deg: 5
  # The sediments count in full. Left to the fit, they would be scaled to suit CRUST1.0, which has other ones.
  sediment_scale: 1
