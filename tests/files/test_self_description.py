"""Files that say what they hold. They fill in options, and contradict wrong ones."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr

from isostasy import MOON, InputError, cli, read_grid
from isostasy.files import export
from isostasy.files.readers.describe import describe
from isostasy.files.readers.grids import fields, layers
from isostasy.files.readers.grids.gravity_grids import make_patch
from isostasy.labels import units
from isostasy.labels.self_description import SelfDescription

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EXPORTS = Path(__file__).parent / "exports"
LON = np.arange(10, 16.0)
LAT = np.arange(40, 45.0)
PATTERN = np.random.default_rng(0).normal(size=(LAT.size, LON.size))
GRAVITY = 25 * PATTERN
DEPTH = 3000 + 300 * PATTERN
ON_ELLIPSOID = {"quantity": "anomaly", "height_km": 0}


def netcdf(folder, values, name="z", file="a.nc", title=None, **attrs):
    grid = xr.DataArray(values, {"lat": LAT, "lon": LON}, ("lat", "lon"), name, attrs)
    grid.to_dataset().assign_attrs({"title": title} if title else {}).to_netcdf(
        folder / file
    )
    return folder / file


def table(folder, values, column="z", file="a.xyz"):
    rows = np.column_stack([*map(np.ravel, np.meshgrid(LON, LAT)), values.ravel()])
    np.savetxt(folder / file, rows, header=f"lon lat {column}", comments="")
    return folder / file


def geotiff(folder, values, description, unit):
    place = rasterio.Affine(1, 0, LON[0] - 0.5, 0, -1, LAT[-1] + 0.5)
    layout = {"width": LON.size, "height": LAT.size, "count": 1, "dtype": "float64"}
    with rasterio.open(
        folder / "a.tif", "w", "GTiff", crs="EPSG:4326", transform=place, **layout
    ) as file:
        file.write(values[::-1], 1)
        file.descriptions = [description]
        file.units = [unit]
    return folder / "a.tif"


def gdf(folder, values, heights=None, angle=np.asarray, file="a.gdf", **keys):
    columns = [angle(axis).ravel() for axis in np.meshgrid(LON, LAT)]
    keys = {"unit": "mgal", "gapvalue": 9999999, "grid_format": "long_lat_value"} | keys
    if heights is not None:
        columns.append(heights.ravel())
        keys["grid_format"] = "long_lat_height_value"
    header = "".join(f"{key} {value}\n" for key, value in keys.items()) + "end_of_head"
    rows = np.column_stack([*columns, values.ravel()])
    np.savetxt(folder / file, rows, header=header, comments="")
    return folder / file


def read(path, role="gravity", **options):
    return fields.read_entry(path, role, options, partial=True)


def roles(path, **options):
    facts = describe(path, **options)
    listed = [facts.get("plausible as"), facts.get("usable after a global entry, as")]
    return ", ".join(filter(None, listed))


# Gravity: which quantity, and at what height


def test_a_header_gives_height_and_quantity():
    path = EXPORTS / "at_225_km.gdf"
    patch, _ = make_patch(read(path), np.zeros((18, 36)), 60)
    assert patch.quantity == "disturbance"
    assert patch.height == pytest.approx(225e3)
    assert read(path, quantity="disturbance", height_km=225).options["height_km"] == 225


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"height_km": 0}, "'height_km' is 0, but its height_over_ell .* says 225"),
        ({"height_km": "surface"}, "'height_km' is surface"),
        ({"quantity": "anomaly"}, "'quantity' is anomaly, but .* says disturbance"),
    ],
)
def test_no_option_may_contradict_a_header(options, message):
    with pytest.raises(InputError, match=f"at_225_km.gdf: {message}"):
        read(EXPORTS / "at_225_km.gdf", check=False, **options)


def test_a_long_name_gives_height_and_quantity_unless_the_user_knows_better(tmp_path):
    path = geotiff(tmp_path, GRAVITY, "Gravity disturbance at 4000 m height", "mGal")
    options = read(path).options
    assert (options["quantity"], options["height_km"]) == ("disturbance", 4)
    with pytest.raises(InputError, match=r"says disturbance.*'check: false'"):
        read(path, quantity="anomaly")
    assert (
        ON_ELLIPSOID.items() <= read(path, check=False, **ON_ELLIPSOID).options.items()
    )


def test_a_stated_height_is_understood_or_refused(tmp_path):
    keys = {"functional": "gravity_disturbance_sa"}
    path = gdf(tmp_path, GRAVITY, height_over_ell="2,5 km", **keys)
    assert read(path).options["height_km"] == 2.5
    with pytest.raises(InputError, match="'1e30 m' is not a height"):
        read(gdf(tmp_path, GRAVITY, height_over_ell="1e30 m", **keys))


def test_a_coordinate_gives_the_height(tmp_path):
    grid = xr.load_dataarray(netcdf(tmp_path, GRAVITY, "disturbance", units="mGal"))
    grid.assign_coords(height=((), 10, {"units": "km"})).to_netcdf(tmp_path / "b.nc")
    assert read(tmp_path / "b.nc").options["height_km"] == 10


def test_a_column_of_heights_is_the_surface(tmp_path):
    path = gdf(tmp_path, GRAVITY, heights=DEPTH, functional="gravity_anomaly")
    entry = read(path)
    assert (entry.options["quantity"], entry.options["height_km"]) == (
        "anomaly",
        "surface",
    )
    assert entry.grid.values == pytest.approx(GRAVITY)
    with pytest.raises(InputError, match=r"'height_km' is 0, but .* says surface"):
        read(path, height_km=0)

    coast = gdf(tmp_path, GRAVITY, heights=abs(GRAVITY), functional="gravity_anomaly")
    assert read(coast, height_km=0).options["height_km"] == 0


def test_values_on_the_ellipsoid_are_not_lifted_to_the_surface(tmp_path):
    path = gdf(
        tmp_path, GRAVITY, functional="gravity_anomaly_sa", height_over_ell="0 m"
    )
    with pytest.warns(UserWarning, match="says 0, which is used"):
        assert read(path, height_km="surface").options["height_km"] == 0


def test_what_neither_says_is_asked_for(tmp_path):
    with pytest.raises(InputError, match=r"a.nc: .*set 'quantity' .* and 'height_km'"):
        read(netcdf(tmp_path, GRAVITY, units="mGal"))
    label = "free-air anomaly at 2 km resolution"
    with pytest.raises(InputError, match=r"set 'height_km'"):
        read(netcdf(tmp_path, GRAVITY, units="mGal", long_name=label))


def test_a_bouguer_functional_is_refused():
    with pytest.raises(InputError, match=r"gravity_anomaly_bg.* a Bouguer anomaly"):
        read(EXPORTS / "functional_bg.gdf", check=False, **ON_ELLIPSOID)


@pytest.mark.parametrize(
    "made",
    [
        {"title": "Complete Bouguer anomaly of the Alps"},
        {"title": "Bouguer and isostatic anomalies"},
        {"title": "Anomalie isostatique", "long_name": "gravity anomaly"},
        {"title": "Free-air and Bouguer anomalies", "file": "bouguer.nc"},
        {"file": "WGM2012_Bouguer_ponc_2min.grd"},
        {"file": "USIsostaticDisturbance.nc"},
        {"name": "CBA"},
        {"long_name": "free-air anomaly with Bouguer correction"},
    ],
    ids=str,
)
def test_a_reduced_anomaly_is_refused_by_any_label_with_a_way_on(tmp_path, made):
    path = netcdf(tmp_path, GRAVITY, units="mGal", **made)
    with pytest.raises(
        InputError, match=r"(Bouguer|isostatic) anomaly.*'check: false'"
    ):
        read(path, **ON_ELLIPSOID)
    assert read(path, check=False, **ON_ELLIPSOID).grid.values == pytest.approx(GRAVITY)


def test_the_title_of_a_table_or_a_geotiff_is_heard(tmp_path):
    text = table(tmp_path, GRAVITY, "g_mGal")
    text.write_text("# Bouguer anomaly\n" + text.read_text())
    image = geotiff(tmp_path, GRAVITY, "", "mGal")
    with rasterio.open(image, "r+") as file:
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="Bouguer anomaly")
    for path in (text, image):
        with pytest.raises(InputError, match="'Bouguer anomaly' says that it holds"):
            read(path, **ON_ELLIPSOID)


@pytest.mark.parametrize(
    "made",
    [
        {"title": "Free-air and Bouguer anomalies", "name": "free_air"},
        {"title": "Free-air and Bouguer anomalies"},
        {"title": "Gravity and magnetic anomalies"},
        {"file": "for_bouguer.nc", "long_name": "Free-air anomaly"},
        {"file": "bouguer/a.nc"},
        {"long_name": "Free-air anomaly (no Bouguer correction)"},
        {"long_name": "Gravity anomaly from sea surface height"},
    ],
    ids=str,
)
def test_a_weaker_word_does_not_condemn_a_free_air_anomaly(tmp_path, made):
    (tmp_path / "bouguer").mkdir()
    path = netcdf(tmp_path, GRAVITY, units="mGal", **made)
    assert read(path, **ON_ELLIPSOID).grid.values == pytest.approx(GRAVITY)


@pytest.mark.parametrize(
    "functional",
    [
        "height_anomaly",
        "height_anomaly_ell",
        "geoid",
        "gravity_anomaly_bg",
        "gravity_earth",
        "gravity_ell",
        "gravitation_ell",
        "potential_ell",
        "second_r_derivative",
        "water_column",
        "vertical_deflection_abs",
    ],
)
def test_these_functionals_of_icgem_are_no_input(functional):
    said = SelfDescription({"functional": functional})
    objections = [said.objection(role) for role in ("gravity", "relief", "Moho depth")]
    assert all(objections)
    assert any(objection.forbids and objection.is_firm for objection in objections)


def test_full_gravity_needs_normal_gravity_subtracted():
    with pytest.raises(InputError, match="normal gravity must be subtracted"):
        read(EXPORTS / "full_gravity.gdf")


@pytest.mark.parametrize(
    ("column", "size"), [("g_mGal", 1), ("g", 1), ("g", 1e5), ("g[gu]", 0.1)]
)
def test_full_gravity_is_known_by_its_values(tmp_path, column, size):
    path = table(tmp_path, (980_400 + GRAVITY) / size, column)
    with pytest.raises(InputError, match="normal gravity must be subtracted"):
        read(path, **ON_ELLIPSOID)


def test_a_header_gives_the_body_and_the_unit_of_the_angles(tmp_path):
    keys = {"functional": "topography_shm", "unit": "meter"}
    with pytest.raises(InputError, match=r"its body 'mars' .* not belong to the Earth"):
        read(gdf(tmp_path, DEPTH, body="mars", **keys), "relief")
    path = gdf(tmp_path, DEPTH, angle=np.radians, long_lat_unit="radian", **keys)
    assert read_grid(path)["lat"].values == pytest.approx(LAT)


# Relief and Moho: which surface, direction and datum


def test_the_ice_surface_is_not_taken_for_bedrock():
    path = EXPORTS / "ice_surface_tile.nc"
    assert read(path, "relief").options["surface"] == "ice"
    with pytest.raises(InputError, match=r"'surface' is bedrock, but .* says ice"):
        read(path, "relief", surface="bedrock")


@pytest.mark.parametrize(
    ("column", "file", "surface"),
    [
        ("IceSurface_m", "a.xyz", "ice"),
        ("surface", "a.xyz", "ice"),
        ("z", "ETOPO1_Ice_g.xyz", "ice"),
        ("z", "ETOPO_2022_v1_60s_N90W180_surface.xyz", "ice"),
        ("bed_elevation", "ice_surface.xyz", "bedrock"),
        ("z", "GEBCO_2023_sub_ice_topo.xyz", "bedrock"),
        ("elevation", "a.xyz", None),
    ],
)
def test_a_name_gives_the_surface(tmp_path, column, file, surface):
    entry = read(table(tmp_path, DEPTH, column, file), "relief", units="m")
    assert entry.options.get("surface") == surface


def test_a_standard_name_makes_depths_count_down():
    path = EXPORTS / "cf_depth.nc"
    stored = xr.load_dataarray(path).values
    assert read(path, "relief").grid.values == pytest.approx(-stored, nan_ok=True)
    assert read_grid(path).values == pytest.approx(stored, nan_ok=True)
    with pytest.raises(InputError, match="'positive' is up, but its standard name"):
        read(path, "relief", positive="up")


@pytest.mark.parametrize("column", ["water_depth_m", "Depth(m)"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_depth_lies_below_sea_level_with_either_sign(tmp_path, column, sign):
    entry = read(table(tmp_path, sign * DEPTH, column), "relief")
    assert entry.grid.values == pytest.approx(-DEPTH)


def test_the_word_elevation_does_not_forbid_a_direction(tmp_path):
    path = netcdf(tmp_path, -DEPTH, "elevation", units="m")
    assert read(path, "relief", positive="down").grid.values == pytest.approx(DEPTH)


def test_a_moho_may_be_an_elevation(tmp_path):
    path = netcdf(tmp_path, -DEPTH / 100, long_name="Moho elevation", units="km")
    assert read(path, "Moho depth").grid.values == pytest.approx(10 * DEPTH)


def test_positive_may_not_contradict_a_possible_direction(tmp_path):
    path = netcdf(tmp_path, DEPTH, units="m", positive="down")
    with pytest.raises(InputError, match=r"'positive' is up, but .* says down"):
        read(path, "relief", positive="up")
    entry = read(path, "relief", positive="up", check=False)
    assert entry.grid.values == pytest.approx(DEPTH)


def test_a_datum_is_asked_for_or_contradicted(tmp_path):
    path = netcdf(tmp_path, DEPTH / 100, title="Crustal thickness", units="km")
    with pytest.raises(InputError, match="thickness is not a depth"):
        read(path, "Moho depth")
    label = "Moho depth below sea level"
    path = netcdf(tmp_path, DEPTH / 100, long_name=label, title="Thickness", units="km")
    read(path, "Moho depth")
    with pytest.raises(InputError, match=r"'datum' is surface, but .* says sea_level"):
        read(path, "Moho depth", datum="surface")


@pytest.mark.parametrize(
    ("attrs", "role"),
    [
        ({"long_name": "depth to basement"}, "relief"),
        ({"long_name": "depth to basement"}, "Moho depth"),
        ({"long_name": "Moho uncertainty"}, "Moho depth"),
        ({"standard_name": "sea_floor_depth_below_geoid"}, "Moho depth"),
        ({"standard_name": "land_ice_thickness"}, "sediment thickness"),
        ({"standard_name": "geoid_height_above_reference_ellipsoid"}, "relief"),
    ],
    ids=str,
)
def test_another_quantity_is_refused(tmp_path, attrs, role):
    with pytest.raises(InputError, match=f"and not the {role}"):
        read(netcdf(tmp_path, DEPTH, units="m", **attrs), role)


@pytest.mark.parametrize("suffix", [".tif", ".gdf", ".xyz"])
@pytest.mark.parametrize(
    ("meaning", "unit", "role", "values"),
    [
        ("depth of the Moho below sea level", "km", "Moho depth", DEPTH / 100),
        ("gravity disturbance", "mGal", "gravity", GRAVITY),
        ("thickness of the sediments", "m", "sediment thickness", DEPTH),
        ("height of the bed", "m", "relief", DEPTH),
    ],
    ids=["Moho", "gravity", "sediments", "relief"],
)
def test_our_exports_are_read_in_silence(tmp_path, suffix, meaning, unit, role, values):
    grid = xr.load_dataarray(netcdf(tmp_path, values, long_name=meaning, units=unit))
    export.save(grid, tmp_path / f"b{suffix}", "EPSG:4326")
    entry = read(tmp_path / f"b{suffix}", role, quantity="disturbance", height_km=0)
    assert entry.grid.values == pytest.approx(values * units.parse(unit).size)


# Axes


def test_mercator_axes_are_refused_with_the_crs_that_converts_them():
    path = EXPORTS / "mercator_axes.nc"
    with pytest.raises(InputError, match="'Mercator projected latitude'") as refusal:
        read_grid(path)
    grid = read_grid(path, crs=str(refusal.value).split('"')[1])
    southmost = grid.dropna("lat", how="all")["lat"].min()
    assert southmost == pytest.approx(-49.9, abs=0.5)


def with_y_axis(folder, name, attrs):
    coords = {name: (name, LAT, attrs), "x": LON}
    xr.DataArray(GRAVITY, coords, (name, "x"), "z").to_netcdf(folder / "a.nc")
    return folder / "a.nc"


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("y", {"long_name": "Spherical Mercator projected Latitude, -Jm1"}),
        ("y", {"units": "Spherical Mercator projected Latitude, -Jm1"}),
        ("y", {"long_name": "distance across the profile"}),
        ("rlat", {"axis": "Y", "units": "degrees"}),
        ("lat", {"long_name": "geocentric latitude", "units": "degrees_north"}),
        ("lat", {"long_name": "latitude in rotated pole grid"}),
        ("j", {"axis": "Y", "long_name": "cell index along second dimension"}),
    ],
    ids=str,
)
def test_a_qualified_axis_is_no_latitude(tmp_path, name, attrs):
    path = with_y_axis(tmp_path, name, attrs)
    with pytest.raises(InputError, match="not plain longitude or latitude"):
        read_grid(path)
    assert read_grid(path, crs="EPSG:4326")["lat"].values == pytest.approx(LAT)


@pytest.mark.parametrize("label", ["colatitude", "latitude (radians)"])
def test_another_angle_is_no_latitude(tmp_path, label):
    with pytest.raises(InputError, match=r"is a colatitude|is in 'radians'"):
        read_grid(with_y_axis(tmp_path, "y", {"long_name": label}))


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("y", {"long_name": "y"}),
        ("y", {"long_name": "Latitude of the cell centres"}),
        ("lat", {"long_name": "planetocentric latitude"}),
        ("lat", {"long_name": "latitude, every 60 arc-minutes"}),
        ("yt", {"long_name": "T-cell latitude", "units": "degrees_north"}),
    ],
    ids=str,
)
def test_a_wordy_latitude_is_one(tmp_path, name, attrs):
    grid = read_grid(with_y_axis(tmp_path, name, attrs))
    assert grid["lat"].values == pytest.approx(LAT)


# Units and advice


def test_a_gravity_unit_is_a_tenth_of_a_milligal():
    path = EXPORTS / "gravity_units.nc"
    stored = xr.load_dataarray(path).values
    assert read(path, **ON_ELLIPSOID).grid.values == pytest.approx(stored / 10)
    with pytest.raises(InputError, match=r"states the unit 'gu'.*remove 'units'"):
        read(path, units="mGal", **ON_ELLIPSOID)


@pytest.mark.parametrize(
    ("spelling", "size"),
    [
        ("g.u.", 0.1),
        ("Gravity Units", 0.1),
        ("µm/s²", 0.1),
        ("micrometres per second squared", 0.1),
        ("tenths of mGal", 0.1),
        ("0.1 mGal", 0.1),
        ("10^-5 m/s^2", 1),
        ("10⁻⁵ m s⁻²", 1),
        ("1.0e-05 m s-2", 1),
        ("Gal", 1e3),
        ("microGal", 1e-3),
        ("nm/s2", 1e-4),
    ],
)
def test_the_units_of_gravimetry(tmp_path, spelling, size):
    path = geotiff(tmp_path, GRAVITY / size, "", spelling)
    assert read(path, **ON_ELLIPSOID).grid.values == pytest.approx(GRAVITY)


@pytest.mark.parametrize(
    ("spelling", "size"), [("cm", 0.01), ("dm", 0.1), ("fathoms", 1.8288)]
)
def test_the_units_of_soundings(tmp_path, spelling, size):
    path = table(tmp_path, DEPTH / size, f"depth[{spelling}]")
    assert read(path, "relief").grid.values == pytest.approx(-DEPTH)


def test_a_title_gives_a_unit_of_the_right_kind(tmp_path):
    path = netcdf(tmp_path, 10 * GRAVITY, title="Free-air anomaly (gu)")
    assert read(path, height_km=0).grid.values == pytest.approx(GRAVITY)
    with pytest.raises(InputError, match=r"'units' is mGal, but its title .* says gu"):
        read(path, units="mGal", height_km=0)

    path = netcdf(tmp_path, GRAVITY, title="Free-air anomaly; flight height in m")
    assert read(path, units="mGal", height_km=0).grid.values == pytest.approx(GRAVITY)


@pytest.mark.parametrize(
    ("values", "unit", "role"),
    [
        (GRAVITY, "mGal*10", "gravity"),
        (GRAVITY, "nT", "gravity"),
        (GRAVITY, "m", "gravity"),
        (1e3 * GRAVITY, "mGal", "gravity"),
        (DEPTH / 100, "furlong", "Moho depth"),
        (DEPTH * 10, "km", "Moho depth"),
    ],
)
def test_no_unit_is_advised_in_place_of_a_stated_one(tmp_path, values, unit, role):
    with pytest.raises(InputError) as refusal:
        read(netcdf(tmp_path, values, units=unit), role, **ON_ELLIPSOID)
    assert f"'{unit}'" in str(refusal.value)
    assert "'units' to" not in str(refusal.value)


@pytest.mark.parametrize(
    ("values", "role", "advice"),
    [
        (GRAVITY, "gravity", "set 'units' to mGal$"),
        (GRAVITY * 20, "gravity", "set 'units' to 0.1 mGal$"),
        (GRAVITY * 4, "gravity", "mGal as well as 0.1 mGal"),
        (DEPTH / 100, "Moho depth", "set 'units' to km$"),
        (DEPTH, "Moho depth", "as its source gives them"),
        (DEPTH / 5, "seafloor age", "as its source gives them"),
    ],
)
def test_advice_is_not_wrong_by_a_factor_of_ten(tmp_path, values, role, advice):
    with pytest.raises(InputError, match=f"does not state the unit.*{advice}"):
        read(netcdf(tmp_path, values), role, **ON_ELLIPSOID)


# isostasy inspect


def test_inspect_offers_a_geoid_no_role(tmp_path):
    nothing = "none of the workflow's inputs"
    assert roles(EXPORTS / "geoid.nc") == nothing
    assert roles(table(tmp_path, GRAVITY, file="egm96_geoid.xyz"), units="m") == nothing
    assert roles(gdf(tmp_path, GRAVITY, functional="geoid", unit="meter")) == nothing


@pytest.mark.parametrize(
    ("column", "file"),
    [("crustal_thickness", "a.xyz"), ("thickness", "crustal_thickness.xyz")],
)
def test_inspect_offers_a_crustal_thickness_as_the_moho(tmp_path, column, file):
    path = table(tmp_path, DEPTH / 60, column, file)
    assert roles(path, units="km") == "Moho depth"
    assert "set 'datum' to surface" in describe(path, units="km")["datum"]


def test_inspect_shows_what_a_file_fills_in(capsys):
    assert cli.main(["inspect", str(EXPORTS / "at_225_km.gdf")]) == 0
    shown = capsys.readouterr().out
    assert "quantity: disturbance, from its functional" in shown
    assert "height_km: 225, from its height_over_ell" in shown

    cli.main(["inspect", str(EXPORTS / "at_225_km.gdf"), "--height-km", "0"])
    assert "refused: 'height_km' is 0" in capsys.readouterr().out


# Labels of axes in the other formats


def global_table(tmp_path, header):
    rows = [f"{x} {y} {x + y}" for y in (-30, 0, 30) for x in range(0, 360, 60)]
    (tmp_path / "table.xyz").write_text("\n".join([header, *rows, ""]))
    return tmp_path / "table.xyz"


@pytest.mark.parametrize("header", ["rlon rlat z", "mercator_lon mercator_lat z"])
def test_qualified_columns_are_not_taken_by_their_values(tmp_path, header):
    with pytest.raises(InputError, match="not plain longitude or latitude"):
        read_grid(global_table(tmp_path, header))


def test_columns_with_unknown_words_are_read_with_a_warning(tmp_path):
    path = global_table(tmp_path, "lon_zachod lat_polnoc z")
    with pytest.warns(UserWarning, match=r"set columns: \{lon: 1, lat: 2\}"):
        read_grid(path)
    assert read_grid(path, columns={"lon": 1, "lat": 2}).sel(lon=60, lat=30) == 90


def test_a_small_complete_lattice_is_inspected_as_a_grid():
    assert describe(EXPORTS / "star_gaps.xyz", units="mGal")["missing values"] == 1


def test_a_grid_of_another_body_is_refused_on_a_built_in_one(tmp_path):
    path = gdf(tmp_path, DEPTH, body="mars", functional="topography_shm", unit="meter")
    ((_, options),) = layers.of_body([(path, {})], MOON)
    with pytest.raises(InputError, match="its body 'mars'"):
        fields.read_entry(path, "shape", options, partial=True)


def test_hundreds_of_km_after_the_quantity_are_a_height():
    def height(title):
        fact = SelfDescription({"title": title}).height_km
        return fact and fact.value

    assert height("Gravity disturbance at 225 km, from GOCO06s") == 225
    assert height("Gravity anomaly at 200 km wavelength") is None
    assert height("Gravity anomaly at 2 km") is None
