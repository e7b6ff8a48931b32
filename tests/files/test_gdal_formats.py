"""The formats that GDAL recognises, their side files, and those that are refused."""

import gzip
import struct
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from conftest import ROOT, SAMPLES
from inputs import picks, write, xyz

from isostasy import InputError, read_grid, read_picks
from isostasy.files.readers import footprint, opened
from isostasy.files.readers.grids.reading import opened_maps
from isostasy.files.readers.parsing import formats, gdal_files

pytestmark = pytest.mark.filterwarnings("ignore:Dataset has no geotransform")

EXPORTS = ROOT / "tests/files/exports"

# Rows from the south, on cells of 0.25° whose corner is at 10°E, 40°N.
VALUES = 300 + 7 * np.arange(12)[:, None] + np.arange(16)
LON = 10.125 + np.arange(16) / 4
LAT = 40.125 + np.arange(12) / 4

FILE_NAMES = {
    "AAIGrid": "a.asc",
    "BAG": "a.bag",
    "BT": "a.bt",
    "EHdr": "a.bil",
    "ENVI": "a.dat",
    "ERS": "a.ers",
    "GPKG": "a.gpkg",
    "GRIB": "a.grb2",
    "GS7BG": "a.grd",
    "GSAG": "a.grd",
    "GSBG": "a.grd",
    "GTiff": "a.tif",
    "GTX": "a.gtx",
    "HF2": "a.hf2",
    "HFA": "a.img",
    "ISCE": "a.dem",
    "ISIS3": "a.cub",
    "JP2OpenJPEG": "a.jp2",
    "LAN": "a.lan",
    "NITF": "a.ntf",
    "PAux": "a.raw",
    "PCIDSK": "a.pix",
    "PCRaster": "a.map",
    "PDS4": "a.xml",
    "ROI_PAC": "a.dem",
    "RRASTER": "a.grd",
    "RST": "a.rst",
    "SAGA": "a.sdat",
    "SIGDEM": "a.sigdem",
    "USGSDEM": "a.dem",
    "VICAR": "a.vic",
    "ZMap": "a.dat",
}
WHOLE_NUMBERS = ("JP2OpenJPEG", "LAN", "ROI_PAC")
CREATION_OPTIONS = {
    "JP2OpenJPEG": {"REVERSIBLE": "YES", "QUALITY": 100},
    "PCRaster": {"PCRASTER_VALUESCALE": "VS_SCALAR"},
}


def export(path, driver, values=VALUES, step=0.25, corner=(10, 43), crs="EPSG:4326"):
    """Write a grid with GDAL, and return all the files that this makes."""
    path.parent.mkdir(exist_ok=True)
    dtype = "i2" if driver in WHOLE_NUMBERS else "f4"
    place = rasterio.Affine(step, 0, corner[0], 0, -step, corner[1])
    if driver in ("ISIS3", "VICAR"):
        # These hold only projected grids.
        crs = "+proj=eqc +R=6378137"
        place = rasterio.Affine(*np.radians(6378137) * np.array(place[:6]))

    height, width = values.shape
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, 1, crs, place, dtype) as source:
            source.write(values[::-1].astype(dtype), 1)
        options = CREATION_OPTIONS.get(driver, {})
        rasterio.shutil.copy(memory.name, path, driver=driver, **options)
    return sorted(path.parent.iterdir())


def assert_is_the_grid(found, values=VALUES):
    assert found["lon"].values == pytest.approx(LON, abs=1e-6)
    assert found["lat"].values == pytest.approx(LAT, abs=1e-6)
    assert np.allclose(found, values, equal_nan=True)


def attributes(path):
    with opened_maps(path, {}) as maps:
        return maps.raster(0).attrs


@pytest.mark.parametrize("driver", FILE_NAMES)
def test_round_trip_by_any_part_and_from_any_container(tmp_path, driver):
    files = export(tmp_path / "plain" / FILE_NAMES[driver], driver)
    options = {"level": 1} if driver == "BAG" else {}

    for file in (file for file in files if file.suffix != ".prj"):
        assert_is_the_grid(read_grid(file, **options))
        assert formats.of_file(file).holds == ("grid",)
        assert sorted([file, *opened.side_files(file)]) == files

    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in files:
            archive.write(file, f"folder/{file.name}")
    if driver == "PCRaster":
        with pytest.raises(InputError, match="unpack it first"):
            read_grid(tmp_path / "all.zip")
        return
    assert_is_the_grid(read_grid(tmp_path / "all.zip", **options))

    largest = max(files, key=lambda file: file.stat().st_size)
    compressed = largest.with_name(f"{largest.name}.gz")
    compressed.write_bytes(gzip.compress(largest.read_bytes()))
    largest.unlink()
    assert_is_the_grid(read_grid(compressed, **options))
    assert len(opened.side_files(compressed)) == len(files) - 1


@pytest.mark.parametrize("driver", FILE_NAMES)
def test_a_cut_file_is_never_misread(tmp_path, driver):
    path = tmp_path / FILE_NAMES[driver]
    largest = max(export(path, driver), key=lambda file: file.stat().st_size)
    content = largest.read_bytes()
    size = len(content)
    for lost in (1, 4, 60, min(1050, size - 1), size // 4, size // 2, size * 9 // 10):
        largest.write_bytes(content[:-lost])
        try:
            found = read_grid(path, level=1 if driver == "BAG" else None)
        except InputError:
            continue
        assert_is_the_grid(found)


@pytest.mark.parametrize(
    ("driver", "name", "count"),
    [("SRTMHGT", "N45E010.hgt", 1201), ("DTED", "a.dt0", 121)],
)
def test_tiles_of_a_degree(tmp_path, driver, name, count):
    step = 1 / (count - 1)
    values = np.add.outer(np.arange(count), 2 * np.arange(count))
    export(tmp_path / name, driver, values, step, (10 - step / 2, 46 + step / 2))
    found = read_grid(tmp_path / name)
    assert np.array_equal(found, values)
    assert (found["lon"][0], found["lat"][-1], found.attrs["units"]) == (10, 46, "m")


def test_binary_formats_that_gdal_does_not_write(tmp_path):
    geoid = struct.pack("<4d3i", LAT[0], LON[0], 0.25, 0.25, 12, 16, 1)
    assert_is_the_grid(
        read_grid(write(tmp_path, geoid + VALUES.astype("<f4").tobytes()))
    )

    # The limits and steps are in arc seconds, and the values in tenths.
    limits = np.round(3600 * np.array([LAT[0], LAT[-1], LON[0], LON[-1]])).astype(int)
    header = struct.pack("<4i4hdh", *limits, 900, 900, 0, 0, 10, 2).ljust(48, b"\0")
    header = (header + struct.pack("<h", 1)).ljust(80, b"\0")
    (tmp_path / "b.byn").write_bytes(
        header + (10 * VALUES[::-1]).astype("<i2").tobytes()
    )
    assert_is_the_grid(read_grid(tmp_path / "b.byn"))

    VALUES[::-1].astype("<f4").tofile(tmp_path / "a.flt")
    (tmp_path / "a.hdr").write_text(
        "ncols 16\nnrows 12\nxllcorner 10\nyllcorner 40\ncellsize 0.25\n"
        "NODATA_value 300\nbyteorder LSBFIRST\n"
    )
    for name in ("a.flt", "a.hdr"):
        found = read_grid(tmp_path / name)
        assert_is_the_grid(found, np.where(VALUES == 300, np.nan, VALUES))
    assert footprint.reading_bytes(tmp_path / "a.hdr") > 4 * VALUES.size * 3


def test_a_pds3_label_and_its_image(tmp_path):
    (2 * VALUES[::-1]).astype("<i2").tofile(tmp_path / "ldem.img")
    scale_km = np.radians(0.25) * 1737.4
    (tmp_path / "ldem.lbl").write_text(
        "PDS_VERSION_ID = PDS3\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 32\n"
        '^IMAGE = "LDEM.IMG"\nTARGET_NAME = MOON\nOBJECT = IMAGE\nLINES = 12\n'
        "LINE_SAMPLES = 16\nSAMPLE_TYPE = LSB_INTEGER\nSAMPLE_BITS = 16\n"
        "SCALING_FACTOR = 0.5\nEND_OBJECT = IMAGE\nOBJECT = IMAGE_MAP_PROJECTION\n"
        'MAP_PROJECTION_TYPE = "SIMPLE CYLINDRICAL"\nA_AXIS_RADIUS = 1737.4\n'
        "B_AXIS_RADIUS = 1737.4\nC_AXIS_RADIUS = 1737.4\nCENTER_LATITUDE = 0\n"
        f"CENTER_LONGITUDE = 0\nMAP_SCALE = {scale_km:.12f} <KM/PIXEL>\n"
        "LINE_PROJECTION_OFFSET = 171.5\nSAMPLE_PROJECTION_OFFSET = -40.5\n"
        "END_OBJECT = IMAGE_MAP_PROJECTION\nEND\n"
    )
    for name in ("ldem.lbl", "ldem.img"):
        assert_is_the_grid(read_grid(tmp_path / name))


@pytest.mark.parametrize("values", [VALUES // 6, VALUES.astype("<f8")])
def test_bare_values_may_look_like_text_or_coefficients(tmp_path, values):
    is_float = values.dtype.kind == "f"
    values[::-1].astype("<f8" if is_float else "<i2").tofile(tmp_path / "a.dat")
    (tmp_path / "a.hdr").write_text(
        f"ENVI\nsamples = 16\nlines = 12\nbands = 1\ndata type = {5 if is_float else 2}\n"
        "byte order = 0\nmap info = {Geographic Lat/Lon, 1, 1, 10, 43, 0.25, 0.25, WGS-84}"
    )
    assert_is_the_grid(read_grid(tmp_path / "a.dat"), values)


def test_a_table_is_not_taken_for_the_values_of_a_header_beside_it(tmp_path):
    export(tmp_path / "a.bil", "EHdr")
    (tmp_path / "a.xyz").write_text("Relief\nof a test\n" + xyz())
    (tmp_path / "a.csv").write_text("Picks\nof a test\n" + picks())
    assert read_grid(tmp_path / "a.xyz").shape == (12, 24)
    assert len(read_picks(tmp_path / "a.csv")) == 6
    assert opened.side_files(tmp_path / "a.csv") == [tmp_path / "a.prj"]
    assert_is_the_grid(read_grid(tmp_path / "a.hdr"))

    (tmp_path / "a.copy").write_bytes((tmp_path / "a.bil").read_bytes())
    with pytest.raises(InputError, match=r"could belong to a.bil and a.copy"):
        read_grid(tmp_path / "a.hdr")


@pytest.mark.parametrize(
    "title", ['{"source": "a test"}', "Made from GRIB and <kml>", "Dynamic relief"]
)
def test_a_title_does_not_make_a_table_another_format(tmp_path, title):
    path = write(tmp_path, f"{title}\nlon lat z\n{xyz()}")
    assert read_grid(path).shape == (12, 24)


def test_a_header_and_values_that_do_not_fit(tmp_path):
    export(tmp_path / "a.dat", "ENVI")
    (tmp_path / "a.dat").write_bytes(2 * (tmp_path / "a.dat").read_bytes())
    for name in ("a.dat", "a.hdr"):
        with pytest.raises(InputError, match=r"promises 768 bytes in a.dat, not 1536"):
            read_grid(tmp_path / name)

    export(tmp_path / "b.bil", "EHdr")
    (tmp_path / "b.bil").unlink()
    with pytest.raises(InputError, match="is a header, but no file"):
        read_grid(tmp_path / "b.hdr")


def test_gdal_is_not_asked_about_netcdf_or_a_plain_table(tmp_path, monkeypatch):
    monkeypatch.delattr(gdal_files, "open_header")
    table = write(tmp_path, "# A title\nlon lat z\n" + xyz())
    for path in (table, SAMPLES / "thickness_tibet.nc"):
        assert "grid" in formats.of_file(path).holds
        assert opened.side_files(path) == []


def test_tags_are_collected(tmp_path):
    export(tmp_path / "a.tif", "GTiff")
    with rasterio.open(tmp_path / "a.tif", "r+") as file:
        file.set_band_description(1, "Sea floor")
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION="A survey", title="Ligurian Sea")
        file.update_tags(1, units="m", positive="down")
    assert attributes(tmp_path / "a.tif") == {
        "long_name": "Sea floor",
        "units": "m",
        "positive": "down",
        "title": "Ligurian Sea",
        "comment": "A survey",
    }


@pytest.mark.parametrize("driver", ["ENVI", "GPKG", "GRIB", "HFA", "RST"])
def test_a_placeholder_is_no_name_or_unit(tmp_path, driver):
    export(tmp_path / FILE_NAMES[driver], driver)
    assert not {"long_name", "units"} & attributes(tmp_path / FILE_NAMES[driver]).keys()


# Grids in text


def test_a_gxf_grid():
    found = read_grid(EXPORTS / "exchange.gxf")
    assert np.array_equal(found, np.arange(30).reshape(3, 10))
    assert found["lon"].values.tolist() == [10 + i / 2 for i in range(10)]
    assert found["lat"].values.tolist() == [40, 40.5, 41]
    assert attributes(EXPORTS / "exchange.gxf") == {"title": "Made-up free-air anomaly"}
    with pytest.raises(InputError, match="a GXF grid: it holds a grid, not picks"):
        read_picks(EXPORTS / "exchange.gxf")


def body(values):
    return "".join(" ".join(map(str, row)) + "\n" for row in values)


def gxf(keys="", text=None):
    return (
        "A remark\n#POINTS\n16\n#ROWS\n12\n#PTSEPARATION\n0.25\n#RWSEPARATION\n0.25\n"
        f"#XORIGIN\n10.125\n#YORIGIN\n40.125\n{keys}#GRID\n{text or body(VALUES)}"
    )


def zmap():
    columns = "".join(f"{value:9.2f}" for value in VALUES[::-1].T.ravel())
    lines = [columns[i : i + 36] + "\n" for i in range(0, len(columns), 36)]
    return (
        "! From a workstation\n@Moho HEADER, GRID, 4\n9, , -99.00, 2, 1\n"
        "12, 16, 10.125, 13.875, 40.125, 42.875\n0.0, 0.0, 0.0\n@\n" + "".join(lines)
    )


TEXT_GRIDS = {
    "gxf": gxf("#DUMMY\n*\n"),
    "zmap": zmap(),
    "grass": "north: 43N\nsouth: 40:00N\neast: 14E\nwest: 10E\nrows: 12\ncols: 16\n"
    + body(VALUES[::-1]),
    "esri": "ncols 16\nnrows 12\nxllcorner 10\nyllcorner 40\ncellsize 0.25\n"
    + body(VALUES[::-1]),
    "surfer": "DSAA\n16 12\n10.125 13.875\n40.125 42.875\n0 1\n" + body(VALUES),
}


@pytest.mark.parametrize("name", TEXT_GRIDS)
def test_text_grids_with_gaps_and_with_damage(tmp_path, name):
    text = TEXT_GRIDS[name]
    assert_is_the_grid(read_grid(write(tmp_path, text)))
    saved_on_windows = text.replace("\n", "\r\n").encode("utf-16")
    assert_is_the_grid(read_grid(write(tmp_path, saved_on_windows)))

    value = "301.00" if name == "zmap" else "301"
    found = read_grid(write(tmp_path, text.replace(value, "*")))
    assert_is_the_grid(found, np.where(VALUES == 301, np.nan, VALUES))

    damaged = {
        "'3o1' among its values": text.replace(value, "3o1"),
        "promises 192 values, not 191": text.replace(value, ""),
        "promises 192 values, not 193": text + "5\n",
    }
    for message, content in damaged.items():
        with pytest.raises(InputError, match=message):
            read_grid(write(tmp_path, content))


def test_a_last_number_that_is_cut_is_noticed(tmp_path):
    with pytest.raises(InputError, match="middle of a number"):
        read_grid(write(tmp_path, zmap()[:-5]))


def test_gxf_keys_that_gdal_overlooks(tmp_path):
    scaled = gxf('#TRANSFORM\n0.5, 100, "mGal"\n#DUMMY\n300\n')
    found = read_grid(write(tmp_path, scaled))
    assert_is_the_grid(found, np.where(VALUES == 300, np.nan, VALUES / 2 + 100))
    assert found.attrs["units"] == "mGal"

    with pytest.warns(UserWarning, match="#SENSE -2"):
        found = read_grid(write(tmp_path, gxf("#SENSE\n-2\n", body(VALUES[::-1]))))
    assert_is_the_grid(found)

    for keys, message in {
        "#ROTATION\n30\n": "rotated",
        "#SENSE\n2\n": "columns",
    }.items():
        with pytest.raises(InputError, match=message):
            read_grid(write(tmp_path, gxf(keys)))


def test_a_compressed_gxf(tmp_path):
    def base_90(value):
        return "!!" if value == 301 else chr(37 + value // 90) + chr(37 + value % 90)

    text = "".join("".join(map(base_90, row)) + "\n" for row in VALUES.tolist())
    found = read_grid(write(tmp_path, gxf("#GTYPE\n2\n#TRANSFORM\n0.1 5\n", text)))
    assert_is_the_grid(found, np.where(VALUES == 301, np.nan, VALUES / 10 + 5))
    with pytest.raises(InputError, match="cut short"):
        read_grid(write(tmp_path, gxf("#GTYPE\n2\n", text[:-2])))


def test_grass_limits_in_the_south_west_and_a_multiplier(tmp_path):
    text = (
        "north: 9:30S\nsouth: 10:30S\neast: 69W\nwest: 70W\nrows: 2\ncols: 2\n"
        "null: -9\nmultiplier: 10\n1 2\n3 -9\n"
    )
    found = read_grid(write(tmp_path, text))
    assert found.sel(lon=-69.75, lat=-10.25) == 30
    assert int(found.isnull().sum()) == 1


# What is not read


def test_a_pointer_is_refused_and_never_opened(tmp_path, monkeypatch):
    export(tmp_path / "a.tif", "GTiff")
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "b.vrt", driver="VRT")
    pointers = [
        (tmp_path / "b.vrt").read_text(),
        '<?xml version="1.0"?>\n<GDAL_WMS></GDAL_WMS>',
        "<WCS_GDAL></WCS_GDAL>",
        "<GDALTileIndexDataset></GDALTileIndexDataset>",
        '{"stac_version": "1.0.0", "assets": {}}',
        'DatasetHeader Begin\n\tDataSetType = Translated\n\tDataFile = "b.vrt"\n',
    ]
    monkeypatch.delattr(gdal_files, "_open")
    for text in pointers:
        path = write(tmp_path, text)
        with pytest.raises(InputError, match=r"is a pointer .*VRT.* never followed"):
            read_grid(path)
        assert opened.side_files(path) == []


def test_a_side_file_may_be_no_pointer(tmp_path):
    export(tmp_path / "a.tif", "GTiff")
    export(tmp_path / "b.tif", "GTiff")
    rasterio.shutil.copy(tmp_path / "b.tif", tmp_path / "a.tif.msk", driver="VRT")
    with pytest.raises(InputError, match=r"its part a.tif.msk is a pointer"):
        read_grid(tmp_path / "a.tif")


def test_no_driver_follows_pointers_or_takes_tables():
    barred = {"VRT", "GTI", "WMS", "WMTS", "WCS", "STACIT", "STACTA", "MRF", "HTTP"}
    barred |= {"DERIVED", "XYZ", "CSV", "PNG", "JPEG", "netCDF"}
    assert not barred & gdal_files.DRIVERS.keys()


@pytest.mark.parametrize("driver", ["PNG", "JPEG", "BMP", "JP2OpenJPEG", "GPKG"])
def test_a_picture_is_refused_though_it_has_a_position(tmp_path, driver):
    path = tmp_path / FILE_NAMES.get(driver, "a.pic")
    place = rasterio.Affine(1, 0, 10, 0, -1, 43)
    with rasterio.open(path, "w", driver, 8, 8, 3, "EPSG:4326", place, "uint8") as file:
        file.write(np.full((3, 8, 8), 40, "uint8"))
    with pytest.raises(InputError, match="is a picture"):
        read_grid(path, level=1)


UNREAD = {
    "Geosoft binary grid; export": struct.pack("<5i", 4, 2, 16, 12, 1) + bytes(1260),
    "Geosoft database": b"!CBD" + bytes(300),
    "HDF4": b"\x0e\x03\x13\x01" + bytes(300),
    "IRAP": "-996 2 1.0 1.0\n10.0 12.0 40.0 41.0\n3 0.0 10.0 40.0\n0 0 0 0 0 0 0\n1 2 3\n",
    "IRAP grid": struct.pack(">3i", 32, -996, 2) + bytes(100),
    "CPS-3": "FSASCI 0 1 COMPUTED 0 1E30\nFSATTR 0 0\nFSNROW 2 3\n1 2 3\n4 5 6\n",
    "GRAVSOFT": "40.0 41.0 10.0 12.0 1.0 1.0\n\n1 2 3\n\n4 5 6\n",
    "Surfer outline": "4,1\n10,40\n11,40\n11,41\n10,40\n",
    "KML": '<?xml version="1.0"?>\n<kml><Document/></kml>\n',
    "GeoJSON": '{"type": "FeatureCollection", "features": []}\n',
    "XML": '<?xml version="1.0"?>\n<FDSNStationXML/>\n',
    "dBASE": b"\x03\x7c\x01\x05" + bytes(28) + b"DEPTH".ljust(11, b"\0") + b"N" * 30,
    "SEG-Y": ("C 1".ljust(80) + "C 2".ljust(3120)).encode("cp037") + bytes(400),
    "LAS well log": "~Version\nVERS. 2.0 :\n~A\n1 2 3\n",
    "LAS cloud": b"LASF" + bytes(300),
    "nor a binary format that is read": np.random.default_rng(0).bytes(5000),
}


@pytest.mark.parametrize("message", UNREAD)
def test_a_format_that_is_not_read_is_named(tmp_path, message):
    for reader in (read_grid, read_picks):
        with pytest.raises(InputError, match=message):
            reader(write(tmp_path, UNREAD[message]))


def test_a_format_is_named_by_its_file_name_or_its_folder(tmp_path):
    np.arange(-500, 500, dtype=">i2").tofile(tmp_path / "grav.img")
    with pytest.raises(InputError, match=r"Sandwell.*img2grd"):
        read_grid(tmp_path / "grav.img")

    for telltale, message in {"hdr.adf": "ArcInfo", ".zgroup": "Zarr"}.items():
        (tmp_path / message).mkdir()
        (tmp_path / message / telltale).write_text("{}")
        with pytest.raises(InputError, match=f"is .* {message} "):
            read_grid(tmp_path / message)


def test_an_arcinfo_grid_is_read_by_its_header(tmp_path):
    # One uncompressed tile of floats, whose index counts in words of two bytes.
    header = bytearray(b"GRID1.2".ljust(308, b"\0"))
    struct.pack_into(">2i", header, 16, 2, 0)
    struct.pack_into(">2d", header, 256, 0.25, 0.25)
    struct.pack_into(">5i", header, 288, 1, 1, 16, 1, 12)
    words = 2 * VALUES.size
    start = b"\0\0\x27\x0a\xff\xff\xfc\x14".ljust(24, b"\0")
    parts = {
        "hdr.adf": header,
        "dblbnd.adf": struct.pack(">4d", 10, 40, 14, 43),
        "sta.adf": struct.pack(">4d", 300, 392, 346, 25),
        "w001001x.adf": start + struct.pack(">i72x2i", 54, 50, words),
        "w001001.adf": start
        + struct.pack(">i72xh", 51 + words, words)
        + VALUES[::-1].astype(">f4").tobytes(),
    }
    for name, content in parts.items():
        (tmp_path / name).write_bytes(content)
    assert_is_the_grid(read_grid(tmp_path / "hdr.adf"))
    assert len(opened.side_files(tmp_path / "hdr.adf")) == 4
