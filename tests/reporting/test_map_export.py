"""The figures of ``export`` and ``profile``, on the stored run of a release."""

import shutil
import tarfile
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from conftest import ROOT
from matplotlib.collections import PathCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

import isostasy
from isostasy.cli import main
from isostasy.files import regions
from isostasy.numerics import grids, labelled
from isostasy.plots import single
from isostasy.reporting import queries

RUN = Path("results/default")
LON, LAT = grids.centres(90)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with tarfile.open(ROOT / "tests/releases/0.2.0/stored-run.tar.xz") as archive:
        archive.extractall(folder / "results", filter="data")

    # At that run's low degree nothing is reliable, so flag some broad patches.
    with netCDF4.Dataset(folder / RUN / "flexure/elastic_thickness.nc", "a") as file:
        lon, lat = np.meshgrid(file["lon"][:], file["lat"][:])
        file["reliable"][:] = np.sin(lon / 15) * np.cos(lat / 9 + 1) > 0.2
    return folder


@pytest.fixture(autouse=True)
def _work_in_the_study(study, monkeypatch):
    monkeypatch.chdir(study)
    # Coasts take most of a map's time.
    monkeypatch.setattr(single, "_earths_relief", lambda: None)


@pytest.fixture
def drawn(monkeypatch):
    """Return a function that carries out a command, and returns its figure's axes."""
    figures = []
    monkeypatch.setattr(queries, "save_figure", lambda new, _: figures.append(new))

    def carry_out(command):
        assert main(command.split()) == 0
        return figures[-1].axes[0]

    return carry_out


def only(ax, kind):
    (collection,) = (item for item in ax.collections if isinstance(item, kind))
    return collection


def in_degrees(ax, points):
    """Return the longitudes and latitudes of points in a map's own coordinates."""
    return ax.transLonLat.inverted().transform(ax.transData.transform(points)).T


def test_the_runs_picks_have_the_colours_of_the_moho(drawn):
    ax = drawn("export exact a.png --picks")
    picks = pd.read_csv(RUN / "references/alaska.csv")
    dots = only(ax, PathCollection)
    assert dots.get_offset_transform() is ax.transLonLat
    np.testing.assert_allclose(dots.get_offsets(), picks[["lon", "lat"]])

    dots.update_scalarmappable()
    expected = ax.images[0].to_rgba(picks["depth_km"].to_numpy())
    np.testing.assert_allclose(dots.get_facecolors(), expected)


def test_picks_are_white_on_another_map(drawn):
    dots = only(
        drawn("export exact a.png --variable moho_sigma --picks"), PathCollection
    )
    dots.update_scalarmappable()
    assert dots.get_facecolors().tolist() == [[1, 1, 1, 1]]


@pytest.mark.parametrize(
    ("long_name", "is_coloured"),
    [
        ("mean depth of the Moho below sea level", True),
        ("standard deviation of the Moho's depth", False),
    ],
)
def test_picks_tell_a_mean_moho_from_its_spread(drawn, long_name, is_coloured):
    grid = labelled.grid(30 + LAT / 9, units="km", long_name=long_name)
    grid.rename("z").to_netcdf("z.nc")
    dots = only(drawn("export z.nc a.png --picks"), PathCollection)
    assert (dots.get_array() is not None) == is_coloured


def test_picks_of_a_file_take_the_maps_unit_and_may_exceed_its_scale(drawn):
    labelled.grid(30e3 + 100 * LAT, units="m").rename("moho_depth").to_netcdf("m.nc")
    Path("mine.csv").write_text("lon,lat,depth_km\n190,55,35\n175,60,70\n0,0,20\n")
    ax = drawn("export m.nc a.png --region 170 -160 50 70 --picks mine.csv")
    assert only(ax, PathCollection).get_array().tolist() == [35e3, 70e3]
    assert ax.images[0].colorbar.extend == "max"


def test_picks_that_count_from_the_ground_are_brought_to_sea_level(drawn):
    shutil.copy(RUN / "moho/exact.nc", "copy.nc")
    ax = drawn("export copy.nc a.png --run other --picks alaska")
    as_the_run_has_them = pd.read_csv(RUN / "references/alaska.csv")["depth_km"]
    assert only(ax, PathCollection).get_array().mean() == pytest.approx(
        as_the_run_has_them.mean(), abs=0.05
    )


def test_contours_lie_on_their_levels_in_the_unit_of_the_colour_bar(drawn):
    labelled.grid(LAT * 1e-5, units="m s-2").rename("g").to_netcdf("g.nc")
    ax = drawn("export g.nc a.png --region 170 -160 12 58 --contours 15")
    contours = only(ax, ContourSet)
    assert [text.get_text() for text in contours.labelTexts] == ["15", "30", "45"]
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        assert in_degrees(ax, path.vertices)[1] == pytest.approx(level, abs=0.1)

    automatic = drawn("export g.nc a.png --region 170 -160 12 58 --contours")
    assert {20, 30, 40, 50} <= set(only(automatic, ContourSet).levels)

    # A profile is drawn in mGal too, but tables and grids keep the file's unit.
    section = drawn("profile g.nc 0 10 0 40 -o a.png")
    assert section.get_ylabel() == "g (mGal)"
    assert section.lines[0].get_ydata()[[0, -1]] == pytest.approx([10, 40])
    assert main(["export", "g.nc", "g.xyz"]) == 0
    assert isostasy.read_grid("g.xyz").max() == pytest.approx(89e-5)


def test_contours_without_an_interval_lie_at_the_numbers_of_the_bar(drawn):
    labelled.grid(47 + LAT / 4.3, units="km").rename("z").to_netcdf("z.nc")
    ax = drawn("export z.nc a.png --contours")
    ax.figure.draw_without_rendering()
    ticks = ax.images[0].colorbar.get_ticks()
    on_the_bar = [tick for tick in ticks if 26.5 < tick < 67.5]
    assert only(ax, ContourSet).levels.tolist() == on_the_bar


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("export exact a.jpg", ".gdf, .png, .pdf, .svg"),
        ("sample exact 0 0 --run defualt", "no run results/defualt; for --run, did"),
        ("sample moho/exat 0 0", "which has: moho/airy"),
    ],
)
def test_a_wrong_format_run_or_name_gets_the_right_ones(command, words, capsys):
    (RUN / "logs").mkdir(exist_ok=True)
    assert main(command.split()) == 1
    assert words in capsys.readouterr().err


def test_a_run_may_be_given_by_its_folder(capsys):
    main(["sample", "exact", "88", "32"])
    by_name = capsys.readouterr().out
    assert main(["sample", "exact", "88", "32", "--run", str(RUN)]) == 0
    assert capsys.readouterr().out == by_name


def test_a_section_follows_the_great_circle_between_its_marked_ends(drawn):
    ax = drawn("export exact a.png --section 140 35 -70 -20")
    lon, lat = ax.lines[2].get_data()
    sphere = pyproj.Geod(a=1, b=1)
    expected = sphere.npts(140, 35, -70, -20, len(lon), initial_idx=0, terminus_idx=0)
    np.testing.assert_allclose(np.column_stack([lon, lat]), expected, atol=1e-6)

    labels = {text.get_text(): text.xy for text in ax.texts}
    assert labels["A"] == pytest.approx((140, 35))
    assert labels["B"] == pytest.approx((-70, -20))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bad.tif --picks", "bad.tif: is no figure, so it cannot show --picks"),
        ("bad.xyz --contours 5 --section 0 0 9 9", "--contours or --section"),
        ("bad.png --contours 0", "expected a positive interval"),
        ("bad.png --contours nan", "expected a positive interval"),
        ("bad.png --contours 0.001", "more than 100 contours"),
        ("bad.png --section 0 0 180 0", "neither the same nor antipodal"),
        ("bad.png --picks missing.csv", "missing.csv"),
        ("bad.png --region 0 10 50 40", "region must be"),
    ],
)
def test_what_cannot_be_drawn_is_refused(arguments, message, capsys):
    assert main(["export", "exact", *arguments.split()]) == 1
    assert message in capsys.readouterr().err
    assert not list(Path().glob("*bad*"))


def test_what_misses_the_map_gets_a_warning(drawn, capsys):
    drawn("export exact a.png --region 0 20 0 20 --picks --section 50 0 60 0")
    warned = capsys.readouterr().err
    assert "none of the picks" in warned
    assert "section does not cross" in warned


@pytest.mark.parametrize("way", ["export", "plot", "part"])
def test_unreliable_elastic_thickness_is_hatched(drawn, way):
    thickness = isostasy.open_run().grid("elastic_thickness")["elastic_thickness"]
    if way == "part":
        thickness = thickness.sel(lon=slice(-130, 0), lat=slice(-40, 60))
    if way == "export":
        ax = drawn("export elastic_thickness a.png")
    else:
        ax = isostasy.plot(thickness, Figure().subplots())

    # The hatched area is where an odd number of its outlines surround a point.
    flag = xr.load_dataset(RUN / "flexure/elastic_thickness.nc")["reliable"]
    flag = flag.sel(lon=slice(-120, -10, 3), lat=slice(-30, 50, 3))
    lon, lat = np.meshgrid(flag["lon"], flag["lat"])
    on_screen = ax.transLonLat.transform(np.column_stack([lon.ravel(), lat.ravel()]))
    points = ax.transData.inverted().transform(on_screen)
    hatching = only(ax, ContourSet)
    (area,) = hatching.get_paths()
    depth = sum(type(area)(ring).contains_points(points) for ring in area.to_polygons())

    is_unreliable = flag.values.ravel() == 0
    assert 0.05 < is_unreliable.mean() < 0.95
    assert np.mean((depth % 2 == 1) == is_unreliable) > 0.99
    key = ax.images[0].colorbar.ax.get_legend()
    assert key.get_texts()[0].get_text() == "not reliable"
    assert [key.get_patches()[0].get_hatch()] == list(hatching.hatches)


def test_the_flag_that_travels_with_the_thickness_disturbs_nothing():
    maps = isostasy.open_run().grid("elastic_thickness")
    thickness = maps["elastic_thickness"]
    assert set(thickness.coords) <= {"lat", "lon", "crs"}

    # The map of another run, with other flags, joins it in one Dataset.
    other = thickness.copy()
    other.encoding["reliable"] = 1 - maps["reliable"]
    assert list(xr.Dataset({"ours": thickness, "other": other})) == ["ours", "other"]

    thickness.to_netcdf("saved.nc")
    np.testing.assert_array_equal(isostasy.read_grid("saved.nc"), thickness)


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("best/trial", ["sweeps/best/trial.nc", "sweeps/spread/trial.nc"]),
        ("spread/trial", ["sweeps/spread/trial.nc", "sweeps/best/trial.nc"]),
        ("corrections", ["stripping/corrections.nc"]),
        ("field", ["references/field.nc", "stripping/field.nc"]),
    ],
)
def test_a_name_finds_the_first_of_these_files(name, files, tmp_path, capsys):
    for file, model in zip(files, ("vmm", "airy"), strict=False):
        (tmp_path / file).parent.mkdir(parents=True)
        shutil.copy(RUN / f"moho/{model}.nc", tmp_path / file)
    assert main(["sample", name, "88", "32", "--run", str(tmp_path)]) == 0
    by_name = capsys.readouterr().out
    assert main(["sample", "vmm", "88", "32"]) == 0
    assert by_name == capsys.readouterr().out
    assert regions.run_folder(tmp_path / files[0]) == tmp_path
