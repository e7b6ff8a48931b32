"""Tables of gravity stations, as surveys keep them."""

import shlex

import numpy as np
import pandas as pd
import pytest
from conftest import external
from hypothesis import given
from hypothesis import strategies as st
from pick_tables import table

from isostasy import InputError, cli
from isostasy.files.readers.describe import describe
from isostasy.files.readers.tables.stations import read_stations

ROW = "26.5,-29.25,1350.5,978862.25"
STATION = {"lon": 26.5, "lat": -29.25, "height": 1350.5, "gravity": 9.7886225}
FOOT = 0.3048


def first_station(path, **options):
    values = read_stations(path, **options).values.iloc[0].dropna().to_dict()
    return pytest.approx(values, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        f"lon,lat,height,gravity|{ROW}",
        f"Longitude,Latitude,Elevation (m a.s.l.),Observed gravity [mGal]|{ROW}",
        f"longitude,latitude,height_sea_level_m,gravity_mgal|{ROW}",
        f"x,y,z,G_OBS|{ROW}",
        f"lon,lat,H (m),g|deg,deg,m,mGal|{ROW}",
        f"Survey of 1986||lon,lat,alt,obs|{ROW}",
        "lon,lat,height,g (Gal)|26.5,-29.25,1350.5,978.86225",
        "lon,lat,height,g (m/s²)|26.5,-29.25,1350.5,9.7886225",
        "lon,lat,height,gravity_m_s2|26.5,-29.25,1350.5,9.7886225",
        "lon,lat,height (km),g [µGal]|26.5,-29.25,1.3505,978862250",
        "lon,lat,height,g|26.5,-29.25,1350.5,978.86225",
        "lon,lat,height,g|26.5,-29.25,1350.5,9.7886225",
        "lon,lat,height,g|26.5,-29.25,1350.5,9788622.5",
        "lon;lat;Höhe;Schwere|26,5;-29,25;1350,5;978862,25",
        "id lat lon g elev|A1 29°15'S 26°30'E 978862.25 1350.5",
        f"lon,lat,height,gravity,normal gravity,free air|{ROW},979265.1,13.9",
        f"lon,lat,height,g_obs,gravity|{ROW},3412.1",
        "26.5 -29.25 1350.5 978862.25",
        "-29.25 26.5 1350.5 978862.25",
        "-29.25 26.5 978862.25 1350.5",
    ],
)
def test_a_station_is_read_however_it_is_written(tmp_path, text):
    path = table(tmp_path, text)
    assert first_station(path) == STATION
    assert describe(path)["kind"].startswith("gravity stations")


@given(
    st.floats(-179, 179),
    st.floats(-89, 89),
    st.floats(-400, 8000),
    st.floats(9.76, 9.84),
    st.sampled_from([1, 1e2, 1e5, 1e6, 1e8]),
    st.permutations(range(4)),
)
def test_a_dataframe_keeps_every_digit_in_any_unit_and_order(
    lon, lat, height, gravity, scale, order
):
    station = {"lon": lon, "lat": lat, "height": height, "gravity": gravity}
    frame = pd.DataFrame([station | {"gravity": gravity * scale}]).iloc[:, order]
    assert first_station(frame) == station


@pytest.mark.parametrize(
    ("text", "options", "changed"),
    [
        (f"lon,lat,elev_ft,g|{ROW}", {}, {"height": 1350.5 * FOOT}),
        (f"lon,lat,elev,g|{ROW}", {"height_units": "ft"}, {"height": 1350.5 * FOOT}),
        (f"lon,lat,Hs,Go|{ROW}", {"columns": {"height": "Hs", "gravity": 4}}, {}),
        (f"lon,lat,h,g,water depth|{ROW},40", {}, {"water_depth": 40}),
        (f"lon,lat,h,g,bathymetry (km)|{ROW},-0.04", {}, {"water_depth": 40}),
        (f"lon,lat,h,g,ice thickness|{ROW},800", {}, {"ice_thickness": 800}),
        (f"lon,lat,h,g,water_depth|{ROW},-9999", {}, {}),
        (f"lon,lat,water depth,g|{ROW}", {}, {"height": 0, "water_depth": 1350.5}),
    ],
)
def test_names_and_options_give_the_lengths(tmp_path, text, options, changed):
    assert first_station(table(tmp_path, text), **options) == STATION | changed


def test_the_datum_chooses_between_two_heights(tmp_path):
    path = table(tmp_path, f"lon,lat,height (MSL),g,ellipsoidal height|{ROW},1382")
    for option, datum, height in (
        (None, "sea_level", 1350.5),
        ("ellipsoid", "ellipsoid", 1382),
    ):
        stations = read_stations(path, heights=option)
        assert (stations.datum, stations.values["height"].item()) == (datum, height)
    named = read_stations(table(tmp_path, f"lon,lat,height_geometric_m,g|{ROW}"))
    assert named.datum == "ellipsoid"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (
            "lon,lat,h,gravity|26.5,-29.25,1350,3412.5",
            {},
            "about 3412.5, but.*tie them",
        ),
        ("lon,lat,h,reading|26.5,-29.25,1350,3412.5", {}, "Relative readings cannot"),
        ("lon,lat,h,g (mGal)|26.5,-29.25,1350,978.9", {}, "Relative.*in truth Gal"),
        ("26.5 -29.25 1350 78862.25", {}, "leading digits"),
        (f"lon,lat,h,g (mGal)|{ROW}", {"units": "Gal"}, "remove 'units'"),
        (f"lon,lat,h,g|{ROW}", {"units": "ft"}, "not a known unit of gravity"),
        (f"lon,lat,h (m),g|{ROW}", {"height_units": "ft"}, "remove 'height_units'"),
        (f"lon,lat,h_msl,g|{ROW}", {"heights": "ellipsoid"}, "from the sea level"),
        (f"lon,lat,h,g|{ROW}", {"heights": "geoid"}, "'heights' is 'geoid'"),
        (f"# Heights in feet|lon,lat,h,g|{ROW}", {}, "line 1 speaks of feet"),
        (f"# h above the WGS84 ellipsoid|lon,lat,h,g|{ROW}", {}, "set 'heights'"),
        (f"lon,lat,GPS height (m),g|{ROW}", {}, "may count from the ellipsoid"),
        (f"lon,lat,h,g,H|{ROW},1320", {"columns": {"height": "h"}}, "--heights ell"),
        (f"lon,lat,h,g,H|{ROW},1320", {}, "could each be the height"),
        (f"lon,lat,h,normal gravity|{ROW}", {}, "gravity: normal gravity}"),
        (f"lon,lat,depth,g|{ROW}", {}, "water_depth: depth}"),
        ("a,height,gravity|26.5,1350.5,978862.25", {}, "no longitude and latitude"),
        (f"lon (rad),lat (rad),h,g|{ROW}", {}, "rad"),
        ("29.2 -29.25 1350.5 978862.25", {}, "no names that say"),
        (
            "7 26.5 -29.25 1350.5 978862.25",
            {},
            "{lon: 2, lat: 3, height: 4, gravity: 5}",
        ),
        (ROW, {"columns": {"lon": 1, "lat": 2, "gravity": 4}}, "needs 'height'"),
        ('lon,lat,h,g|26.5,-29.25,"1,350",978862.25', {}, "between its thousands"),
        ("lon;lat;h;g|26,5;-29,25;1.350;978862,25", {}, "between its thousands"),
        ('lon,lat,h,g|26.5,-29.25,1350,"978,862.25"', {}, "no plain numbers"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, options, cause):
    path = table(tmp_path, text)
    with pytest.raises(InputError, match=f"(?s){path.name}: .*{cause}|^{cause}"):
        read_stations(path, **options)


def test_bad_rows_are_kept_as_text_and_listed_with_their_causes(tmp_path):
    bad_rows = ["26.5,-29.25,9999,978862.25", "26.5,-29.25,1350,0", f"#{ROW}"]
    text = "|".join(["lon,lat,h,g", ROW, *bad_rows, ROW, ROW])
    stations = read_stations(table(tmp_path, text))
    assert stations.values.index.tolist() == [2, 6, 7]
    assert stations.cells.loc[3, "h"] == "9999"
    assert stations.skipped == [
        (3, "has no height"),
        (4, "gravity '0' is no absolute value in mGal"),
        (5, "starts with a comment mark"),
    ]


@pytest.mark.parametrize(
    ("name", "role"), [("depth", "water_depth"), ("Ice (m)", "ice_thickness")]
)
def test_an_unused_length_is_pointed_out(tmp_path, name, role):
    with pytest.warns(UserWarning, match=f"give --columns '{{{role}: {name[:3]}"):
        read_stations(table(tmp_path, f"lon,lat,h,g,{name}|{ROW},40"))


@pytest.mark.parametrize(
    "text",
    [
        "STA,LAT_DEG,LAT_MIN,LON_DEG (E),LON_MIN,Elev,Gv|1,-29,15,26,30,1350.5,978862.25",
        f"Ost,Nord,Elev,Gv|{ROW}",
        f"7,{ROW}",
    ],
)
def test_the_advice_can_be_pasted(tmp_path, capsys, text):
    command = ["inspect", str(table(tmp_path, text))]
    assert cli.main(command) == 1
    advice = capsys.readouterr().err.splitlines()[-1]
    assert cli.main([*command, *shlex.split(advice)]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "26.5 to 26.5 latitude: -29.25 to -29.25 height: 1350.5" in shown


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat,moho,gravity|26.5,-29.25,38.5,978862.25",
        "lon,lat,H,elevation|26.5,-29.25,38.5,978.0",
        "lon,lat,depth,sigma|-30.5,9.8,9.8,1.0",
    ],
)
def test_inspect_still_takes_picks_for_picks(tmp_path, text):
    path = table(tmp_path, f"{text}|20,20,35,{text.rpartition(',')[2]}")
    assert describe(path)["kind"] == "Moho picks"


def test_inspect_refuses_relative_readings_with_the_reason(tmp_path, capsys):
    path = table(tmp_path, "lon,lat,H,gravity|26.5,-29.25,35.5,3412.5")
    assert cli.main(["inspect", str(path)]) == 1
    assert "Relative readings cannot be reduced" in capsys.readouterr().err


def test_the_south_african_survey_is_read_without_options():
    path = external("south-africa-gravity.ast.xz")
    lat, lon, height, gravity = np.loadtxt(path).T
    values = read_stations(path).values[["lon", "lat", "height", "gravity"]]
    np.testing.assert_allclose(values.T, [lon, lat, height, gravity / 1e5], rtol=1e-14)
    assert describe(path)["below sea level"].startswith("200 stations")
