"""`reduce_stations` and `isostasy reduce`, on the small run."""

import io
import sys

import boule
import harmonica
import numpy as np
import pandas as pd
import pyshtools
import pytest
import xarray as xr

import isostasy
from isostasy import InputError, cli, reduce_stations
from isostasy.reduction import models
from isostasy.reporting.figures.stations import draw_stations

MODELS = ("bouguer", "airy", "pratt", "flexure")


@pytest.fixture
def run(small_run, monkeypatch, tmp_path):
    """The folder of the small run, whose models are extended only a little."""
    monkeypatch.setattr(models, "FINE_DEGREE", 48)
    monkeypatch.setattr(models, "FINE_DEGREE_WITH_DEM", 64)
    monkeypatch.chdir(tmp_path)
    return small_run / "results/default"


def survey(*places, anomaly=0.0):
    """Stations at (lon, lat, height), with a free-air anomaly in mGal, by Boule."""
    table = pd.DataFrame(places, columns=["lon", "lat", "height"], dtype=float)
    normal = boule.GRS80.normal_gravity((None, table["lat"], table["height"].clip(0)))
    return table.assign(gravity=normal + anomaly)


def on_land():
    """The Karoo, the Great Plains, Siberia and the Outback."""
    places = (24, -31, 1300), (-101, 39, 950), (75, 60, 80), (133, -27, 450)
    return survey(*places, anomaly=np.array([20.0, -5, -12, -25]))


@pytest.mark.filterwarnings("ignore:.*flagged")
def test_the_classical_values_are_boules_and_harmonicas(run):
    random = np.random.default_rng(0)
    lon, lat = random.uniform([-180, -60], [180, 59], (200, 2)).T
    relief = isostasy.sample("etopo1", lon, lat)
    stations = survey(
        *np.transpose([lon, lat, relief]), anomaly=random.normal(0, 30, 200)
    )
    reduced = reduce_stations(stations, run, negative_heights="water_depth")

    height = np.maximum(relief, 0)
    free_air = stations["gravity"] - boule.GRS80.normal_gravity((None, lat, height))
    plate = harmonica.bouguer_correction(relief, 2670, 1030)
    assert (relief < -3000).any() and (relief > 1500).any()
    np.testing.assert_allclose(reduced["free_air_mgal"], free_air, rtol=0, atol=1e-3)
    np.testing.assert_allclose(
        reduced["simple_bouguer_mgal"], free_air - plate, rtol=0, atol=1e-3
    )


def test_the_geoid_is_that_of_pyshtools_and_either_height_gives_the_same(run):
    stations = on_land()
    by_sea_level = reduce_stations(stations, run)

    model = pyshtools.SHGravCoeffs.from_file(
        run / "coefficients/gravity.gfc", format="icgem", set_degree0=False
    )
    place = stations["lon"], stations["lat"], stations["height"]
    degrees = np.arange(model.lmax + 1)[:, None]
    potential = [
        pyshtools.expand.MakeGridPoint(
            model.gm / r * (model.r0 / r) ** degrees * model.coeffs, lat, lon
        )
        for lon, lat, r in zip(*boule.GRS80.geodetic_to_spherical(place), strict=True)
    ]
    geoid = np.array(potential, float) / boule.GRS80.normal_gravity(
        place, si_units=True
    )
    np.testing.assert_allclose(by_sea_level["geoid_m"], geoid, rtol=0, atol=1e-3)

    geometric = stations.assign(height=stations["height"] + geoid)
    normal = boule.GRS80.normal_gravity((None, geometric["lat"], geometric["height"]))
    by_ellipsoid = reduce_stations(geometric, run, heights="ellipsoid")
    assert by_ellipsoid["disturbance_mgal"].values == pytest.approx(
        (stations["gravity"] - normal).values, abs=1e-3
    )
    pd.testing.assert_frame_equal(
        by_ellipsoid.iloc[:, 4:], by_sea_level.iloc[:, 4:], atol=1e-3
    )


@pytest.mark.filterwarnings("ignore:.*flagged")
def test_high_above_the_ground_the_values_are_those_of_the_runs_own_models(
    run, monkeypatch
):
    """The taper leaves degrees 12 to 24 partly to the sphere, which errs by 1% of their 100 mGal."""
    monkeypatch.setattr(models, "FINE_DEGREE", 24)
    stations = survey(
        (88, 32, 40e3), (-150, 10, 40e3), (-40, 72, 40e3), (80, -80, 40e3)
    )
    place = stations["lon"].values, stations["lat"].values

    def disturbance(file, height):
        model = isostasy.open_run(run).coefficients(file)
        field = isostasy.GravityModel(model, model.gm, model.radius)
        return 1e5 * field.at("disturbance", *place, height=height)

    reduced = reduce_stations(stations, run, platform="air")
    for name in MODELS:
        file = "topography" if name == "bouguer" else f"isostatic_{name}"
        attraction = disturbance(file, 40e3)
        for column, observed in (
            (name, "disturbance"),
            (f"{name}_anomaly", "free_air"),
        ):
            removed = reduced[f"{observed}_mgal"] - reduced[f"{column}_mgal"]
            assert removed.values == pytest.approx(attraction, abs=1.5)

    modelled = disturbance("gravity", 40e3 + reduced["geoid_m"].values)
    assert reduced["model_residual_mgal"].values == pytest.approx(
        reduced["disturbance_mgal"].values - modelled, abs=1.5
    )


def test_a_dataframe_keeps_its_index_its_types_and_its_unusable_rows(run):
    stations = on_land().set_axis(["d", "c", "c", "a"])
    stations["day"] = pd.to_datetime("1986-03-04")
    stations["flag"] = [1, 2, 3, 4]
    stations.iloc[1, 2] = np.nan
    with pytest.warns(UserWarning) as warned:
        reduced = reduce_stations(stations, isostasy.open_run(run))

    own = stations.rename(columns={"flag": "flag_input"})
    pd.testing.assert_frame_equal(reduced.iloc[:, :6], own)
    assert reduced["flag"].tolist() == ["", "not reduced: has no height", "", ""]
    assert reduced["free_air_mgal"].tolist() == pytest.approx(
        [20, np.nan, -12, -25], abs=1e-3, nan_ok=True
    )
    assert "1 rows are not reduced" in str(warned[0].message)
    assert "'_input' is added" in str(warned[1].message)


def test_blunders_are_flagged_and_keep_their_values(run):
    blunders = survey((24, -31, 2500), (24, -31, 300), (24, -31, 1300), (-30, 0, -500))
    blunders.loc[2, "gravity"] += 250
    stations = pd.concat([on_land(), blunders])
    with pytest.warns(UserWarning, match="4 of 8 stations are flagged"):
        reduced = reduce_stations(stations, run, negative_heights="water_depth")
    assert [flag.partition(";")[0] for flag in reduced["flag"]] == [
        *["", "", "", ""],
        "far above the relief",
        "far below the relief",
        "far from the gravity model",
        "far above the relief",
    ]
    assert reduced["airy_mgal"].notna().all()


@pytest.mark.parametrize(
    ("stations", "options", "cause"),
    [
        (survey((-30, 0, -4000)), {}, "in or beside the sea.*'negative_heights'"),
        (survey((-30, 0, -4000)).assign(water_depth=4000), {}, "'negative_heights'"),
        (survey((24, -31, 4000)), {}, "far above the relief.*'platform' to air"),
        (
            on_land().assign(gravity=[975.1, 981.7, 977.2, 984.9]),
            {},
            "Relative readings",
        ),
        (on_land(), {"platform": "car"}, "'platform' is 'car'"),
        (on_land(), {"negative_heights": "water_depth", "platform": "air"}, "aircraft"),
        (on_land(), {"dem": {"path": "dem.nc", "unit": "m"}}, "dem: 'unit'"),
        (on_land(), {"dem": 3}, "dem: expected"),
        (on_land(), {"units": 1000}, "units: expected"),
        ([24, -31], {}, "stations: expected"),
    ],
)
def test_what_is_in_doubt_is_refused(run, stations, options, cause):
    with pytest.raises(InputError, match=cause):
        reduce_stations(stations, run, **options)


def test_a_dry_depression_needs_no_option(run):
    """Turpan lies 150 m below sea level, and far from any sea."""
    reduced = reduce_stations(survey((89.3, 42.7, -150), anomaly=-100), run)
    plate = reduced["free_air_mgal"] - reduced["simple_bouguer_mgal"]
    assert (reduced["platform"].item(), round(plate.item(), 1)) == ("land", -16.8)


def test_a_station_at_sea_level_is_taken_for_a_ship_only_with_a_warning(run):
    bermuda = survey((-64.7, 32.3, 2), anomaly=200)
    with pytest.warns(UserWarning) as warned:
        assert reduce_stations(bermuda, run)["platform"].item() == "ship"
    assert "If they are on islands, set 'platform' to land" in str(warned[-1].message)


def test_a_run_without_its_models_says_how_to_make_them(run, tmp_path):
    (tmp_path / "half/inputs").mkdir(parents=True)
    (tmp_path / "half/inputs/relief.nc").symlink_to(run / "inputs/relief.nc")
    with pytest.raises(InputError, match="'isostasy run isostatic' makes them"):
        reduce_stations(on_land(), "half")


def regional_dem():
    """The bundled relief of southern Africa, with no unit and with 0 for the sea."""
    dem = isostasy.read_grid("etopo1").sel(lon=slice(14, 34), lat=slice(-37, -22))
    return xr.DataArray(dem.values.clip(0), dem.coords)


@pytest.mark.filterwarnings("ignore:.*(flagged|a ship's)")
def test_a_dem_gives_the_terrain_and_its_zeros_do_not_fill_the_sea(run, capsys):
    regional_dem().to_netcdf("dem.nc")
    stations = pd.concat([on_land(), survey((16, -35.5, 0))])
    with pytest.warns(UserWarning, match="4 off the DEM"):
        reduced = reduce_stations(stations, run, dem="dem.nc")
    with_slab = reduce_stations(stations, run, platform="land")

    assert "5/5" in capsys.readouterr().err
    assert "terrain_mgal" not in with_slab
    assert "prisms from dem.nc" in " ".join(reduced.attrs["conventions"].split())
    assert reduced["flag"].str.contains("DEM").tolist() == [False, *[True] * 4]

    # The Karoo is level, so its prisms are nearly a slab.
    karoo = reduced.iloc[0]
    assert karoo["bouguer_mgal"] == pytest.approx(
        with_slab["bouguer_mgal"].iloc[0], abs=3
    )
    topography = isostasy.open_run(run).coefficients("topography")
    model = isostasy.GravityModel(topography, topography.gm, topography.radius)
    assert karoo["disturbance_mgal"] - karoo["bouguer_mgal"] == pytest.approx(
        1e5 * model.at("disturbance", 24, -31, height=1300) + karoo["terrain_mgal"],
        abs=0.01,
    )


def test_a_wrong_dem_is_refused(run):
    with pytest.raises(InputError, match=r"^dem: does not fit the relief"):
        reduce_stations(on_land(), run, dem=regional_dem() / 0.3048)
    with pytest.raises(InputError, match="covers none of the stations"):
        reduce_stations(on_land()[1:], run, dem=regional_dem())


def test_only_a_dem_needs_harmonica(run, monkeypatch):
    stations = on_land()
    monkeypatch.setitem(sys.modules, "harmonica", None)
    assert reduce_stations(stations, run)["airy_mgal"].notna().all()
    with pytest.raises(InputError, match="pip install harmonica"):
        reduce_stations(stations, run, dem=regional_dem())


def write_survey(folder):
    stations = on_land()
    stations.insert(0, "station", ["007", "=A1", "12", "13"])
    stations.to_csv(folder / "survey.csv", index=False, float_format="%.2f")


def test_the_command_writes_the_table_its_conventions_and_a_map(run, tmp_path, capsys):
    write_survey(tmp_path)
    command = ["reduce", "survey.csv", "--run", str(run)]
    assert cli.main([*command, "-o", "out.csv", "-o", "map.png"]) == 0

    written = (tmp_path / "out.csv").read_text()
    assert written.splitlines()[1].startswith("007,24.00,-31.00,1300.00,")
    assert written.splitlines()[2].startswith("'=A1,")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    notes = (tmp_path / "out.conventions.txt").read_text()
    assert notes in capsys.readouterr().err
    for topic in (
        "Anomaly or disturbance",
        "rock 2670",
        "Atmosphere",
        "Slab or sphere",
    ):
        assert topic in notes

    # The standard output holds the table alone, and Python gives the same numbers.
    assert cli.main(command) == 0
    assert capsys.readouterr().out == written
    in_python = reduce_stations("survey.csv", run)
    assert in_python["station"].tolist() == ["007", "=A1", "12", "13"]
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(written)).iloc[:, 1:-1],
        in_python.iloc[:, 1:-1],
        atol=1e-3,
        check_dtype=False,
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "survey.csv"], "is the input"),
        (["-o", "out.xlsx"], "its suffix chooses the format"),
        (["-o", "map.png", "--variable", "airy"], "airy_mgal"),
        (["-o", "map.png", "--variable", "terrain_mgal"], "needs --dem"),
        (["--run", "nowhere"], "is no folder, and no run"),
    ],
)
def test_the_command_refuses_before_it_writes(
    tmp_path, monkeypatch, capsys, arguments, cause
):
    monkeypatch.chdir(tmp_path)
    write_survey(tmp_path)
    before = (tmp_path / "survey.csv").read_bytes()
    assert cli.main(["reduce", "survey.csv", *arguments]) == 1
    assert cause in capsys.readouterr().err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        ([179.0, -179.0], [-17.0, -16.0]),
        ([10.0, 10.0], [45.0, 45.0]),
        ([-120.0, 0.0, 120.0, 180.0], [-89.0, -90.0, -88.0, -89.0]),
    ],
)
def test_the_map_shows_every_station_and_rings_the_flagged(lon, lat):
    values = np.arange(len(lon)) - 0.5
    results = pd.DataFrame({"airy_mgal": values, "flag": ""})
    results.loc[1, "flag"] = "off the DEM"
    axes, bar = draw_stations(
        np.array(lon), np.array(lat), results, "airy_mgal", None
    ).axes

    dots, rings = axes.collections
    assert dots.get_array().tolist() == values.tolist()
    assert rings.get_offsets().tolist() == [[lon[1], lat[1]]]
    assert bar.get_xlabel() == "Airy isostatic disturbance (mGal)"
    on_axes = (axes.transLonLat - axes.transAxes).transform(dots.get_offsets())
    assert ((on_axes > -1e-6) & (on_axes < 1 + 1e-6)).all()
    if len(lon) == 2:
        assert np.ptp(axes.get_xlim()) < np.radians(3)
