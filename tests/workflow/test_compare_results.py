"""The comparison that the tests of the releases rely on."""

import json
import shutil

import numpy as np
import pandas as pd
import xarray as xr
from release_tolerances import moved

from maintenance import compare_results


def test_small_changes_are_noticed_and_additions_are_not(small_run, tmp_path):
    copy = shutil.copytree(small_run / "results/default/moho", tmp_path / "moho").parent
    compare_results.record(copy, tmp_path / "recorded.json")
    recorded = json.loads((tmp_path / "recorded.json").read_text(encoding="utf-8"))
    assert moved(copy, recorded) == set()

    moho = xr.load_dataset(copy / "moho/exact.nc")
    moho["moho_depth"].values += np.random.default_rng(0).normal(0, 0.005, (180, 360))
    vmm = xr.load_dataset(copy / "moho/vmm.nc")
    vmm["moho_depth"][90, 180] += 1e-4
    vmm.to_netcdf(copy / "moho/vmm.nc")
    moho["moho_sigma"].attrs["units"] = "m"
    moho.assign(added=moho["moho_depth"]).to_netcdf(copy / "moho/exact.nc")
    table = (
        pd.read_csv(copy / "moho/comparison.csv").drop(columns="cells").assign(added=1)
    )
    table.loc[0, ["model", "std_km"]] = "other", np.nan
    table["rms_km"] += 0.1
    table.to_csv(copy / "moho/comparison.csv", index=False)
    table.to_csv(copy / "moho/added.csv")
    (copy / "moho/exact_convergence.csv").unlink()
    assert moved(copy, recorded) == {
        ("moho/vmm.nc", "moho_depth"),
        *(("moho/exact.nc", name) for name in ("moho_depth", "moho_sigma layout")),
        *(
            ("moho/comparison.csv", name)
            for name in ("cells", "model", "std_km", "rms_km")
        ),
        *(
            ("moho/exact_convergence.csv", name)
            for name in ("iteration", "rms_change_m")
        ),
    }


def test_two_folders_are_compared_value_by_value(tmp_path, capsys):
    for name, value in {"old": 1, "new": 1.5}.items():
        (tmp_path / name).mkdir()
        xr.Dataset().to_netcdf(tmp_path / name / "empty.nc")
        (tmp_path / name / "same.csv").write_text("a,b\n1,x\n,y\n")
        xr.Dataset({"z": ("x", [value, -10, np.nan])}).to_netcdf(
            tmp_path / name / "moved.nc"
        )
    assert compare_results.compare(tmp_path / "old", tmp_path / "new") == 0.05
    assert capsys.readouterr().out.splitlines() == [
        " 0.0e+00  empty.nc",
        " 5.0e-02  moved.nc: z",
        " 0.0e+00  same.csv",
    ]
