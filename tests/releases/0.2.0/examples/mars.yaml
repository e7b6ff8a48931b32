# Mars, anchored at the InSight lander. It downloads 1.2 MB.
run: mars
body: mars
planet: {anchor: stations, anchor_km: 39}
sweeps:
  insight:
    model: exact
    grid:
      planet.anchor_km: [32, 39, 46]
      density.crust: [2600, 2750, 2900, 3050]
