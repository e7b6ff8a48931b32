# The best mantle that can be downloaded, scored at SeisCruST's picks. All three are fetched once, or found in
# ISOSTASY_DATA.
run: mantle
inputs:
  lithosphere: cam2016
  tomography: semum
references:
  seiscrust: seiscrust
exact:
  tomography_km: [200, 410]  # below the plates and keels, which the model already has, down to the transition zone
