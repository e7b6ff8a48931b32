# What takes the place of the defaults in config.yaml: for every body but the Earth, and then for each known one.

other:
  gravity: {radius_convention: rescaled, zero_degree: false}
  references: null
  density: {crust: 2800, mantle: 3300}
  stripping: {bathymetry: false, ice: false, sediments: none}
  airy: {depth_km: 40, terms: 3}
  vmm: {density_contrast: 500, normal_depth_km: 40}
  exact: {geometry: sphere, filter_degree: 50}
  sweeps: null

moon:  # model 1 of Wieczorek et al. (2013)
  inputs: {gravity: grgm1200a-310, relief: lola-360}
  density: {crust: 2550, mantle: 3220}
  airy: {depth_km: 34}
  vmm: {density_contrast: 670, normal_depth_km: 34}
  exact: {filter_degree: 80}
  planet:
    anchor_km: 34
    stations: {apollo_12: [-23.42, -3.01], apollo_14: [-17.47, -3.65]}
    station_range_km: [27.5, 46]  # 30 ± 2.5 (Lognonné et al. 2003) to 38 ± 8 (Khan and Mosegaard 2002)
    density_degrees: [150, 310]

mars:
  degree: 90
  inputs: {gravity: gmm3, relief: mola-110}
  density: {crust: 2900, mantle: 3400}
  airy: {depth_km: 55}
  vmm: {normal_depth_km: 55}
  planet:
    anchor_km: 55
    stations: {insight: [135.62, 4.5]}
    station_range_km: [31, 47]  # 39 ± 8 (Knapmeyer-Endrun et al. 2021)
    core_radius_km: 1830        # Stähler et al. (2021), as is the density
    core_density: 6000
    density_degrees: [50, 85]
