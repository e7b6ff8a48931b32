"""Grids in text whose coordinates are rounded or uneven, and whose values have gaps."""

import numpy as np
import pytest
from conftest import ROOT
from inputs import RELIEF, rows, write

from isostasy import InputError, read_grid
from isostasy.files.readers.grids.fields import read_field
from isostasy.files.readers.grids.reading import opened_maps
from isostasy.numerics import lattice

EXPORTS = ROOT / "tests/files/exports"


def table(lon, lat, values, form="{:.6f}"):
    lines = [
        f"{form.format(x)} {form.format(y)} {values[row, column]:.4f}\n"
        for row, y in enumerate(lat)
        for column, x in enumerate(lon)
    ]
    return "lon lat z\n" + "".join(lines)


def counting(lon, lat):
    return np.arange(float(lat.size * lon.size)).reshape(lat.size, lon.size)


def mercator_latitudes(south, north, step):
    low, high = np.arcsinh(np.tan(np.radians([south, north])))
    return np.degrees(np.arctan(np.sinh(np.arange(low, high, np.radians(step)))))


def test_minutes_in_two_decimals_are_the_exact_lattice():
    found = read_grid(EXPORTS / "rounded_minutes.xyz")
    assert found["lon"].values == pytest.approx(10 + np.arange(30) / 60, abs=1e-9)
    assert found["lat"].values == pytest.approx(40 + np.arange(30) / 60, abs=1e-9)
    assert found[-1, :4].values.tolist() == [11.1, 10.0, 8.9, 7.9]


@pytest.mark.parametrize(
    ("step", "form", "west"),
    [
        (1 / 60, "{:.2f}", -70 + 1 / 120),
        (1 / 120, "{:.3f}", 20),
        (1 / 240, "{:.3f}", 179.95),
        (1 / 12, "{:.2f}", 5 + 1 / 24),
        (1 / 4, "{:.1f}", -3),
        (1 / 3, "{:.2f}", 0),
        (1 / 120, "{:g}", 99.9),
    ],
)
def test_rounding_is_undone_and_a_missing_row_is_noticed(tmp_path, step, form, west):
    lon = west + step * np.arange(26)
    lat = -33 + step * np.arange(20)
    values = counting(lon, lat)

    found = read_grid(write(tmp_path, table(lon, lat, values, form)))
    assert found["lon"].values == pytest.approx(lon, abs=1e-9)
    assert found["lat"].values == pytest.approx(lat, abs=1e-9)
    assert np.array_equal(found, values)

    for row in range(1, lat.size - 1):
        printed = np.array([float(form.format(y)) for y in np.delete(lat, row)])
        with pytest.raises(InputError, match="latitudes are not evenly spaced"):
            lattice.orient(values[1:], lon, printed, {})


def test_a_missing_row_is_noticed_on_a_short_rounded_axis():
    lon = np.array([0.0, 1.0])
    lat = np.round(10 + np.arange(9) / 60, 2)
    for row in range(1, lat.size - 1):
        with pytest.raises(InputError, match="not evenly spaced"):
            lattice.orient(np.ones((8, 2)), lon, np.delete(lat, row), {})


def test_axes_in_single_precision_are_the_exact_lattice():
    lon = 170 + (np.arange(40) + 0.5) / 3600
    lat = -60 + np.arange(30) / 120
    found = lattice.orient(counting(lon, lat), lon.astype("f4"), lat.astype("f4"), {})
    assert found["lon"].values == pytest.approx(lon, abs=1e-9)
    assert found["lat"].values == pytest.approx(lat, abs=1e-9)


@pytest.mark.filterwarnings("error")
def test_the_last_digit_may_differ_between_rows(tmp_path):
    lon = 10 + np.arange(12) / 60
    lat = 40 + np.arange(9) / 60
    x, y = np.meshgrid(lon, lat)
    jitter = np.random.default_rng(0).uniform(-6e-5, 6e-5, (2, *x.shape))
    points = np.stack([x + jitter[0], y + jitter[1], counting(lon, lat)], axis=-1)
    path = tmp_path / "a.xyz"
    np.savetxt(path, points.reshape(-1, 3), "%.4f", header="lon lat z")

    found = read_grid(path)
    assert found["lon"].values == pytest.approx(lon, abs=1e-9)
    assert found["lat"].values == pytest.approx(lat, abs=1e-9)
    assert np.array_equal(found, counting(lon, lat))


def test_an_extract_with_mercator_rows_is_regridded():
    path = EXPORTS / "mercator_rows.xyz"
    _, lat, values = np.loadtxt(path, skiprows=1)[::10][::-1].T
    found = read_grid(path)
    assert found.shape == (180, 10)
    assert np.ptp(np.diff(found["lat"])) < 1e-8
    assert found[:, 0].values == pytest.approx(np.interp(found["lat"], lat, values))


@pytest.mark.parametrize(
    ("south", "north", "step"), [(-62, -58, 1 / 30), (-72, 80, 1.0), (5, 70, 0.5)]
)
def test_regridding_moves_no_feature(tmp_path, south, north, step):
    lon = np.array([150, 150 + step])
    lat = mercator_latitudes(south, north, step)
    values = np.column_stack([lat, lat])
    values[5, 1] = np.nan

    found = read_grid(write(tmp_path, table(lon, lat, values, "{:.4f}")))
    assert np.ptp(np.diff(found["lat"])) < 1e-8
    assert found[:, 0].values == pytest.approx(found["lat"].values, abs=2e-4)
    gaps = found["lat"].values[np.isnan(found[:, 1])]
    assert gaps.mean() == pytest.approx(lat[5], abs=step / 2)

    with pytest.raises(InputError, match="not evenly spaced"):
        lattice.orient(values[1:], lon, np.delete(lat, 20), {})
    with pytest.raises(InputError, match="not evenly spaced"):
        lattice.orient(values, lon, np.append(lat[:-1], lat[20]), {})


def test_smoothly_uneven_columns_are_regridded():
    lon = 20 * 1.02 ** np.arange(30)
    found = lattice.orient(np.stack([lon, lon]), lon, np.array([0.0, 1.0]), {})
    assert np.ptp(np.diff(found["lon"])) < 1e-8
    assert found[0].values == pytest.approx(found["lon"].values)


@pytest.mark.parametrize(("count", "decimals"), [(32, 9), (94, 3), (94, 2), (320, 5)])
def test_gauss_latitudes_stay(count, decimals):
    nodes, _ = np.polynomial.legendre.leggauss(count)
    lat = np.degrees(np.arcsin(nodes)).round(decimals)
    lon = np.arange(4) * 90.0
    assert np.array_equal(lattice.orient(counting(lon, lat), lon, lat, {})["lat"], lat)


# Gaps


def test_a_star_is_a_gap():
    found = read_grid(EXPORTS / "star_gaps.xyz")
    expected = [[1.5, np.nan, 5.5], [2.5, 4.5, 6.5]]
    assert np.array_equal(found, expected, equal_nan=True)


def with_gap(word, header="lon lat z\n", row="{x} {y} {z}\n", at=1):
    values = [word if i == at else f"{i}.5" for i in range(6)]
    lines = [row.format(x=10 + i % 3, y=40 + i // 3, z=values[i]) for i in range(6)]
    return header + "".join(lines)


def has_one_gap(found, at=1):
    expected = np.where(np.arange(6) == at, np.nan, np.arange(6) + 0.5)
    return np.array_equal(found.values.ravel(), expected, equal_nan=True)


@pytest.mark.parametrize(
    "word", ["*", "****", "null", "NULL", "NaN", "-", "--", "NA", "1.#QNAN", "-1.#IND"]
)
def test_words_for_gaps(tmp_path, word):
    layouts = {
        "lon lat z\n": "{x} {y} {z}\n",
        "lon,lat,h,z\n": "{x},{y},7,{z}\n",
        "z;lon;lat\n": "{z};{x};{y}\n",
        "lon lat z remark\n": "{x} {y} {z} checked\n",
    }
    for header, row in layouts.items():
        for at in (0, 1, 5):
            path = write(tmp_path, with_gap(word, header, row, at))
            assert has_one_gap(read_grid(path, variable="z"), at)


@pytest.mark.parametrize("row", ["{x},{y},7,{z}\n", "{x},{y},{z},7\n"])
def test_an_empty_cell_is_a_gap_in_a_wide_table(tmp_path, row):
    header = row.format(x="lon", y="lat", z="z").replace("7", "h")
    path = write(tmp_path, with_gap("", header, row, at=0))
    assert has_one_gap(read_grid(path, variable="z"), at=0)


@pytest.mark.parametrize("row", ["{},{},{}\n", "{} {} 7 {}\n"])
def test_a_grid_may_begin_with_hundreds_of_gaps(tmp_path, row):
    lines = [row.format(i % 30, i // 30, "*" if i < 450 else i) for i in range(600)]
    header = row.format("lon", "lat", "z").replace("7", "h")
    found = read_grid(write(tmp_path, header + "".join(lines)), variable="z")
    assert (int(found.isnull().sum()), found[-1, -1]) == (450, 599)


@pytest.mark.parametrize(
    ("declaration", "word"),
    [
        ("# null = void", "void"),
        ("/ Dummy value: -1e32", "-1.0E+32"),
        ("NODATA_value 10", "10.0"),
        ("# Missing values are given as -9999.", "-9999"),
        ("% Moho depth (999 = no data)", "999"),
        ("# z_missing_value: 77", "77"),
    ],
)
def test_a_header_may_declare_its_marker(tmp_path, declaration, word):
    path = write(tmp_path, with_gap(word, f"{declaration}\nlon lat z\n"))
    assert has_one_gap(read_grid(path))


@pytest.mark.parametrize("header", ["lon lat z\n", "lon lat z flag\n"])
def test_a_column_of_nothing_but_dashes_is_ignored(tmp_path, header):
    path = write(tmp_path, with_gap("*", header, "{x} {y} {z} -\n"))
    assert has_one_gap(read_grid(path))


def test_a_count_of_gaps_is_no_marker(tmp_path):
    path = write(tmp_path, with_gap("0", "# missing values: 0\nlon lat z\n"))
    assert read_grid(path)[0, 1] == 0


def test_geosoft_survey_lines_and_comments(tmp_path):
    text = (
        "/ XYZ EXPORT\n/ X Y Faa\n/==== ==== ====\nLine 10\n"
        "10 40 0.5\n11 40 *\n12 40 2.5\n/ refuelled\nTie  L20.1\n"
        "10 41 3.5\n11 41 4.5\n12 41 5.5\n"
    )
    assert has_one_gap(read_grid(write(tmp_path, text)))


@pytest.mark.parametrize("word", ["1.5*", "*1", "1.2.3", "void", "-x", "1..5"])
def test_a_damaged_number_is_no_gap(tmp_path, word):
    with pytest.raises(InputError, match=r"line 3: .* is not a number"):
        read_grid(write(tmp_path, with_gap(word)))


def test_a_position_and_a_coefficient_may_be_no_gap(tmp_path):
    with pytest.raises(InputError, match=r"line 4: '\*' is not a number"):
        read_grid(write(tmp_path, with_gap("1").replace("12 40", "* 40")))

    lines = rows(RELIEF).splitlines(keepends=True)
    lines[4] = "2 1 * 0.5\n"
    with pytest.raises(InputError, match=r"line 5: '\*' is not a number"):
        read_field(write(tmp_path, "".join(lines)), "relief", 90, units="m")


def test_what_a_table_says_of_itself_is_collected(tmp_path):
    header = "# Survey of the Alps\n# reduced by us\nlon lat FAA[mGal]\n"
    with opened_maps(write(tmp_path, with_gap("1", header)), {}) as maps:
        assert maps.raster(0).attrs == {
            "name": "FAA[mGal]",
            "title": "Survey of the Alps",
            "comment": "reduced by us",
        }
