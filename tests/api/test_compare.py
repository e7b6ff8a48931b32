"""Comparing two runs, on made-up runs whose differences are known in closed form."""

import base64
import html
import io
import json
import re
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT
from PIL import Image

import isostasy
from isostasy import InputError, cli
from isostasy.files import store
from isostasy.moho.results import Moho
from isostasy.pipeline import receipts

ROWS = 18
SCORE_COLUMNS = ["model", "reference", "region", "weighting", "rms_km", "note"]


def store_moho(run, name="exact", depth=30.0, hashes=None, attrs=None, **settings):
    """Store a Moho with its record and its receipt, as a job would."""
    file = run / f"moho/{name}.nc"
    record = {
        "settings": {"body": "earth", "degree": 20} | settings,
        "input_sha256": hashes or {},
        "isostasy_version": "1.0",
    }
    values = np.full((ROWS, 2 * ROWS), depth) if np.isscalar(depth) else depth
    store.save_record(file, Moho(moho_depth=values), record | (attrs or {}))
    leave_receipt(file, recipe=json.dumps(record))
    return run


def leave_receipt(file, recipe):
    store.save_text(receipts.location(file), receipts.text(file, recipe, "code"))


def store_table(run, place, rows, columns=None):
    store.save_text(run / place, store.csv_text(pd.DataFrame(rows, columns=columns)))


def store_scores(run, rms_by_reference, area="global"):
    rows = [
        ("exact", reference, area, "area", rms, "")
        for reference, rms in rms_by_reference.items()
    ]
    store_table(run, "moho/comparison.csv", rows, SCORE_COLUMNS)


def store_manifest(run, /, hashes=None, **settings):
    manifest = {"isostasy_version": "1.0", "input_sha256": hashes or {}}
    store.save_text(
        run / "manifest.json", json.dumps(manifest | {"settings": settings})
    )


def page_of(comparison, folder):
    comparison.write_page(folder / "page.html")
    return (folder / "page.html").read_text(encoding="utf-8")


def rows_of(page):
    """Return the text of the cells in each row of a page's tables."""
    return [
        [html.unescape(cell) for cell in re.findall(r"<td[^>]*>(.*?)</td>", row)]
        for row in re.findall(r"(?s)<tr.*?</tr>", page)
    ]


def contents_of(folder):
    return {
        file: (file.stat().st_size, file.stat().st_mtime_ns)
        for file in folder.rglob("*")
    }


@pytest.fixture
def a(tmp_path):
    return tmp_path / "results/first"


@pytest.fixture
def b(tmp_path):
    return tmp_path / "results/second"


def test_a_run_does_not_differ_from_itself_and_is_left_as_it_is(
    small_run, tmp_path, monkeypatch, capsys
):
    before = contents_of(small_run / "results")
    monkeypatch.chdir(small_run)
    page = tmp_path / "page.html"
    assert cli.main(["compare", "default", "results/default", "-o", str(page)]) == 0

    lines = capsys.readouterr().out.splitlines()
    assert lines[2].startswith("Nothing differs")
    assert lines[3:] == ["", f"Page: {page}"]
    assert contents_of(small_run / "results") == before

    text = page.read_text(encoding="utf-8")
    assert "<img" not in text
    assert re.search(r"are not drawn: .*\bfused\b", text)
    depth = pd.read_csv("results/default/tables/rummel_table_2.csv")["criterion I"][0]
    assert ["5", "A", f"{depth:.1f}"] in [row[:3] for row in rows_of(text)]


def test_the_scores_with_picks_are_compared_too(small_run, a, b):
    source = small_run / "results/default"
    for run, shift, year in ((a, 0, 2013), (b, 0.25, 2015)):
        store_moho(run, combined={"forecast_year": year})
        for name in ("cross_validation", "forecast"):
            table = pd.read_csv(source / f"moho/{name}.csv")
            table["rms_km"] += shift
            store_table(run, f"moho/{name}.csv", table)

    comparison = isostasy.compare(a, b)
    rms = comparison.scores.query("quantity == 'rms_km'").set_index("table")
    assert list(rms.loc["cross_validation", "change"]) == pytest.approx(
        [0.25]
        * len(pd.read_csv(source / "moho/cross_validation.csv").dropna(subset="rms_km"))
    )
    assert set(rms.loc["forecast", "note"]) == {"the years of the forecasts differ"}
    assert re.search(r"combined +5° blocks .* \+0\.250", str(comparison))


def test_a_setting_that_a_run_does_not_record_is_unknown_and_not_the_default(a, b):
    store_moho(a, density={"crust": 2670.0, "mantle": 3270.0})
    store_manifest(a, run="first", references={}, sweeps={"one": {"model": "vmm"}})
    store_moho(b, density={"crust": 2800.0})
    store_manifest(b, run="second", sweeps={})

    comparison = isostasy.compare(a, b)
    settings = comparison.settings.set_index("setting")
    assert settings["status"].to_dict() == {
        "density.crust": "differs",
        "density.mantle": "unknown in B",
        "sweeps.one": "differs",
    }
    assert settings.loc["density.mantle", "b"] is pd.NA
    assert settings.loc["sweeps.one", "b"] is None
    assert re.search(r"density.crust +2670 +2800", str(comparison))


@pytest.mark.parametrize(
    ("source", "hashes", "expected"),
    [
        ({"path": "x.nc"}, {"": "1"}, None),
        ({"path": "x.nc", "units": None}, {"": "1"}, None),
        ([{"path": "x.nc"}], {"": "1"}, None),
        ({"path": "x.nc"}, {"": "2"}, "same name, other content"),
        ({"path": "x.nc"}, {"": "1", ": x.tfw": "3"}, "same name, other content"),
        ({"path": "y.nc"}, {"": "1"}, "same content, other name"),
        ({"path": "x.nc", "units": "km"}, {"": "1"}, "same content, other options"),
        ({"path": "y.nc"}, {"": "2"}, "differs"),
        ({"path": "x.nc"}, {}, "unknown in B"),
        (None, {}, "only in A"),
    ],
)
def test_an_input_is_known_by_its_name_and_by_its_hash(a, b, source, hashes, expected):
    store_manifest(a, {"inputs.relief": "1"}, inputs={"relief": {"path": "x.nc"}})
    hashes = {f"inputs.relief{ending}": sha for ending, sha in hashes.items()}
    store_manifest(b, hashes, inputs={"relief": source})

    comparison = isostasy.compare(a, b)
    assert list(comparison.inputs["status"]) == ([expected] if expected else [])
    assert comparison.settings.empty
    assert ("Nothing differs" in str(comparison)) == (expected is None)


def test_scores_against_one_name_with_other_content_are_not_comparable(a, b):
    for run, mine, path, rms in ((a, "1", "old.csv", 4.0), (b, "2", "new.csv", 4.5)):
        references = {"mine": {"path": "mine.csv"}, "moved": {"path": path}}
        hashes = {"references.mine": mine, "references.moved": "3"}
        store_manifest(run, hashes, references=references)
        store_scores(run, {"mine": rms, "moved": rms})

    scores = isostasy.compare(a, b).scores.set_index("reference")
    assert scores.loc["moved", ["change", "status"]].tolist() == [0.5, "differs"]
    assert scores.loc["mine", "status"] == "not comparable"
    assert scores.loc["mine", "note"] == "the reference 'mine' differs"
    assert np.isnan(scores.loc["mine", "change"])


@pytest.mark.parametrize(
    ("region_a", "region_b", "longitudes", "latitudes", "frame"),
    [
        (None, [0, 20, 0, 10], [5, 15], [5], [0, 20, 0, 10]),
        ([0, 40, 0, 30], [20, 90, -30, 10], [25, 35], [5], [20, 40, 0, 10]),
        ([160, -160, 0, 10], [170, 190, 0, 40], [-175, 175], [5], [170, 190, 0, 10]),
        ([0, -170, 0, 10], [180, 10, 0, 10], [-175, 5], [5], [0, -170, 0, 10]),
    ],
)
def test_two_regions_are_compared_where_they_overlap(
    a, b, region_a, region_b, longitudes, latitudes, frame
):
    store_moho(a, depth=30.0, region=region_a)
    store_moho(b, depth=32.0, region=region_b)
    store_scores(a, {"crust1": 4.0}, area="region" if region_a else "global")
    store_scores(b, {"crust1": 3.0}, area="region")

    comparison = isostasy.compare(a, b)
    change = comparison.difference()["moho_depth"]
    cells = change.dropna("lon", how="all").dropna("lat", how="all")
    assert cells["lon"].values.tolist() == longitudes
    assert cells["lat"].values.tolist() == latitudes
    assert (cells == 2).all()
    assert change.attrs["region"] == frame
    assert list(comparison.scores["status"]) == ["not comparable"]
    assert "Not comparable: the regions differ." in str(comparison)


def test_one_region_is_the_same_however_its_longitudes_are_counted(a, b):
    for run, east, rms in ((a, -160, 4.0), (b, 200, 3.0)):
        store_moho(run, region=[160, east, 0, 10])
        store_scores(run, {"crust1": rms}, area="region")
    assert isostasy.compare(a, b).scores["change"].item() == -1


def test_of_disjoint_regions_only_the_maps_that_neither_shaped_are_compared(a, b):
    for run, west, depth in ((a, 0, 30.0), (b, 100, 33.0)):
        store_moho(run, "exact", depth, region=[west, west + 20, 0, 20])
        store_moho(run, "vmm", depth)

    comparison = isostasy.compare(a, b)
    grids = comparison.grids.set_index("grid")
    assert grids.loc["exact", "status"] == "not comparable"
    assert grids.loc["vmm", "rms"] == pytest.approx(3)
    assert comparison.difference("vmm")["moho_depth"].notnull().all()
    with pytest.raises(InputError, match="no cell lies in both regions"):
        comparison.difference("exact")


def test_a_finer_grid_is_averaged_by_area_over_the_coarser(a, b):
    # Only the cap north of 85° has changed, by 8 km. It is half of the coarse row by
    # latitude, but about a quarter of it by area.
    fine = np.full((2 * ROWS, 4 * ROWS), 30.0)
    fine[-1] += 8
    store_moho(a, depth=30.0)
    store_moho(b, depth=fine, degree=40)
    cap, row = 1 - np.sin(np.radians([85, 80]))

    comparison = isostasy.compare(a, b)
    change = comparison.difference()["moho_depth"]
    assert change.shape == (ROWS, 2 * ROWS)
    np.testing.assert_allclose(change[-1], 8 * cap / row)
    statistics = comparison.grids.iloc[0]
    assert statistics["mean"] == pytest.approx(8 * cap / 2)
    assert statistics["rms"] == pytest.approx(8 * cap / row * np.sqrt(row / 2))
    assert statistics["note"] == "on the coarser cells, of 10°"


def test_a_change_is_also_measured_where_both_runs_call_it_reliable(a, b):
    is_north = np.repeat([0.0, 1.0], ROWS**2).reshape(ROWS, 2 * ROWS)
    for run, change, reliable in ((a, 0, is_north), (b, 7 - 6 * is_north, 1)):
        maps = xr.load_dataset(store_moho(run) / "moho/exact.nc")
        maps["reliable"] = 0 * maps["moho_depth"] + reliable
        maps["moho_depth"] += change
        (run / "flexure").mkdir()
        maps.to_netcdf(run / "flexure/plate.nc")

    row = isostasy.compare(a, b).grids.query("grid == 'plate'").iloc[0]
    assert row["rms"] == pytest.approx(np.sqrt((7**2 + 1**2) / 2))
    assert row["note"] == "RMS 1 where both are reliable"


def test_a_gap_in_one_run_alone_is_a_difference(a, b):
    depth = np.full((ROWS, 2 * ROWS), 30.0)
    depth[3, :2] = np.nan
    grids = isostasy.compare(store_moho(a), store_moho(b, depth=depth)).grids
    assert grids.loc[0, ["status", "rms"]].tolist() == ["differs", 0]
    assert grids.loc[0, "note"] == "2 cells have a value in only one run"


def test_the_moon_is_compared_with_the_moon_and_not_with_the_earth(a, b, tmp_path):
    def store_moon(run, mean):
        attrs = {"thickness_km": {"mean": mean, "least": 1.0}}
        return store_moho(run, depth=mean, attrs=attrs, body="moon")

    moons = isostasy.compare(store_moon(a, 34.0), store_moon(b, 43.0))
    changes = moons.scores.set_index("quantity")["change"].to_dict()
    assert changes == {"mean_km": 9, "least_km": 0}
    assert re.search(r"Mean \(km\) +34.000 +43.000 +\+9.000", str(moons))

    bodies = isostasy.compare(a, store_moho(tmp_path / "earth"))
    assert bodies.grids.loc[0, "status"] == "not comparable"
    assert bodies.grids["rms"].isna().all()
    assert "The bodies differ" in str(bodies)
    assert "<img" not in page_of(bodies, tmp_path)


def test_a_body_of_the_users_own_is_known_from_the_manifest_and_the_results(a):
    described = {"name": "Ceres", "radius_km": 470.0, "gm": 6.26e10, "rotation": 0.0}
    store_manifest(a, body=described)
    store_moho(a, body=vars(isostasy.Body("Ceres", 470e3, 6.26e10, rotation=0.0)))
    assert "(Ceres, degree 20, release 1.0)" in str(isostasy.compare(a, a))
    assert isostasy.open_run(a).settings["body"] == described


def test_what_only_one_run_has_is_named(a, b):
    store_scores(store_moho(store_moho(a), "vmm"), {"crust1": 4.0})
    store_moho(store_moho(b), "airy")

    comparison = isostasy.compare(a, b)
    assert comparison.grids.set_index("grid")["status"].to_dict() == {
        "exact": "same",
        "vmm": "only in A",
        "airy": "only in B",
    }
    assert list(comparison.scores["status"]) == ["only in A"]
    assert "Only in A: vmm.\n  Only in B: airy." in str(comparison)


def test_the_verdicts_that_moved_are_listed_for_values_and_for_claims(a, b):
    for run, verdict, value in ((a, "differs", 6.2), (b, "reproduced", 5.4)):
        store_moho(run)
        card = {"source": "Tenzer", "quantity": "RMS", "published": 5.3}
        card |= {"computed": value, "verdict": verdict}
        card |= {"period_computed": 6.2, "period_verdict": "differs"}
        store_table(run, "scorecard.csv", [card | {"id": "rms"}])
        claim = {"paper": "Tenzer", "claim": "It fits.", "published": 5.3}
        claim |= {"ours": value, "verdict": f"is {verdict}"}
        store_table(run, "claims.csv", [claim | {"id": "fit"}])

    comparison = isostasy.compare(a, b)
    assert comparison.verdicts[
        ["table", "subject", "b_value", "b"]
    ].values.tolist() == [
        ["claims", "It fits.", 5.4, "is reproduced"],
        ["scorecard", "RMS", 5.4, "reproduced"],
    ]
    assert "run's inputs: 1 of 1 moved (1 to 'reproduced')" in str(comparison)
    assert "papers' time: none of 1 moved" in str(comparison)
    row = ["RMS", "differs", "reproduced", "run", "5.3", "6.20", "5.40", "Tenzer"]
    assert row in rows_of(page_of(comparison, a))


def test_a_stale_grid_is_flagged_and_so_are_the_scores_made_from_it(a, b):
    store_scores(store_moho(a), {"crust1": 4.0})
    store_scores(store_moho(b, density={"crust": 2670.0}), {"crust1": 5.0})

    # The run was called "old" when its scores were made.
    params = {"settings": {"values": {}, "files": {}}}
    description = {
        "params": params,
        "input": {"mohos": ["results/old/moho/exact.nc"]},
        "output": {"comparison": "results/old/moho/comparison.csv"},
    }
    store.save_text(b / "logs/comparison.json", json.dumps(description))
    recipe = receipts.recipe(params, {"mohos": [str(b / "moho/exact.nc")]})
    leave_receipt(b / "moho/comparison.csv", recipe)
    assert "Stale results" not in str(isostasy.compare(a, b))

    # Another Moho is made with a new density, and then this one too.
    store_moho(b, "vmm", density={"crust": 2800.0})
    comparison = isostasy.compare(a, b)
    assert comparison.grids.set_index("grid").loc["exact", "note"] == "stale in B"
    assert comparison.scores["note"].item() == "stale in B"
    assert "In B, 2 of the results may not follow" in str(comparison)

    store_moho(b, density={"crust": 2800.0})
    comparison = isostasy.compare(a, b)
    assert comparison.grids.set_index("grid").loc["exact", "note"] == ""
    assert comparison.scores["note"].item() == "stale in B"


def test_the_stored_releases_are_compared_with_each_other(tmp_path):
    for release in ("0.1.0", "0.2.0"):
        with tarfile.open(ROOT / f"tests/releases/{release}/stored-run.tar.xz") as tar:
            tar.extractall(tmp_path / release, filter="data")
    old = tmp_path / "0.1.0/default"
    new = tmp_path / "0.2.0/default"

    comparison = isostasy.compare(old, isostasy.open_run(new))
    assert "The releases differ" in str(comparison)
    settings = comparison.settings.set_index("setting")
    assert settings.loc["exact.filter_degree"].tolist() == ["fit", 150, "differs"]
    assert settings.loc["exact.geometry", "status"] == "unknown in A"
    assert set(comparison.inputs["status"]) == {"unknown in A"}

    by_hand = xr.load_dataset(new / "moho/exact.nc") - xr.load_dataset(
        old / "moho/exact.nc"
    )
    change = comparison.difference("exact")
    np.testing.assert_array_equal(change["moho_depth"], by_hand["moho_depth"])

    # These runs have kept no tables, so the papers' values come from the scorecard.
    computed = pd.read_csv(old / "scorecard.csv", index_col="id")["computed"]
    depth = computed["rummel_table_2.5.criterion_i"]
    rows = rows_of(page_of(isostasy.compare(old, old), tmp_path))
    assert ["5", "A", f"{depth:.1f}"] in [row[:3] for row in rows]


def test_the_page_holds_its_maps_and_the_papers_tables_and_escapes_all(a, b, tmp_path):
    hostile = "<script>alert(1)</script>"
    north_is_deeper = np.repeat([29.0, 31.0], ROWS**2).reshape(ROWS, 2 * ROWS)
    store_moho(a, inputs={"relief": {"path": hostile}})
    store_moho(b, depth=north_is_deeper, inputs={"relief": {"path": "plain.nc"}})
    for run, depth in ((a, 134.61), (b, 130.12)):
        store_moho(run, "vmm")
        columns = ["degree", "criterion I", "criterion I (published)", "criterion II"]
        store_table(run, "tables/rummel_table_2.csv", [(5, depth, 144, 0.0)], columns)

    comparison = isostasy.compare(a, b)
    page = page_of(comparison, tmp_path)
    for text in (page, comparison._repr_html_()):
        assert html.escape(hostile) in text
        assert "<script" not in text
    assert all(
        re.match("data:|#", to) for to in re.findall('(?:src|href)="(.*?)"', page)
    )

    rows = [row[:3] for row in rows_of(page)]
    first = rows.index(["5", "A", "134.6"])
    assert rows[first + 1 : first + 4] == [
        ["", "B", "130.1"],
        ["", "B − A", "−4.5"],
        ["", "Published", "144"],
    ]

    # Only the map that differs is drawn. It is red where B is deeper, and else blue.
    assert "are not drawn: vmm." in page
    assert re.search(r"RMS 1(\.00)? km", page)
    (encoded,) = re.findall(r'src="data:image/\w+;base64,(.*?)"', page)
    image = Image.open(io.BytesIO(base64.b64decode(html.unescape(encoded))))
    red, _, blue = np.moveaxis(np.asarray(image.convert("RGB"), float), -1, 0)
    redness = np.median(red - blue, axis=1)
    assert redness.argmax() < redness.argmin()
    assert min(redness.max(), -redness.min()) > 20


def test_bad_arguments_and_damaged_files_are_named(a, b, tmp_path, monkeypatch):
    store_moho(a)
    store_moho(b)
    (a / "logs").mkdir()
    monkeypatch.chdir(tmp_path)
    Path("first").mkdir()  # a folder without results does not hide the run
    comparison = isostasy.compare("first", "second")

    with pytest.raises(InputError, match=r"frist: is no folder.*did you mean 'first'"):
        isostasy.compare("frist", b)
    with pytest.raises(InputError, match="it holds the runs first"):
        isostasy.compare("results", b)
    with pytest.raises(InputError, match="a Run or a path"):
        isostasy.compare(a, 3)
    with pytest.raises(InputError, match="did you mean 'exact'"):
        comparison.difference("exatc")
    with pytest.raises(InputError, match=r"ends in \.html"):
        comparison.write_page(a / "moho/exact.nc")
    with pytest.raises(InputError, match="is a result of the run"):
        comparison.write_page("results/first/report.html")

    for place in ("moho/vmm.nc", "moho/comparison.csv", "manifest.json"):
        (b / place).write_text("a,b\n1,2\n")
        with pytest.raises(InputError, match=f"{place}: is damaged"):
            isostasy.compare(a, b)
        (b / place).unlink()

    (b / "manifest.json").write_text('{"name": "a web page"}')
    with pytest.raises(InputError, match="is no manifest of a run"):
        isostasy.compare(a, b)


def test_the_best_member_of_a_sweep_is_a_moho_but_none_of_the_runs_models(a):
    store_moho(store_moho(a), "member", depth=41.0)
    (a / "sweeps/best").mkdir(parents=True)
    (a / "moho/member.nc").rename(a / "sweeps/best/depth.nc")

    run = isostasy.open_run(a)
    assert run.mohos == ["exact"]
    assert (run.moho("best/depth")["moho_depth"] == 41).all()
    assert list(isostasy.compare(a, a).grids["grid"]) == ["exact", "best/depth"]
