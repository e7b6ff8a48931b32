"""The units of results and settings, in SI."""

KM = 1e3
MGAL = 1e-5
EOTVOS = 1e-9
MYR = 1e6 * 365.25 * 86400
GPA = 1e9  # Pa
