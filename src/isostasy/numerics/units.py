"""The units of results and settings, in SI.

Multiply by one to convert to SI, and divide to convert back: ``30 * KM`` is in m, and
``gravity / MGAL`` is in mGal.
"""

KM = 1e3
"""A kilometre, in m."""

MGAL = 1e-5
"""A milligal, in m/s²."""

EOTVOS = 1e-9
"""An eötvös, the unit of gravity gradients, in 1/s²."""

MYR = 1e6 * 365.25 * 86400
"""A million Julian years, in s."""

GPA = 1e9
"""A gigapascal, in Pa."""
