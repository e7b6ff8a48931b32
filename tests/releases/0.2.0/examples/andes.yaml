# A regional study: the Moho without picks, with its contrast and depth fitted to SeisCruST's picks in the Andes.
run: andes
region: [-82, -60, -45, 10]
references:
  alaska: null
  andes: seiscrust
exact:
  calibration: andes
  block_deg: 5
  # Picks on land say little of these, so they keep values near those of the global fit.
  ocean_contrast: 550
  cooling_scale: 1
  filter_degree: 80
