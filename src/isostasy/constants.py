"""Physical constants and unit factors. Everything inside the library is SI."""

G = 6.67430e-11
"""Gravitational constant, m³/(kg s²) (CODATA 2018)."""

GM = 3.986005e14
"""Geocentric gravitational constant of GRS80, m³/s². Computed potentials are scaled by it."""

RADIUS = 6371e3
"""Radius of the sphere that stands for sea level, m."""

GRAVITY = GM / RADIUS**2
"""Attraction on that sphere, m/s²."""

KM = 1e3
MGAL = 1e-5
MYR = 1e6 * 365.25 * 86400

MAX_DEGREE = 10800
"""Highest degree a file may hold: that of the one-arcminute Earth2014 models."""

FORMAT_VERSION = 1
"""Version of the files that the workflow stores."""
