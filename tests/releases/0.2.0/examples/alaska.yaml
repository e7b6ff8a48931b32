# The combined Moho of Alaska, from the bundled picks. Runs offline.
run: alaska
region: [-172, -128, 54, 72]
inputs:
  picks: alaska
