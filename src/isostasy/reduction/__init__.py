"""From the gravity observed at stations to their free-air and isostatic anomalies.

    ground      the rock, the water and the ice, as three surfaces
    dem         a user's digital elevation model (DEM), laid over the run's relief
    stations    what each station stands on, and what lies under it
    models      the attraction of the whole Earth's relief and of its compensation
    terrain     that of the finer relief around a station, as a slab or as prisms
    flags       which stations are in doubt, and which tables are refused
    anomalies   the steps from observed gravity to each anomaly

Heights are in m above sea level, and attractions in m/s², positive downward.
"""
