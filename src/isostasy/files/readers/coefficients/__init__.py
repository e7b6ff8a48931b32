"""Readers of spherical harmonic coefficients: gravity models, and series of relief.

There are two ways in. `gravity` reads a gravity model, and `series` reads the
coefficients of another field. Each format becomes a `table.CoefficientTable`:

    series             rows of n, m, C, S in plain text
    constants_row      the radius and GM that may stand above those rows
    binary             .mat, .npy, .bshc, and pyshtools' netCDF
    icgem              ICGEM's .gfc, with `time_variable` for its trends and seasons
    dialects           GRACE Level-2, GMAT and STK, which are translated into ICGEM's
    geographiclib      GeographicLib's .egm and .egm.cof

Throughout, n is the degree, m is the order, and C and S are the coefficients of the
cosine and the sine. ``lmax`` is the highest degree to keep, or None to keep them all.
"""
