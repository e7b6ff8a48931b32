"""A column is read only if its whole name is understood, and advice can be pasted."""

import numpy as np
import openpyxl
import pytest
import xarray as xr
import yaml
from conftest import ROOT
from inputs import write
from pick_tables import first_pick, table

from isostasy import InputError, read_grid, read_picks
from isostasy.files.readers.tables.points import read_points

EXPORTS = ROOT / "tests/files/exports"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def workbook(folder, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "picks.xlsx")
    return folder / "picks.xlsx"


def pasted(path, **options):
    """Return the options on the last line of a refusal."""
    with pytest.raises(InputError, match="'columns'") as refusal:
        read_picks(path, **options)
    return yaml.safe_load(str(refusal.value).splitlines()[-1])


def test_a_stations_height_is_not_the_moho():
    path = EXPORTS / "picks_height_h.csv"
    assert pasted(path) == {"columns": {"depth": "Tc (km)"}}
    assert first_pick(path, **pasted(path)) == [84, 30, 68, np.nan]


@pytest.mark.parametrize(
    "text",
    [
        "lat lon h Tc|deg deg ft km|30.5 84.5 14000 38.2",
        "lat;lon;H [m];Tc|30,5;84,5;4500;38,2",
        "lat,lon,H (m),Tc [km]|30.5,84.5,450,38.2",
        "lat,lon,H (km),Tc (km)|30.5,84.5,4.5,38.2",
        "lat,lon,Depth (m),H (km)|30.5,84.5,4500,38.2",
        "lat,lon,H,Moho (CRUST1.0)|30.5,84.5,38.2,41.5",
        'lat,lon,Elevation (m),"Moho: best, final"|30.5,84.5,45.5,38.2',
        "# lat lon Moho(RF)|30.5 84.5 38.2",
        "No,phi,lambda,Tc (km)|1,30.5,84.5,38.2|2,-31.5,-95.5,38.2",
        "A 30° 30' N 84° 30' E 38.2 km 1.75|B 31° 30' N 95° 30' E 38.2 km 1.75",
        "Lat,,Lon,,H|30,30,84,30,38.2",
    ],
)
def test_the_pasted_line_gives_the_right_pick(tmp_path, text):
    path = table(tmp_path, text)
    assert first_pick(path, **pasted(path)) == [84.5, 30.5, 38.2, np.nan]


def test_the_pasted_line_keeps_the_users_columns(tmp_path):
    path = table(tmp_path, "lat,lon,Tc (km),source|30.5,84.5,38.2,Li2001")
    advised = pasted(path, columns={"year": "source"})
    assert advised == {"columns": {"depth": "Tc (km)", "year": "source"}}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("lat,lon,Moho min,Moho max|30.5,84.5,33,37", "Moho min"),
        ("lat,lon,Moho (CRUST1.0)|30.5,84.5,33", "CRUST1.0"),
        ("event lat,lon,Moho|30.5,84.5,33", "event lat"),
        ("lat,Lon (zachód),Moho|30.5,84.5,33", "zachód"),
        ("lat,lon,Depth (m)|30.5,84.5,4500", "Depth"),
    ],
)
def test_a_doubtful_column_that_was_pasted_still_warns(tmp_path, text, name):
    path = table(tmp_path, text)
    options = pasted(path)
    with pytest.warns(UserWarning, match=name):
        read_picks(path, **options)


def test_a_thin_oceanic_crust_is_read_beside_the_depth_of_the_water(tmp_path):
    path = table(tmp_path, "lat,lon,water depth (m),H-k (km)|30.5,84.5,4500,6.8")
    assert first_pick(path) == [84.5, 30.5, 6.8, np.nan]


@pytest.mark.parametrize("columns", [None, {"lon": "Lon"}, {"lon": 3}])
def test_o_may_be_west_or_east(columns):
    with pytest.raises(InputError, match=r"Lon \(°O\).*replace the O with W"):
        read_picks(EXPORTS / "picks_ouest.csv", columns=columns)


def test_the_advice_on_o_mends_the_file(tmp_path):
    text = (EXPORTS / "picks_ouest.csv").read_text().replace("°O", "°W")
    assert first_pick(write(tmp_path, text)) == [-3.9, 48.3, 31, np.nan]


def test_packed_minutes_are_refused():
    with pytest.raises(InputError, match=r"\(DMS\)' announces minutes"):
        read_picks(EXPORTS / "picks_packed_dms.csv")


@pytest.mark.parametrize(
    "columns", [None, {"lat": 1, "lon": 2, "depth": 3}], ids=["found", "named"]
)
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Breite\tLänge_O\tMoho|48.5\t11.5\t33", "Ost"),
        ("lat,lon,Moho,E/O|48.5,11.5,33,O", "expected E or W"),
        ("Lat,Lon (DDMM.mm),Moho|48.5,130.25,33", "packed"),
        ("Lat;Lon;Moho|deg min;deg min;km|48,30N;11,15E;33", "packed"),
        ("# lat(rad) lon(rad) moho|0.5 1.5 33", "'rad'"),
        ("Lat,Lon (grad),Moho|48.5,11.5,33", "'grad'"),
        ("co-latitude,lon,Moho|48.5,11.5,33", "colatitude"),
        ("Lat,Lon,Moho TWT (s)|48.5,11.5,11", "says 's'"),
        ("Lat,Lon,Moho|deg,deg,mi|48.5,11.5,21", "says 'mi'"),
        ("Lat,Lon,Moho (100 m)|48.5,11.5,3300", "says '100 m'"),
        ("Lat,Lon,Moho (km/s)|48.5,11.5,8.1", "says 'km/s'"),
        ("Lat,Lon,H ± 95% CI|48.5,11.5,33 ± 2", "says 'ci'"),
        ("y,x,Moho|km,km,km|48.5,11.5,33", "projected"),
        ("Lat (°S),Lon,Moho|-48:30,11.5,33", "negative values"),
        ("lat lon Moho sd|(°S) (°W)|48.5 11.5 33 2", "does not fit"),
    ],
)
def test_a_qualifier_is_not_dropped(tmp_path, text, cause, columns):
    with pytest.raises(InputError, match=cause):
        read_picks(table(tmp_path, text), columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        "Lat (DMS),Lon (DMS),Moho,s.d.|20°30'00\"S,68°15'00\"W,66,2",
        "Lat (°Sul),Lon (Oeste),Moho,Standard error|20.5,68.25,66,2",
        "Lat (S+/N-),Lon (W+/E-),Moho,1σ|20.5,68.25,66,2",
        "Breite,Länge,Moho,Fehler|Grad,Grad,km,km|-20.5,-68.25,66,2",
        "lat,lon,Moho,2σ (m)|-20.5,-68.25,66,4000",
        "lat,lon,H ± 2σ (km)|-20.5,-68.25,66 ± 4",
        "lat (deg S) lon (deg W) H Standard deviation (km)|20.5 68.25 66 2",
        "event lat,event lon,station lat,station lon,H,sd|1.5,2.5,-20.5,-68.25,66,2",
        "lat (rad),lat,lon (0-360),lon,H,sd|0.3,-20.5,291.75,-68.25,66,2",
        "lat,lon,H,err,Vp/Vs,err|-20.5,-68.25,66,2,1.75,0.02",
        "lat,lon,H,σH,k,σk,lat error|-20.5,-68.25,66,2,1.75,0.02,0.1",
        "lat,lon,H,sd|# all depths are in km|-20.5,-68.25,66,2",
        "lat lon H k|-20.5 -68.25 66.0 (2.0) 1.75 (0.02)",
        "lat lon H err|-20.5 -68.25 66.0 (2.0)",
        "lat;lon;H|-20,5;-68,25;66,0(2,0) km†",
        "lat,lon,H|-20.5,-68.25,66 (2)",
        "lat,lon,H,sd|-20.5,-68.25,66.0a,2ᵇ",
    ],
)
def test_a_name_or_a_cell_that_is_understood(tmp_path, text):
    assert first_pick(table(tmp_path, text)) == [-68.25, -20.5, 66, 2]


def test_a_standard_deviation_is_a_sigma(tmp_path):
    assert read_picks(EXPORTS / "picks_std_dev.csv")["sigma_km"].tolist() == [4, 0.5, 2]
    path = workbook(
        tmp_path, ["Std. Dev. [m]", "Lat", "Lon", "Moho"], [1500, 46.5, 8.5, 45]
    )
    assert first_pick(path) == [8.5, 46.5, 45, 1.5]


@pytest.mark.parametrize("name", ["95% CI (km)", "variance", "Error (%)", "σ² (km²)"])
def test_another_measure_of_spread_is_named_and_never_used(tmp_path, name):
    path = table(tmp_path, f"lat,lon,H,{name}|46.5,8.5,45,4")
    with pytest.warns(UserWarning, match="is not used") as caught:
        assert first_pick(path) == [8.5, 46.5, 45, np.nan]
    assert name in str(caught[0].message)
    with pytest.raises(InputError, match="standard deviation is expected"):
        read_picks(path, columns={"sigma": name})


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,H,bootstrap error|46.5,8.5,45,4",
        "lat,lon,H,dz|46.5,8.5,45,4",
        "lat,lon,Moho (km),Depth (m),Depth error|46.5,8.5,45,300,4",
    ],
)
def test_an_unused_error_is_named_with_the_option_that_uses_it(tmp_path, text):
    path = table(tmp_path, text)
    with pytest.warns(UserWarning, match="is not used") as caught:
        assert first_pick(path) == [8.5, 46.5, 45, np.nan]
    options = yaml.safe_load(str(caught[0].message).partition("if it is, set ")[2])
    assert first_pick(path, **options) == [8.5, 46.5, 45, 4]


def test_a_sigma_in_brackets():
    picks = read_picks(EXPORTS / "picks_brackets.csv")
    assert picks["depth_km"].tolist() == [31, 32.1, 33.3]
    assert picks["sigma_km"].tolist() == [1.1, 0.8, 2]


def test_footnotes_are_ignored_and_doubtful_brackets_are_reported(tmp_path):
    cells = ["55.5*", "54.5 ‡", "53.5 (1.5)*", "52.5b", "31.0(11)", "31 (2019)", "55a"]
    rows = [[10.5, 45.5, cell, 1] for cell in cells]
    path = workbook(tmp_path, ["lon", "lat", "Moho", "quality"], *rows)
    with pytest.warns(UserWarning, match="last digit.*may not be an uncertainty"):
        picks = read_picks(path)
    assert picks["depth_km"].tolist() == [55.5, 54.5, 53.5, 52.5]
    assert picks["sigma_km"].fillna(0).tolist() == [0, 0, 1.5, 0]


def test_brackets_that_the_header_gives_another_meaning(tmp_path):
    path = table(tmp_path, "lat,lon,H (Vp/Vs)|46.5,8.5,45.0 (1.75)")
    with pytest.raises(InputError, match="may not be an uncertainty"):
        read_picks(path, **pasted(path))


LON = 100.25 + np.arange(4)
LAT = 10.25 + np.arange(3)


def lattice(folder, header):
    rows = [f"{lon},{lat},35" for lon in LON for lat in LAT]
    return table(folder, "|".join([header, *rows]))


@pytest.mark.parametrize("read", [read_grid, read_points])
@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Lon (°O),Lat (°N),z", "Ouest"),
        ("# Lon (rad),Lat (rad),z", "'rad'"),
        ("lon,colatitude,z", "colatitude"),
        ("Lon (DMS),Lat (DMS),z", "packed"),
    ],
)
def test_grids_and_points_keep_the_qualifiers_too(tmp_path, read, header, cause):
    with pytest.raises(InputError, match=cause):
        read(lattice(tmp_path, header))


@pytest.mark.parametrize("header", ["Lon (Oeste),Lat (Sul),z", "# lon,lat,z|# °W,°S,m"])
def test_grids_and_points_count_to_the_west_and_south(tmp_path, header):
    path = lattice(tmp_path, header)
    assert read_grid(path)["lat"].values == pytest.approx(-LAT[::-1])
    _, lon, lat = read_points(path)
    assert (lon[0], lat[0]) == (-LON[0], -LAT[0])


@pytest.mark.parametrize("text", ["lat,lat_m,lon|46,54,7", "lat,N/S,lon|46.5,S,7"])
def test_points_in_several_columns_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="columns of their own"):
        read_points(table(tmp_path, text))


def netcdf(folder, lon_name, lat_name, long_name):
    coords = {lat_name: LAT, lon_name: (lon_name, LON, {"long_name": long_name})}
    grid = xr.DataArray(np.ones((3, 4)), coords, (lat_name, lon_name), "moho")
    grid.to_netcdf(folder / "grid.nc")
    return folder / "grid.nc"


@pytest.mark.parametrize(
    "labels",
    [
        ("lon", "lat", "longitude co-ordinate of a 2 min grid"),
        ("lon_n", "lat_n", ""),
        ("x", "y", "Longitude (E/W positive east)"),
    ],
)
def test_free_text_on_a_netcdf_axis_is_no_obstacle(tmp_path, labels):
    assert read_grid(netcdf(tmp_path, *labels))["lon"].values == pytest.approx(LON)


def test_a_netcdf_axis_keeps_its_qualifier(tmp_path):
    with pytest.raises(InputError, match="Ouest"):
        read_grid(netcdf(tmp_path, "lon", "lat", "Longitude (°O)"))
