"""A column that leaves doubt is read rightly, refused, or named in a warning."""

import re

import numpy as np
import pytest
import yaml
from pick_tables import first_pick, table

from isostasy import InputError, read_grid, read_picks
from isostasy.files.readers.tables.points import read_points

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def offered(message):
    """Return the options at the end of a refusal or a warning."""
    return yaml.safe_load(re.search(r"columns: \{.*\}$", str(message))[0])


def pasted(path):
    """Return the options that the refusal of a table offers."""
    with pytest.raises(InputError) as refusal:
        read_picks(path)
    return offered(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "Latitude (degrees),Longitude (decimal degrees),Moho|38.5,30.5,35",
        "Lat (degrees N),Lon (degrees E),Moho|38.5,30.5,35",
        "Lon,Lat,delay,Moho|degrees,degrees,s,km|30.5,38.5,4.2,35",
        "# positions in degrees|lat lon Moho|38.5 30.5 35",
        "# converted from DMS|lat lon Moho|38.5 30.5 35",
        "Lat (DMS),Lon (DMS),Moho|38°29'.99999,30°.5,35",
        "lat,lon,H (km),Conrad (km)|38.5,30.5,35,18.5",
        "lat,lon,H,Vp/Vs,SNR,N|38.5,30.5,35,1.75,40.5,44",
        "lat,lon,H,quality|38.5,30.5,35,0.8",
        "lat,lon,H,N|38.5,30.5,35,4",
    ],
)
def test_a_plain_table_is_read_without_a_word(tmp_path, text):
    assert first_pick(table(tmp_path, text)) == [30.5, 38.5, 35, np.nan]


def test_an_oceanic_moho_is_read_beside_an_offset(tmp_path):
    path = table(tmp_path, "lat,lon,H (km),Offset (km)|38.5,30.5,6.5,20")
    assert first_pick(path) == [30.5, 38.5, 6.5, np.nan]


@pytest.mark.parametrize("header", ["Lon (oW),Lat (oS)", "Lon W-degrees,Lat oS"])
def test_west_and_south_count_in_picks_grids_and_points(tmp_path, header):
    path = table(tmp_path, f"{header},moho|68,20,60|69,20,61|68,21,62|69,21,63")
    assert first_pick(path) == [-68, -20, 60, np.nan]
    assert read_grid(path)["lat"].values.tolist() == [-21, -20]
    assert read_points(path)[1].tolist() == [-68, -69, -68, -69]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# in degrees south|lat,lon,Moho|38.5,30.5,35", "west or south"),
        ("lat,LonE (W),Moho|38.5,30.5,35", "the other as its unit"),
        (",DMS,DMS,km|Station,Lat,Lon,Moho|A,38.453,30.5045,35", "packed"),
        ("Lat (dd.mmss),Lon (dd.mmss),Moho|38.453,30.5045,35", "packed"),
    ],
)
def test_a_doubtful_position_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_picks(table(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,H,Tc|38.5,30.5,4.5,41.0",
        "lat,lon,H,Tc (km)|38.5,30.5,45,41",
        "lat,lon,Thickness (km),Hc (km)|38.5,30.5,12.5,41",
        "lat,lon,Moho dip,H (km)|38.5,30.5,15.5,41",
        "stlat,stlon,Moho|38.5,30.5,41|-38.5,-30.5,41",
    ],
)
def test_the_line_on_offer_has_the_right_columns(tmp_path, text):
    path = table(tmp_path, text)
    assert first_pick(path, **pasted(path)) == [30.5, 38.5, 41, np.nan]


@pytest.mark.parametrize("name", ["WLON", "westl. Länge", "Longitud occidental"])
def test_an_unknown_name_over_unsigned_positions_is_reported(tmp_path, name):
    path = table(tmp_path, f"lat,{name},Moho|48.3,3.9,31")
    with pytest.warns(UserWarning, match=f"'{name}' is read as .* east"):
        read_picks(path, **pasted(path))


def test_unused_letters_after_a_longitude_are_reported(tmp_path):
    path = table(tmp_path, "lat,lon,Sens,Moho|48.3,3.9,O,31")
    with pytest.warns(UserWarning, match="'Sens' is not used") as caught:
        read_picks(path)
    with pytest.raises(InputError, match="expected E or W"):
        read_picks(path, **offered(caught[0].message))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("ΣH", "2"),
        ("", "±2"),
        ("two sigma", "4"),
        ("2×σ", "4"),
        ("2 x SD", "4"),
        ("Error (2 standard deviations)", "4"),
    ],
)
def test_a_sigma_is_understood(tmp_path, name, cell):
    path = table(tmp_path, f"lat,lon,H,{name},Vp/Vs|46.5,8.5,45,{cell},1.7")
    assert first_pick(path) == [8.5, 46.5, 45, 2]


@pytest.mark.parametrize(
    ("name", "cell"), [("SEM", "2.0"), ("Desviación (m)", "2000"), (",", "±,2.0")]
)
def test_small_numbers_after_the_depth_are_reported(tmp_path, name, cell):
    path = table(tmp_path, f"lat,lon,H,{name},Vp/Vs|46.5,8.5,45,{cell},1.7")
    with pytest.warns(UserWarning, match="is not used") as caught:
        assert first_pick(path) == [8.5, 46.5, 45, np.nan]
    assert first_pick(path, **offered(caught[0].message)) == [8.5, 46.5, 45, 2]


def test_an_unknown_number_in_the_name_of_a_sigma_is_reported(tmp_path):
    path = table(tmp_path, "lat,lon,H,Error (2s)|46.5,8.5,45,4")
    with pytest.warns(UserWarning, match="read as one standard deviation"):
        read_picks(path, columns={"sigma": 4})


def test_a_sigma_that_is_no_number_is_reported(tmp_path):
    path = table(tmp_path, "lat lon H sigma|46.5 8.5 45 1.5,|47.5 9.5 41 n.d.")
    with pytest.warns(UserWarning, match="1 cells that are not understood.*'1.5,'"):
        assert first_pick(path) == [8.5, 46.5, 45, np.nan]


def test_a_lone_whole_number_in_brackets_is_no_sigma(tmp_path):
    path = table(tmp_path, "lat,lon,H|38.1,27.2,31 (12)|39.1,28.2,32.1|37.1,29.2,33.3")
    with pytest.warns(UserWarning, match="may not be an uncertainty"):
        assert read_picks(path)["depth_km"].tolist() == [32.1, 33.3]


def test_the_keys_of_geocsv_match_in_any_case(tmp_path):
    rows = "10,44,30|11,44,31|10,45,32|11,45,33"
    path = table(tmp_path, f"# moho_units: km|LON,LAT,MOHO|{rows}")
    assert read_grid(path).attrs["units"] == "km"


def test_points_may_end_in_a_delimiter(tmp_path):
    points, lon, lat = read_points(table(tmp_path, "name,lon,lat,|A,10.5,44.25,"))
    assert list(points) == ["name", "lon", "lat"]
    assert (lon[0], lat[0]) == (10.5, 44.25)
    with pytest.raises(InputError, match="4 columns for the names"):
        read_points(table(tmp_path, "name,lon,lat|A,10.5,44.25,7"))


def test_a_partial_choice_never_gives_one_column_two_roles(tmp_path):
    depth_first = table(tmp_path, "35 120.5 40.5|36 121.5 41.5")
    picks = read_picks(depth_first, columns={"depth": 1})
    assert picks.iloc[0, :3].tolist() == [120.5, 40.5, 35]
    with pytest.raises(InputError, match="give lon, lat and depth"):
        read_picks(depth_first, columns={"lat": 3})

    depth_last = table(tmp_path, "120.5 40.5 35|121.5 41.5 36")
    assert read_picks(depth_last, columns={"lon": 1})["lat"][0] == 40.5
    with pytest.raises(InputError, match="give lon, lat and depth"):
        read_picks(depth_last, columns={"lon": 2})
