# The files of every table of the Earth, which the targets ask for and rules/tables.smk writes.


def table_files(*names):
    """The CSV, Markdown and LaTeX files of some tables. Snakemake's own report lists the first."""
    files = []
    for name in names:
        stem = f"{OUT}/tables/{name}"
        listed = report(f"{stem}.csv", caption="captions/table.rst", category="Tables")
        files += [listed, f"{stem}.md", f"{stem}.tex"]
    return files


RUMMEL_TABLES = table_files(
    "rummel_table_1",
    "rummel_table_2",
    "rummel_table_3",
    "rummel_table_4",
    "rummel_table_5",
    "rummel_text",
    "rummel_radius",
    "rummel_series_terms",
    "rummel_curves",
    "regional",
)
MORITZ_TABLES = table_files(
    "moritz_text",
    "moritz_regression",
    "moritz_condensation",
    "moritz_isostatic",
    "moritz_response",
    "moritz_pratt",
    "moritz_kernel",
    "moritz_legendre",
    "moritz_solvers",
)
SJOBERG_TABLES = table_files(
    "sjoberg_text",
    "sjoberg_relaxation",
    "sjoberg_altitude",
    "sjoberg_planar",
    "sjoberg_kernels",
    "closed_loop",
)
TENZER_TABLES = table_files(
    "tenzer_gravity",
    "tenzer_gravity_area",
    "tenzer_moho",
    "tenzer_moho_area",
    "tenzer_text",
    "tenzer_readings",
    "tenzer_scan",
    "tenzer_sweep",
    "tenzer_sweep_best",
    "tenzer_low_degrees",
)

# The tables that belong to no paper, each with the result that it shows.
RESULT_BY_TABLE = {
    "geometry": f"{OUT}/airy/geometry.csv",
    "comparison": f"{OUT}/moho/comparison.csv",
    "exact_scalars": f"{OUT}/moho/exact_scalars.csv",
    "exact_validation": f"{OUT}/moho/exact_validation.csv",
    "ablation": f"{OUT}/moho/ablation.csv",
    "ablation_by_setting": f"{OUT}/moho/ablation_by_setting.csv",
}
if settings.has_picks:
    RESULT_BY_TABLE |= {
        "cross_validation": f"{OUT}/moho/cross_validation.csv",
        "combined_covariance": f"{OUT}/moho/combined_covariance.csv",
        "forecast": f"{OUT}/moho/forecast.csv",
    }

TABLES = [
    *RUMMEL_TABLES,
    *MORITZ_TABLES,
    *SJOBERG_TABLES,
    *TENZER_TABLES,
    *table_files(*RESULT_BY_TABLE),
]
