import numpy as np
import openpyxl
import pytest
from conftest import DATA, external
from inputs import PICKS, picks, write

from isostasy import InputError, read_picks

EUROPEAN = picks("Länge;Breite;Moho (km);Station", ";").replace(".", ",")
FORMS = {
    "csv": picks(),
    "tsv": picks("Longitude\tLatitude\tMoho Depth\tStation name", "\t"),
    "white space": picks("# lon lat depth [km] station", "   "),
    "numbered rows": "#,lon,lat,moho\n"
    + "".join(f"{i},{a},{b},{c}\n" for i, (a, b, c) in enumerate(PICKS)),
    "two-word names": picks("# Columns: lon lat Moho depth (km) station name", " "),
    "rare last column": picks("lon,lat,moho,name,sigma").replace("ST2", "ST2,1.5"),
    "no header": picks("", " "),
    "ragged text": picks("lon lat moho name", " ")
    .replace(" ST1", "")
    .replace("ST3", "Alice Springs"),
    "byte-order mark": picks().encode("utf-8-sig"),
    "UTF-16": picks().replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": picks().encode("utf-16-le"),
    "code page and decimal commas": EUROPEAN.encode("cp1252"),
    "old Mac": picks().replace("\n", "\r"),
    "title, comments and blanks": "Survey 12, 2019\n\n# by us\n"
    + picks().replace("ST2\n", "ST2\n,,,\n\n# leg 2\n"),
    "quoted line break": picks().replace("ST1", '"north,\nflank"'),
    "repeated header": picks().replace("ST2\n", "ST2\nlon,lat,depth_km,station\n"),
    "upper case": picks("LONG,LAT,MOHO_DEPTH,NAME"),
    "row of units": picks("lon,lat,H,name\ndeg,deg,km,"),
    "metres, latitude first": "id,lat,lon,moho_depth_m\n"
    + "".join(f"{i},{b},{a % 360},{c * 1e3}\n" for i, (a, b, c) in enumerate(PICKS)),
    "hemispheres": "lon,lat,moho\n"
    + "".join(
        f"{abs(a)}°{'EW'[a < 0]},{abs(b)} {'NS'[b < 0]},{c}\n" for a, b, c in PICKS
    ),
}


def values(table):
    return table[["lon", "lat", "depth_km"]].to_numpy()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    table = read_picks(write(tmp_path, FORMS[form]))
    assert np.allclose(values(table), PICKS)
    assert table.attrs["skipped"] == []


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("data")
    for row in (
        ["Moho picks"],
        [],
        ["Lon", "Lat", "Depth (km)", "Error (km)"],
        *([*pick, 1.5] for pick in PICKS),
    ):
        sheet.append(row)
    book.save(tmp_path / "picks.xlsx")
    table = read_picks(tmp_path / "picks.xlsx")
    assert np.allclose(values(table), PICKS)
    assert (table["sigma_km"].tolist(), table["line"][0]) == ([1.5] * 6, 4)
    book.copy_worksheet(sheet)
    book.save(tmp_path / "picks.xlsx")
    with pytest.raises(InputError, match="set 'sheet'"):
        read_picks(tmp_path / "picks.xlsx")
    assert len(read_picks(tmp_path / "picks.xlsx", sheet="data")) == 6


@pytest.mark.parametrize(
    "columns",
    [{"lon": "A", "lat": "b", "depth": "c"}, {"lon": 1, "lat": 2, "depth": 3}],
)
def test_named_columns(tmp_path, columns):
    assert np.allclose(
        values(read_picks(write(tmp_path, picks("a,b,c,d")), columns=columns)), PICKS
    )


def test_unusable_rows_are_reported_by_line(tmp_path):
    bad = [
        "1,95,30,x",
        "1,2,,x",
        "#N/A,2,30,x",
        "1,2,-999,x",
        "1,5,2,5,30,x",
        "#1,2,30,x",
    ]
    with pytest.warns(UserWarning, match="skipped 6 rows. line 8: latitude '95'"):
        table = read_picks(write(tmp_path, picks() + "\n".join(bad) + "\n"))
    assert [line for line, _ in table.attrs["skipped"]] == [8, 9, 10, 11, 12, 13]
    assert np.allclose(values(table), PICKS)


@pytest.mark.parametrize(
    ("message", "content"),
    [
        ("no depth column", picks("lon,lat,elevation,station")),
        ("no longitude and latitude", picks("a,b,c,d")),
        ("could each be the depth", "lon,lat,moho,moho_depth\n1,2,30,40\n"),
        ("whether longitude or latitude comes first", "10 20 30\n11 21 31\n"),
        ("check 'columns' and 'units'", "lon,lat,depth\n1,2,30000\n"),
        ("quotation mark is opened and not closed", picks().replace("ST1", '"ST1')),
        ("3 names, but the rows have 4 columns", '"lon" "lat" "moho"\n"1" 10 45 35\n'),
        ("could each be the depth", "lat,lon,Depth,H\n45,10,3.5,35\n"),
        ("line 8 starts a second table", picks() + "lat,lon,moho\n45,10,35\n"),
        ("no row with", "lon,lat,depth\n"),
    ],
)
def test_doubt_is_an_error(tmp_path, message, content):
    with pytest.raises(InputError, match=f"input.txt: .*{message}"):
        read_picks(write(tmp_path, content))


@pytest.mark.filterwarnings("ignore:.*is not used")
@pytest.mark.parametrize("header", ["lon,lat,H,VpVs,err", "lon,lat,H,error (%),other"])
def test_another_quantitys_error_is_not_the_depths(tmp_path, header):
    assert (
        read_picks(write(tmp_path, f"{header}\n10,45,35,1.7,0.05\n"))["sigma_km"]
        .isna()
        .all()
    )


def test_positions_settle_a_header_that_does_not_fit(tmp_path):
    path = write(tmp_path, '"lon" "lat" "moho"\n"1" 10 45 35\n')
    assert values(
        read_picks(path, columns={"lon": 2, "lat": 3, "depth": 4})
    ).tolist() == [[10, 45, 35]]


def test_the_bundled_picks():
    table = read_picks(DATA / "alaska_picks.txt")
    assert len(table) + len(table.attrs["skipped"]) == 426
    assert values(table)[0].tolist() == [-138.828903, 59.492401, 41.384346]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["seisCRUST_thickness.csv", "samples/EARS.csv"])
def test_real_picks_agree_with_pandas(name):
    import pandas as pd

    table, truth = read_picks(external(name)), pd.read_csv(external(name))
    assert len(table) + len(table.attrs["skipped"]) == len(truth)
    assert np.allclose(
        table[["lat", "depth_km"]], truth.loc[table["line"] - 2, ["LAT", "MOHO_DEPTH"]]
    )
    assert len(table) > 0.99 * len(truth)


@pytest.mark.parametrize(
    ("header", "columns"), [("Year", None), ("source", {"year": "source"})]
)
def test_a_year_is_the_latest_in_its_cell(tmp_path, header, columns):
    cells = ["2016", "Lee1998_Kim2004b", "-", "ST120150"]
    text = f"lon,lat,depth,{header}\n" + "".join(f"1,2,30,{cell}\n" for cell in cells)
    assert read_picks(write(tmp_path, text), columns=columns)["year"].fillna(
        0
    ).tolist() == [2016, 2004, 0, 0]
