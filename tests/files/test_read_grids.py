import gzip
import tarfile

import numpy as np
import pyshtools
import pytest
import scipy.io
import xarray as xr
from conftest import DATA, external, relative
from hypothesis import given
from hypothesis import strategies as st
from inputs import RELIEF, gdf, grid, rows, write, xyz

import isostasy
from isostasy import InputError, read_grid
from isostasy.files.readers.grids import fields
from isostasy.files.readers.grids.crust import read_crust
from isostasy.files.readers.grids.fields import read_field
from isostasy.numerics import grids, harmonics


def relief_coefficients(path, **options):
    return harmonics.analyse(read_field(path, "relief", 180, **options)[0], 6)


@given(
    nodes=st.booleans(),
    repeat=st.booleans(),
    west=st.sampled_from([-180.0, 0.0, -360.0, 20.0, -178.0]),
    flips=st.tuples(st.booleans(), st.booleans(), st.booleans()),
    names=st.sampled_from([("lon", "lat"), ("longitude", "Latitude"), ("x", "y")]),
    form=st.sampled_from(["NETCDF4", "NETCDF3_CLASSIC", "gz", "xyz"]),
)
def test_every_orientation_and_registration_gives_the_same_coefficients(
    tmp_path_factory, nodes, repeat, west, flips, names, form
):
    data = grid(2.0, nodes, west, repeat).isel(
        lat=slice(None, None, -1 if flips[0] else 1),
        lon=slice(None, None, -1 if flips[1] else 1),
    )
    path = tmp_path_factory.mktemp("grid") / "relief"
    if form == "xyz":
        path.write_text(xyz(data))
    else:
        (data.T if flips[2] else data).rename(lon=names[0], lat=names[1]).to_netcdf(
            path, format="NETCDF4" if form == "gz" else form
        )
    if form == "gz":
        path.write_bytes(gzip.compress(path.read_bytes()))
    result = read_grid(path)
    assert np.allclose(
        result,
        harmonics.evaluate(RELIEF, *np.meshgrid(result["lon"], result["lat"])),
        atol=1e-3,
        rtol=0,
    )
    assert result["lon"].size == 180
    assert -180 <= result["lon"][0] < result["lon"][-1] < 180
    # Half a cell off would be 3e-2; what is left comes from reading point values as cell means.
    assert relative(relief_coefficients(path, units="m"), RELIEF) < 1e-3


@pytest.mark.parametrize("form", ["text", "mat", "bshc", "netcdf"])
def test_relief_as_coefficients(tmp_path, form):
    path = tmp_path / f"relief.{form}"
    n, m = np.tril_indices(7)
    {
        "text": lambda: path.write_text(rows(RELIEF)),
        "mat": lambda: scipy.io.savemat(
            path, {"DTM": np.column_stack([n, m, *RELIEF[:, n, m]])}
        ),
        "bshc": lambda: pyshtools.shio.write_bshc(str(path), RELIEF),
        "netcdf": lambda: (
            pyshtools.SHCoeffs.from_array(RELIEF)
            .convert("schmidt", -1)
            .to_netcdf(str(path))
        ),
    }[form]()
    assert relative(relief_coefficients(path, units="m"), RELIEF) < 1e-12
    path.write_bytes(path.read_bytes()[:-70])
    with pytest.raises(InputError):
        relief_coefficients(path, units="m")


def test_remarks_are_ignored_and_doubtful_text_is_refused(tmp_path):
    lines = xyz().splitlines()
    xr.testing.assert_allclose(
        read_grid(write(tmp_path, "".join(f"{line} checked\n" for line in lines))),
        grid(),
        atol=1e-3,
    )
    with pytest.raises(InputError, match="line 1: '#N/A' is not a number"):
        read_grid(write(tmp_path, xyz().replace("-172.500", "#N/A", 1)))
    grouped = "".join(
        f"{lon};{lat};{value:,.0f}\n"
        for (lat, lon), value in grid().to_series().items()
    )
    with pytest.raises(InputError, match="decimals or thousands"):
        read_grid(write(tmp_path, grouped))
    reordered = "S;C;m;n\n" + "".join(
        ";".join(line.split()[::-1]) + "\n" for line in rows(RELIEF).splitlines()
    )
    assert (
        relative(relief_coefficients(write(tmp_path, reordered), units="m"), RELIEF)
        < 1e-12
    )


def test_true_coordinates_win_over_index_axes(tmp_path):
    axes = {
        "lon": ("x", grid()["lon"].values),
        "lat": ("y", grid()["lat"].values),
        "x": range(24),
        "y": range(12),
    }
    xr.Dataset({"z": (("y", "x"), grid().values)}, axes).to_netcdf(tmp_path / "a.nc")
    xr.testing.assert_allclose(read_grid(tmp_path / "a.nc"), grid())


@pytest.mark.parametrize("gap", ["", "NA"])
def test_gaps_as_pandas_and_r_write_them(tmp_path, gap):
    data = grid().where(grid()["lat"] > -80)
    found = read_grid(write(tmp_path, data.to_series().to_csv(na_rep=gap)))
    xr.testing.assert_allclose(found, data)
    assert isostasy.sample(found, 7.5, [-67.5, -70]) == pytest.approx(
        [data.sel(lon=7.5, lat=-67.5).item(), np.nan], nan_ok=True
    )


def test_packed_integers_fill_values_and_gaps(tmp_path):
    data = grid().where(grid()["lat"] < 80)
    data.to_netcdf(
        tmp_path / "a.nc",
        encoding={
            "z": {
                "dtype": "int16",
                "scale_factor": 0.5,
                "add_offset": -100,
                "_FillValue": -32768,
            }
        },
    )
    xr.testing.assert_allclose(read_grid(tmp_path / "a.nc"), data, atol=0.26)
    xr.testing.assert_allclose(
        read_grid(write(tmp_path, xyz(data.fillna(-9999))), fill_value=-9999),
        data,
        atol=1e-3,
    )
    with pytest.raises(InputError, match="24 missing values"):
        relief_coefficients(tmp_path / "a.nc")


def test_gdf_old_gmt_and_text_with_a_header(tmp_path):
    nodes = grid(nodes=True)
    xr.testing.assert_allclose(read_grid(write(tmp_path, gdf())), nodes, atol=1e-3)
    ranges = {
        "x_range": ("side", [-180.0, 180]),
        "y_range": ("side", [-90.0, 90]),
        "dimension": ("side", [24, 12]),
    }
    xr.Dataset(
        ranges | {"z": ("size", grid().values[::-1].ravel(), {"node_offset": 1})}
    ).to_netcdf(tmp_path / "old.grd")
    xr.testing.assert_allclose(read_grid(tmp_path / "old.grd"), grid())
    found = read_grid(
        write(
            tmp_path,
            nodes.to_series().rename("height (m)").to_csv(sep=";", decimal=","),
        )
    )
    xr.testing.assert_allclose(found, nodes)
    assert found.attrs["units"] == "m"


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda z: z.drop_attrs(), {}, "does not state the unit"),
        (lambda z: z, {"units": "km"}, "states the unit 'm'"),
        (lambda z: z.copy(data=z.values / 1e3), {}, "implausible"),
        (lambda z: z.assign_attrs(units="km"), {}, "implausible"),
        (lambda z: z.assign_attrs(units="mGal"), {}, "not a known unit"),
        (lambda z: z.isel(lon=slice(9)), {}, "is regional .* must be global"),
        (lambda z: z.drop_isel(lat=4), {}, "not evenly spaced"),
        (
            lambda z: z.assign_coords(lon=z["lon"].assign_attrs(units="km")),
            {},
            "states no CRS",
        ),
        (lambda z: z.rename(lon="a"), {}, "no longitude and latitude"),
        (lambda z: xr.Dataset({"a": z, "b": z}), {}, "set 'variable'"),
        (
            lambda z: z.assign_coords(
                lon=z["lon"].assign_attrs(standard_name="grid_longitude")
            ),
            {},
            "rotated",
        ),
        (
            lambda z: z.rename(lon="x", lat="y").assign_coords(
                lon=(("y", "x"), z.values)
            ),
            {},
            "projected",
        ),
        (lambda z: z.assign_attrs(valid_max=0.0), {}, "missing values"),
        (lambda z: z.where(z < 0, -32767).astype("int16"), {}, "missing values"),
        (lambda z: z.expand_dims(time=2), {}, "single map"),
    ],
)
def test_doubtful_relief_is_refused(tmp_path, change, options, message):
    change(grid()).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match=f"a.nc: .*{message}"):
        relief_coefficients(tmp_path / "a.nc", **options)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_cut_netcdf_file_is_not_padded(tmp_path, form):
    grid().to_dataset()[["lat", "lon", "z"]].to_netcdf(tmp_path / "a.nc", format=form)
    with pytest.raises(InputError, match="cut short"):
        read_grid(write(tmp_path, (tmp_path / "a.nc").read_bytes()[:-500]))


def test_units_and_sign_come_from_the_file_or_the_config(tmp_path):
    grid().to_netcdf(tmp_path / "m.nc")
    (grid() / -1e3).assign_attrs(units="kilometres", positive="down").to_netcdf(
        tmp_path / "km.nc"
    )
    assert (
        relative(
            relief_coefficients(tmp_path / "km.nc"),
            relief_coefficients(tmp_path / "m.nc"),
        )
        < 1e-12
    )


def test_a_regional_moho_across_the_date_line(tmp_path):
    lon = np.r_[np.arange(-179.75, -170, 0.5), np.arange(170.25, 180, 0.5)]
    moho = xr.DataArray(
        np.tile(-30 - lon % 360 / 100, (20, 1)),
        {"lat": np.arange(50.25, 60, 0.5), "lon": lon},
        ("lat", "lon"),
    )
    moho.to_netcdf(tmp_path / "moho.nc")
    with pytest.raises(InputError, match="'positive'"):
        read_field(tmp_path / "moho.nc", "Moho depth", 180, units="km")
    depth, _ = read_field(
        tmp_path / "moho.nc", "Moho depth", 180, units="km", positive="up"
    )
    assert np.isfinite(depth).sum() == 200
    assert depth[145, 0] == pytest.approx(31805)
    assert isostasy.sample(tmp_path / "moho.nc", [180, -175, 0], 55) == pytest.approx(
        [-31.8, -31.85, np.nan], nan_ok=True
    )


def test_profiles_follow_the_great_circle():
    found = isostasy.profile(isostasy.to_grid(RELIEF), (170, 60), (-10, 60), 61)
    assert found["distance_km"].iloc[-1] == pytest.approx(6371 * np.pi / 3)
    assert found["lat"].max() == pytest.approx(90)
    assert np.allclose(
        found["value"], harmonics.evaluate(RELIEF, found["lon"], found["lat"]), atol=2
    )


def test_bedrock_and_ice_surface_are_told_apart(bedrock, crust1):
    ice = grids.to_rows(crust1.ice_thickness, 900)
    for relief, kind in ((bedrock, "bedrock"), (bedrock + ice, "ice")):
        surface, _, found = fields.surface_and_ice(relief, ice, None)
        assert found == kind
        assert np.allclose(surface, bedrock + ice)
    with pytest.raises(InputError, match="positive: down"):
        fields.surface_and_ice(-bedrock, ice, None)


@pytest.mark.parametrize("name", ["crust1.0", "crust2.0"])
def test_crust_models_are_the_right_way_round_in_any_packaging(tmp_path, bedrock, name):
    crust = read_crust(DATA / f"{name}.tar.xz")
    rows = len(crust.moho_depth)
    assert (
        grids.sample(crust.moho_depth, 88, 32)
        > 60
        > 14
        > grids.sample(crust.moho_depth, -140, 10)
    )
    assert grids.sample(crust.ice_thickness, 100, -78) > 2500
    assert (
        np.corrcoef(crust.tops[2].ravel(), grids.to_rows(bedrock, rows).ravel())[0, 1]
        > 0.98
    )
    assert (crust.densities[0].max(), crust.densities[1].max()) == (1020, 920)
    with tarfile.open(DATA / f"{name}.tar.xz") as archive:
        paths = [
            write(tmp_path, archive.extractfile(member).read(), member.name)
            for member in archive
        ]
    for path in (tmp_path, paths[0]):
        assert np.array_equal(read_crust(path).tops, crust.tops)
    paths[-1].write_bytes(paths[-1].read_bytes()[:-2000])
    with pytest.raises(
        InputError, match=r"crust1.rho: line 64764|CNelevatio2.txt: expected 90 rows"
    ):
        read_crust(tmp_path)
    paths[0].unlink()
    with pytest.raises(InputError, match="lacks"):
        read_crust(tmp_path)


def test_real_relief_files_agree_with_the_bundled_one(bedrock):
    ice_free = np.abs(grids.centres(180)[1]) < 58
    for name, options in (
        ("samples/etopo1.gdf.xz", {}),
        ("DTM2006.mat", {"units": "m"}),
    ):
        other = read_field(external(name), "relief", 900, **options)[0]
        assert abs(grids.to_rows(other - bedrock, 180)[ice_free].mean()) < 10
        shifts = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]
        spreads = [
            grids.to_rows(np.roll(other, shift, (0, 1)) - bedrock, 180)[ice_free].std()
            for shift in shifts
        ]
        assert np.argmin(spreads) == 0


def test_the_age_grid_without_a_unit_does_not_pass_as_myr():
    path = external("samples/age.3.6.nc.bz2")
    for options, message in (
        ({}, "does not state the unit"),
        ({"units": "Myr"}, "implausible"),
    ):
        with pytest.raises(InputError, match=message):
            read_field(path, "seafloor age", 360, **options)
    age, bundled = (
        read_field(path, "seafloor age", 360, units="0.01 Myr")[0],
        read_field(DATA / "seafloor_age.nc", "seafloor age", 360)[0],
    )
    assert np.nanmedian(np.abs(age - bundled)) < 3
