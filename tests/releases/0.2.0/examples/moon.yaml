# The Moon, offline. Its defaults are model 1 of Wieczorek et al. (2013), here to degree 180 and with one density.
run: moon
body: moon
sweeps:
  grail:  # their four models; 2695 kg/m³ is the same rock at 7% porosity in place of 12%
    model: exact
    list:
      - {planet.anchor_km: 34, density.crust: 2550, density.mantle: 3220, exact.filter_degree: 80}
      - {planet.anchor_km: 35, density.crust: 2695, density.mantle: 3360, exact.filter_degree: 80}
      - {planet.anchor_km: 43, density.crust: 2550, density.mantle: 3150, exact.filter_degree: 70}
      - {planet.anchor_km: 43, density.crust: 2695, density.mantle: 3300, exact.filter_degree: 70}
    published:
      - {mean_km: 34, least_km: 0.6, stations_km: 29.9}
      - {mean_km: 35, least_km: 0.2, stations_km: 30.8}
      - {mean_km: 43, least_km: 1.0, stations_km: 38.1}
      - {mean_km: 43, least_km: 0.5, stations_km: 38.0}
  anchors:
    model: exact
    grid:
      planet.anchor_km: [30, 34, 38, 43]
      density.mantle: [3100, 3220, 3400]
