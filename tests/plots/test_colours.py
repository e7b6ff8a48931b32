"""The colour scales, the units and the labels of `isostasy.plot`."""

import numpy as np
import pytest
from conftest import DATA
from matplotlib.figure import Figure

import isostasy
from isostasy.files.readers.grids.crust import read_crust
from isostasy.numerics import grids, labelled
from isostasy.plots import style, units

LON, LAT = grids.centres(90)
TIBET = [75, 105, 26, 40]
ANDES = [-75, -62, -28, -10]


def draw(values, attrs=None, **options):
    """Plot a bare grid, and return its image."""
    grid = labelled.grid(np.asarray(values, float), **(attrs or {}))
    ax = isostasy.plot(grid, Figure().subplots(), coastlines=False, **options)
    return ax.images[0]


@pytest.fixture(scope="module")
def real_grids():
    crust = read_crust(DATA / "crust1.0.tar.xz")
    relief = isostasy.read_grid("etopo60")
    land = isostasy.Layer(top=relief.clip(min=0), bottom=0, density=2670)
    sea = isostasy.Layer(top=0, bottom=relief.clip(max=0), density=1030 - 2670)
    observed = isostasy.read_gravity("egm84", 90).disturbing().coefficients
    bouguer = isostasy.GravityModel(
        observed - isostasy.layer_potential([land, sea], 90)
    )
    moho = -crust.tops[-1]
    return {
        "moho": moho,
        "thickness": moho + crust.tops[1],
        "bouguer": bouguer.grid("disturbance", height=0),
    }


@pytest.mark.parametrize("name", ["moho", "thickness", "bouguer"])
def test_tibet_and_the_andes_stay_on_the_scale(real_grids, name):
    values = real_grids[name]
    norm = draw(values).norm
    for region in (TIBET, ANDES):
        roots = values[grids.inside(*grids.centres(len(values)), region)]
        assert norm.vmin <= roots.min() < roots.max() <= norm.vmax


@pytest.mark.parametrize("region", [None, [0, 12, 0, 12]])
def test_one_wild_cell_does_not_flatten_a_map(region):
    values = 100 + LAT
    tame = draw(values, region=region)
    values[47, 92] = 1e6
    wild = draw(values, region=region)
    assert wild.get_clim() == pytest.approx(tame.get_clim())
    assert (tame.colorbar.extend, wild.colorbar.extend) == ("neither", "max")


def test_a_few_cells_among_zeros_are_no_outliers():
    values = np.zeros(LAT.shape)
    values[40, 40:43] = 7
    assert draw(values).get_clim() == (0, 7)


@pytest.mark.parametrize(
    ("limits", "arrows"),
    [
        ({"vmin": 50}, "min"),
        ({"vmin": 50, "vmax": 99}, "both"),
        ({"vmin": 0}, "neither"),
    ],
)
def test_only_an_end_that_is_exceeded_has_an_arrow(limits, arrows):
    assert draw(100 + LAT, **limits).colorbar.extend == arrows


@pytest.mark.parametrize("region", [[170, -170, 20, 50], [10.2, 10.4, 30.1, 30.3]])
def test_a_region_has_its_own_range_and_kind_of_colours(region):
    assert draw(LAT).cmap.name == style.DIVERGING.name
    regional = draw(LAT, region=region)
    assert regional.cmap.name == style.SEQUENTIAL.name
    assert regional.get_clim() == pytest.approx(region[2:])


def test_a_regional_map_of_elastic_thickness_has_its_own_range():
    attrs = {"long_name": "effective elastic thickness", "units": "km"}
    assert draw(100 + LAT, attrs).get_clim() == (5, 200)
    regional = draw(100 + LAT, attrs, region=[0, 40, -70, -40])
    assert regional.get_clim() == pytest.approx((30, 60))
    assert regional.norm(np.sqrt(30 * 60)) == pytest.approx(0.5)


def test_a_global_map_labels_its_meridians_where_they_meet_the_pole():
    ax = draw(LAT).axes
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert ax.axison
    assert labels == ["120°W", "60°W", "0°", "60°E", "120°E"]

    feet = ax.transData.transform([(x, ax.get_ylim()[0]) for x in ax.get_xticks()])
    lon, _ = ax.transLonLat.inverted().transform(feet).T
    assert lon == pytest.approx([-120, -60, 0, 60, 120], abs=1e-6)
    assert "30°S" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(
    ("quantity", "unit", "size"),
    [("disturbance", "mGal", 1e-5), ("gradient", "Eötvös", 1e-9)],
)
def test_gravity_is_shown_in_its_usual_unit_with_limits_in_the_grids(
    quantity, unit, size
):
    field = isostasy.read_gravity("egm84", 12).disturbing()
    grid = field.grid(quantity, height=0, as_xarray=True)
    ax = isostasy.plot(grid, Figure().subplots(), coastlines=False, vmax=3 * size)
    image = ax.images[0]
    assert image.colorbar.ax.get_xlabel() == f"{quantity} ({unit})"
    assert image.get_array().max() == pytest.approx(float(grid.max()) / size, rel=0.02)
    assert image.norm.vmax == pytest.approx(3)


@pytest.mark.parametrize(
    ("stated", "text", "factor"),
    [
        ("m/s²", "mGal", 1e5),
        ("mgal", "mGal", 1),
        ("1e-9 s-2", "Eötvös", 1),
        ("1/s^2", "Eötvös", 1e9),
        ("s⁻²", "Eötvös", 1e9),
        ("m2 s-2", "m²/s²", 1),
        ("kg/m3", "kg/m³", 1),
        ("km s-1", "km/s", 1),
        ("W m-1 K-1", "W m⁻¹ K⁻¹", 1),
        ("m above WGS84", "m above WGS84", 1),
        ("1", "", 1),
        (None, "", 1),
    ],
)
def test_units_are_written_for_people(stated, text, factor):
    assert units.choose(stated) == (text, pytest.approx(factor))
