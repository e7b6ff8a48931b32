# The combined Moho of the world, from SeisCruST: downloaded once, or found in ISOSTASY_DATA.
run: seismic
inputs:
  picks: seiscrust
