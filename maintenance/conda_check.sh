#!/usr/bin/env bash
# Run the workflow with `--sdm conda` and without it, and compare the results.
#
#   maintenance/conda_check.sh [degree]     (default: 30)
#
# It needs `conda` on the PATH. `micromamba create --prefix FOLDER --channel conda-forge conda` gives one.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'echo "Logs and results: $work"' EXIT
mkdir "$work"/{conda,pip}

conda --version
run=("$root/.venv/bin/isostasy" run --config "degree=${1:-30}")
(cd "$work/conda" && "${run[@]}" --sdm conda)
grep --quiet "Activating conda environment" "$work"/conda/.snakemake/log/*.log
(cd "$work/pip" && "${run[@]}")

"$root/.venv/bin/python" "$root/maintenance/compare_results.py" compare \
    "$work/pip/results/default" "$work/conda/results/default"
echo "Conda gives the same numbers as pip"
