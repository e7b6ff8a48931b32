"""Later entries against the layers under them: mistaken ones stop, and sound ones pass in silence."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import DATA

from isostasy import EARTH, InputError, read_grid
from isostasy.files import comparisons, store
from isostasy.files.readers.grids import fields, gravity_grids
from isostasy.files.readers.grids.crust import read_crust
from isostasy.files.readers.grids.layers import read_layers
from isostasy.numerics import grids
from isostasy.plots import style
from isostasy.reporting.figures import entries as figures

EXPORTS = Path(__file__).parent / "exports"
ROWS = 900
AT_SEA_LEVEL = {"quantity": "anomaly", "height_km": 0}

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def bases(bedrock):
    crust1 = read_crust(DATA / "crust1.0.tar.xz")
    return {
        "relief": bedrock,
        "sediment thickness": crust1.sediment_thickness,
        "ice thickness": crust1.ice_thickness,
    }


@pytest.fixture
def lay(bases, egm2008, bedrock):
    """Lay files over the bundled data. For gravity, only compare the one file."""

    def lay(quantity, *paths, **options):
        if quantity != "gravity":
            entries = [("base", {}), *((str(path), options) for path in paths)]
            return read_layers(entries, quantity, ROWS, named={"base": bases[quantity]})
        (path,) = paths
        entry = fields.read_entry(path, quantity, AT_SEA_LEVEL | options, partial=True)
        ground = np.maximum(bedrock, 0)
        return gravity_grids.check_against_model(path, entry, egm2008, ground, EARTH)

    return lay


@pytest.fixture
def cut(bases, egm2008):
    """Cut a box of nodes from the bundled data, and add noise as a share of its variation."""

    def cut(quantity, west, south, width, height, step, noise=0.1):
        lon = west + np.arange(0, width + step / 2, step)
        lat = south + np.arange(0, height + step / 2, step)
        points = np.meshgrid(lon, lat)
        if quantity == "gravity":
            values = egm2008.disturbing().at("anomaly", *points, height=0) * 1e5
        else:
            values = grids.sample(bases[quantity], *points)
        random = np.random.default_rng([lon.size, lat.size])
        values = values + random.normal(0, noise * values.std(), values.shape)
        if "thickness" in quantity:
            values = np.abs(values)
        unit = "mGal" if quantity == "gravity" else "m"
        axes = {"lat": lat, "lon": lon}
        return xr.DataArray(values, axes, ("lat", "lon"), "z", {"units": unit})

    return cut


@pytest.fixture
def saved(tmp_path):
    def saved(grid, name="entry.nc"):
        grid.to_netcdf(tmp_path / name)
        return tmp_path / name

    return saved


# Mistakes


def test_negated_gravity_stops(lay):
    with pytest.raises(InputError, match=r"correlation -1.00 .* if it were negated;"):
        lay("gravity", EXPORTS / "grav_negated.nc")


def test_mirrored_relief_stops(lay):
    with pytest.raises(InputError, match=r"asc: .* if it were mirrored east to west;"):
        lay("relief", EXPORTS / "relief_mirrored.asc", units="m")


def with_values(change):
    return lambda grid: grid.copy(data=change(grid.values))


MISTAKES = {
    "negated": with_values(lambda z: -z),
    "multiplied by 10": with_values(lambda z: z / 10),
    "multiplied by 1,000": with_values(lambda z: z / 1000),
    "multiplied by 3.28": with_values(lambda z: z * 0.3048),
    "flipped north to south": with_values(lambda z: z[::-1]),
    "mirrored east to west and negated": with_values(lambda z: -z[:, ::-1]),
    "transposed, with its rows and columns swapped": with_values(lambda z: z.T),
    "transposed, with its longitudes and latitudes swapped": lambda grid: grid.rename(
        lon="lat", lat="lon"
    ),
    "moved by negating its longitudes": lambda grid: grid.assign_coords(lon=-grid.lon),
    "moved by 180° of longitude": lambda grid: grid.assign_coords(lon=grid.lon - 180),
}


@pytest.mark.parametrize("quantity", ["gravity", "relief"])
@pytest.mark.parametrize("remedy", MISTAKES)
def test_the_change_that_would_make_an_entry_fit_is_named(
    lay, cut, saved, quantity, remedy
):
    aegean = cut(quantity, 20, 33, 8, 8, 0.25)
    with pytest.raises(InputError, match=f"would fit if it were {remedy};"):
        lay(quantity, saved(MISTAKES[remedy](aegean)))


@pytest.mark.parametrize(
    ("quantity", "box", "change", "remedy"),
    [
        ("gravity", (-100, 36, 6, 5, 0.1), lambda z: 10 * z, "divided by 10"),
        ("relief", (10, 46, 3, 2, 0.05), lambda z: z / 0.3048, "divided by 3.28"),
        # An abyssal plain has no pattern, but its depth shows the sign and the unit.
        ("relief", (-24, 31, 0.5, 0.5, 0.05), lambda z: -z, "negated"),
        ("relief", (-24, 31, 0.5, 0.5, 0.05), lambda z: z / 1e3, "multiplied by 1,000"),
        (
            "sediment thickness",
            (0, 54, 2, 2, 0.1),
            lambda z: z / 1e3,
            "multiplied by 1,000",
        ),
        (
            "sediment thickness",
            (-98, 18, 16, 16, 0.25),
            lambda z: z[::-1],
            "flipped north to south",
        ),
    ],
)
def test_mistakes_in_other_places(lay, cut, saved, quantity, box, change, remedy):
    grid = with_values(change)(cut(quantity, *box))
    with pytest.raises(InputError, match=f"would fit if it were {remedy};"):
        lay(quantity, saved(grid))


def test_a_user_who_knows_better_gets_the_entry_and_its_figures(lay):
    path = EXPORTS / "relief_mirrored.asc"
    values, _, (compared,) = lay("relief", path, units="m", check=False)
    assert grids.sample(values, -73, -20) > 3000
    assert compared.comparison.correlation < -0.5


def test_an_offset_and_an_unrelated_grid_only_warn(lay, cut, saved):
    survey = cut("gravity", 20, 33, 8, 8, 0.25)
    with pytest.warns(UserWarning, match=r"is offset by \+(39|40)\.\d+ mGal"):
        lay("gravity", saved(with_values(lambda z: z + 40)(survey)))

    shuffled = with_values(np.random.default_rng(0).permuted)(survey - survey.mean())
    with pytest.warns(UserWarning, match="does not resemble the gravity under it"):
        lay("gravity", saved(shuffled.assign_attrs(units="mGal")))


def test_the_two_figures_are_those_of_a_known_line(lay, cut, saved):
    """Noise that is finer than the layer does not count against the entry."""
    grid = cut("gravity", 20, 33, 8, 8, 0.05, noise=1)
    comparison = lay("gravity", saved(with_values(lambda z: 1.2 * z)(grid))).comparison
    assert np.corrcoef(grid.values.ravel(), comparison.under.ravel())[0, 1] < 0.75
    assert comparison.correlation > 0.99
    assert comparison.slope == pytest.approx(1.2, abs=0.02)


# One value over a large area


def test_a_marker_in_sediments_is_a_gap(lay, bases):
    with pytest.warns(UserWarning, match="are -999, .* 'fill_value'"):
        values = lay("sediment thickness", EXPORTS / "sediments_999.asc", units="m")[0]
    texas = grids.cell_index(-97, 33, ROWS)
    under = grids.to_rows(bases["sediment thickness"], ROWS)
    assert values.ravel()[texas] == under.ravel()[texas] > 500


@pytest.mark.parametrize(
    ("quantity", "box", "marker"),
    [
        ("sediment thickness", (0, 52, 8, 8, 0.25), -1),
        ("sediment thickness", (0, 52, 8, 8, 0.25), 9999),
        ("ice thickness", (-50, 68, 16, 8, 0.25), -999),
        ("relief", (20, 33, 8, 8, 0.25), -999),
        ("relief", (20, 33, 8, 8, 0.25), -999.9),
        ("gravity", (20, 33, 8, 8, 0.25), -99),
        ("relief", (20, 33, 8, 8, 0.25), 99),
    ],
)
def test_other_markers_are_gaps(cut, saved, quantity, box, marker):
    grid = cut(quantity, *box).astype("float32")
    grid[:10] = marker
    options = AT_SEA_LEVEL if quantity == "gravity" else {}
    with pytest.warns(UserWarning, match=f"are {marker}, .* 'fill_value'"):
        entry = fields.read_entry(saved(grid), quantity, options, partial=True)
    assert np.array_equal(np.isnan(entry.grid), grid == np.float32(marker))


def test_a_sea_of_zeros_stops_until_it_is_declared(lay, bedrock):
    path = EXPORTS / "dem_zero_sea.tif"
    with pytest.raises(InputError, match=r"28% of .* exactly 0, .* 'fill_value: 0'"):
        lay("relief", path, units="m")
    values = lay("relief", path, units="m", fill_value=0).values
    trench = grids.sample(values, -71.4, -23)
    assert trench == grids.sample(bedrock, -71.4, -23) < -6000


def test_zeros_around_a_gravity_survey_stop(lay, cut, saved):
    survey = cut("gravity", 20, 33, 8, 8, 0.25)
    survey = survey.where(np.hypot(survey.lon - 24, survey.lat - 37) < 4, 0)
    with pytest.raises(InputError, match="'fill_value: 0'"):
        lay("gravity", saved(survey))
    assert lay("gravity", saved(survey), fill_value=0).comparison.correlation > 0.99


def test_any_other_plateau_warns_only_if_the_layer_contradicts_it(lay, cut, saved):
    plain = cut("relief", -24, 30, 2, 2, 0.05)
    plain[15:25, 15:25] = round(float(plain[15:25, 15:25].mean()))
    lay("relief", saved(plain))

    plain[15:25, 15:25] = -4321
    with pytest.warns(UserWarning, match="'fill_value: -4321'"):
        lay("relief", saved(plain))


# Tiles


def test_abutting_tiles_have_no_seam(lay):
    tiles = EXPORTS / "tile_west.nc", EXPORTS / "tile_east.nc"
    values = lay("sediment thickness", *tiles).values
    inside = grids.inside(*grids.centres(ROWS), [-39.4, -20.6, 20.6, 29.4])
    assert values[inside] == pytest.approx(400)


@pytest.mark.parametrize("shared_nodes", [0, 1, 5])
def test_four_tiles_give_what_the_whole_grid_does(lay, cut, saved, shared_nodes):
    """They cross the date line, and meet in the middle of a working cell."""
    whole = cut("relief", 178.025, -20.975, 3.95, 3.95, 0.05)
    halves = slice(0, 42 + shared_nodes), slice(42, None)
    tiles = [
        saved(whole[rows, columns], f"{rows.start}_{columns.start}.nc")
        for rows in halves
        for columns in halves
    ]
    joined = lay("relief", *tiles).values
    difference = np.abs(joined - lay("relief", saved(whole)).values)

    # Where tiles share nodes, a cell on the seam counts those twice.
    assert difference.max() < (0.05 * whole.std() if shared_nodes else 1e-3)


# Sound data

SOUND_PATCHES = [
    # The quantity, then west, south, width, height and step in degrees.
    ("gravity", 130, 25, 20, 20, 0.5),  # Japan
    ("gravity", 75, 26, 25, 12, 0.25),  # Tibet
    ("gravity", -100, 50, 4, 4, 0.1),  # a quiet shield
    ("gravity", -156, 19, 0.5, 0.5, 0.01),  # Hawaii, within one cell of the model
    ("gravity", 175, -40, 10, 6, 0.2),  # across the date line
    ("gravity", -40, 78, 30, 8, 0.5),  # near the pole
    ("gravity", 76, -6, 2, 1, 0.02),  # in the geoid's low
    ("relief", -78, -30, 16, 12, 0.25),  # the Andes
    ("relief", -24, 30, 2, 2, 0.02),  # an abyssal plain
    ("relief", 4, 52, 1, 1, 0.01),  # near sea level
    ("relief", 86.5, 27.5, 0.4, 0.4, 0.005),  # Everest
    ("relief", -20, -35, 70, 70, 1),  # Africa, coarser than the layer
    ("relief", 170, 50, 20, 6, 0.1),  # across the date line
    ("relief", 70, 57, 6, 4, 0.05),  # a plain
    ("sediment thickness", -98, 18, 16, 16, 0.25),  # the Gulf of Mexico
    ("sediment thickness", 22, 61, 6, 5, 0.1),  # a bare shield
    ("sediment thickness", 88, 20, 1, 1, 0.02),  # the Bengal fan
    ("sediment thickness", -150, -10, 30, 20, 1),  # the deep Pacific
    ("ice thickness", -60, 60, 45, 22, 0.25),  # Greenland, with sea around it
    ("ice thickness", 100, -78, 5, 2, 0.05),  # the Antarctic plateau
]


@pytest.mark.parametrize("patch", SOUND_PATCHES, ids=str)
def test_a_sound_patch_passes_in_silence(lay, cut, saved, patch):
    with warnings.catch_warnings(record=True, action="always") as caught:
        lay(patch[0], saved(cut(*patch, noise=0.2)))
    assert [str(warning.message) for warning in caught] == []


def test_a_survey_with_far_more_detail_than_the_model_passes(lay, cut, saved):
    survey = cut("gravity", -100, 50, 1, 1, 0.01)
    seamount = 150 * np.exp(
        -((survey.lon + 99.5) ** 2 + (survey.lat - 50.5) ** 2) / 0.02
    )
    compared = lay("gravity", saved((survey + seamount).assign_attrs(units="mGal")))
    assert compared.comparison.difference.max() > 140


@pytest.mark.parametrize(
    "remedy", ["flipped north to south", "multiplied by 1,000", "multiplied by 10"]
)
def test_a_mistake_shows_in_real_sediments_too(lay, saved, remedy):
    globsed = read_grid(DATA / "GlobSed_south_china_sea.nc")
    with pytest.raises(InputError, match=r"would fit if it were (flipped|multiplied)"):
        lay("sediment thickness", saved(MISTAKES[remedy](globsed)))


@pytest.mark.parametrize("surface", ["ice", "bedrock"])
def test_the_layer_under_a_tile_shows_which_surface_it_is(bases, surface):
    """The ice at Greenland's coast is too thin to tell by itself."""
    bed = bases["relief"]
    ice = grids.to_rows(bases["ice thickness"], ROWS)
    coast = grids.inside(*grids.centres(ROWS), [-52, -48, 66, 69])
    tile = np.where(coast & (ice < 1500), bed + ice * (surface == "ice"), np.nan)
    top, _, taken_as = fields.surface_and_ice(tile, ice, None, under=bed + ice)
    assert taken_as == surface
    assert np.nanmax(np.abs(top - bed - ice)) < 1e-6


@pytest.mark.parametrize("factor", [0.3, 1, 2.5])
def test_sediments_may_differ_from_the_crustal_model(lay, saved, factor):
    globsed = read_grid(DATA / "GlobSed_south_china_sea.nc").clip(max=9000)
    layered = lay(
        "sediment thickness", saved(with_values(lambda z: factor * z)(globsed))
    )
    assert layered.compared[0].comparison.slope == pytest.approx(factor, rel=0.1)


# The report


def test_each_entry_reaches_the_report_with_its_figures(lay, cut, saved, tmp_path):
    tiny = cut("relief", 179.8, 10, 0.15, 0.15, 0.05)
    paths = saved(cut("relief", 170, 50, 20, 6, 0.1), "$a$.nc"), saved(tiny, "tiny.nc")
    compared = lay("relief", *paths).compared
    store.save_tables(tmp_path / "compared", comparisons.to_tables(compared))
    loaded = comparisons.from_tables(store.load(tmp_path / "compared"))
    style.save(tmp_path / "figures", figures.draw(loaded, None), pdf=False)

    captions = store.load_index(tmp_path / "figures")
    fit = compared[0].comparison
    assert f"{fit.correlation:.2f}, slope {fit.slope:.2f}" in captions["relief_1"]
    assert "no correlation or slope" in captions["relief_2"]


def test_a_true_value_that_looks_like_a_marker_is_kept(cut, saved):
    heights = cut("relief", 20, 33, 2, 2, 0.25).round()
    heights[0, :3] = [999, -99, -999]
    entry = fields.read_entry(saved(heights), "relief", {}, partial=True)
    assert np.array_equal(entry.grid, heights)


def test_a_close_match_shows_a_mistake_even_in_a_quiet_field(lay, cut, saved):
    shield = cut("gravity", -100, 50, 4, 3, 0.1)
    assert shield.std() < 15
    with pytest.raises(
        InputError, match="would fit if it were flipped north to south;"
    ):
        lay("gravity", saved(MISTAKES["flipped north to south"](shield)))


def test_a_thickness_that_is_nowhere_positive_was_negated(lay, cut, saved):
    thin = cut("sediment thickness", -140, 0, 1, 1, 0.1)
    with pytest.raises(InputError, match="would fit if it were negated;"):
        lay("sediment thickness", saved(MISTAKES["negated"](thin)))
