"""Rerun the scorecard with one input or convention changed at a time, into data/published/experiments.csv.

The scorecard quotes these runs when it gives the cause of a difference. Run this whenever a change moves a
value of the default scorecard; until then the notes of the moved values fall back to guesses.

    python maintenance/record_experiments.py --egm96 EGM96.gfc --ggm05s GGM05S.gfc

Both models are at ICGEM. DTM2006.0 is downloaded, or found in ISOSTASY_DATA.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from isostasy.field.relief import Relief
from isostasy.files import store
from isostasy.numerics import grids
from isostasy.reporting.scorecard import EXPERIMENTS

ROOT = Path(__file__).parents[1]


def scorecard(folder: Path, overlay: dict[str, Any]) -> pd.Series:
    """The computed values of a run. All runs share a folder, so only what a change touches is redone."""
    (folder / "config.yaml").write_text(json.dumps(overlay))
    target = "results/default/scorecard.csv"
    command = [sys.executable, "-m", "snakemake", target, "-s", str(ROOT / "Snakefile"), "--cores=all", "--quiet=all"]
    subprocess.run(command, cwd=folder, check=True)
    return pd.read_csv(folder / target, index_col="id")["computed"]


def main() -> None:
    """Run every experiment."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for model in ("egm96", "ggm05s"):
        parser.add_argument(f"--{model}", type=lambda path: str(Path(path).resolve(strict=True)), required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        values = {"default": scorecard(folder, {})}
        # TUG86, Rummel's relief, held 1° means and was analysed as a staircase.
        surface = store.load(folder / "results/default/inputs/relief.nc")["surface"]
        stairs = grids.to_rows(grids.to_rows(surface, 180), len(surface))
        store.save_record(folder / "blocks.nc", Relief(stairs, 0 * stairs, 0 * stairs, 180, 180), {})
        blocks = {"path": "blocks.nc", "variable": "surface", "surface": "ice"}
        overlays: dict[str, dict[str, Any]] = {
            "egm96": {"inputs": {"gravity": options.egm96}},
            "ggm05s": {"inputs": {"gravity": options.ggm05s}},
            "dtm2006": {"inputs": {"relief": "dtm2006"}},
            "block_relief": {"inputs": {"relief": blocks}},
            "egm96_block_relief": {"inputs": {"gravity": options.egm96, "relief": blocks}},
            "rescaled": {"gravity": {"radius_convention": "rescaled"}},
            "ice_density": {"density": {"ice": 2670 - 917}},
            "no_zero_degree": {"gravity": {"zero_degree": False}},
        }
        values |= {key: scorecard(folder, overlays[key]) for key in EXPERIMENTS}
    pd.DataFrame(values).to_csv(ROOT / "data/published/experiments.csv", float_format="%.5g")


if __name__ == "__main__":
    main()
