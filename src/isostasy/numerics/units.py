"""The units of results and settings, in SI."""

KM = 1e3
MGAL = 1e-5
MYR = 1e6 * 365.25 * 86400
