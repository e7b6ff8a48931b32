"""How far a result may lie from the fingerprint of a release."""

from fnmatch import fnmatchcase

from maintenance import compare_results

LOOSER = {
    # The regional model's D and b lie in a flat minimum, and these follow from them.
    "*/regional.csv: *": 1e-6,
    "airy/depths.csv: vening_meinesz_km": 1e-7,
    "tables/rummel_*.csv: *Vening Meinesz": 1e-6,
    "tables/rummel_table_3.csv: *[0-9]": 1e-8,
    "tables/rummel_text.csv: value": 1e-7,
    "tables/moritz_isostatic.csv: *": 1e-7,
    "tables/rummel_*.csv: *Vening Meinesz (period)": 1e-7,
    "tables/rummel_text.csv: value (period)": 1e-7,
    "scorecard.csv: *computed": 1e-8,
    "scorecard.csv: model_spread": 2e-7,
    "scorecard_trials.csv: value": 2e-8,
    # These lie on the relief, where the transform depends on the processor's vectors.
    "stripping/field.nc: *": 2e-7,
    "airy/isostatic.nc: *": 2e-6,
    # These follow from fits, which end within their own tolerances.
    "flexure/*: *": 1e-5,
    "moho/validation/exact_withheld.nc: calibrated_sigma": 2e-8,
    "moho/combined.nc: *_thickness": 2e-6,
    "moho/combined.nc: *_noise": 2e-6,
    "moho/fused.nc: moho_depth": 2e-6,
    "moho/fused.nc: *_thickness": 2e-6,
    "moho/fused.nc: combined_weight": 2e-6,
    "*/forecast.csv: *_km": 2e-6,
    # Differences of nearly equal numbers, and a series that is there to show how it amplifies errors.
    "tables/sjoberg_kernels.csv: *series minus closed": 1e-5,
    "tables/moritz_legendre.csv: exact moments": 5e-2,
    "tables/moritz_legendre.csv: M0 and M1 set to zero": 5e-2,
}
"""Tolerances, by ``file: column``, where another processor's rounding alone comes near or above the usual one.

Each is over ten times the change seen on another processor, or with OPENBLAS_CORETYPE=Sandybridge,
DUCC0_MAX_PSABI_LEVEL=2 and NumPy's AVX2 and AVX-512 loops off.
"""

LOOSER |= {
    # A Moho may move by 1 m RMS for the sake of speed. Its norm is some 25 km.
    "moho/*exact*.nc: moho_depth": 4e-5,
    "moho/combined.nc: moho_depth": 4e-5,
    "*/closed_loop.csv: *_m": 4e-5,
    "*/exact_scalars.csv: value": 2e-4,
    "moho/*.nc: density_contrast*": 2e-4,
    # A score may move by 0.01 km in 5.
    "*/comparison.csv: *": 2e-3,
    "*/degree_correlation.csv: *": 2e-3,
    "*/ablation.csv: *": 2e-3,
    "*/cross_validation.csv: *": 2e-3,
    "*/combined_covariance.csv: *": 2e-3,
    "moho/*.nc: moho_sigma": 2e-3,
    "moho/validation/blocks_*: *_km": 2e-3,
    # The ablation's quick fits may move a score by terrain by 0.1 km in 5, and its maps
    # by 25 m RMS.
    "*/ablation_by_setting.csv: *": 2e-2,
    "moho/validation/ablation.nc: depths": 1e-3,
    # These report on the iterations and the folds themselves.
    "*/exact_convergence.csv: rms_change_m": 1e-2,
    "tables/sjoberg_altitude.csv: *": 1e-2,
    "*/exact_scalars.csv: fold_std": 1e-2,
}


def rounding(file, name):
    """The tolerance of one column or variable, relative to its norm."""
    matches = (
        limit
        for pattern, limit in LOOSER.items()
        if fnmatchcase(f"{file}: {name}", pattern)
    )
    return next(matches, compare_results.TOLERANCE)


def moved(results, fingerprints):
    """Return the columns and variables that rounding cannot have moved so far."""
    departures = compare_results.departures(results, fingerprints)
    return {key for key, size in departures.items() if not size <= rounding(*key)}
