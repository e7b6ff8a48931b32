"""A file of coefficients is believed where it says what it holds."""

import numpy as np
import pyshtools
import pytest
from inputs import GM, POTENTIAL, RADIUS, RELIEF, gfc, rows, write

from isostasy import MARS, MOON, InputError, read_gravity
from isostasy.files.readers.describe import describe
from isostasy.files.readers.grids.fields import read_field
from isostasy.numerics import harmonics


def topography(heights, **keys):
    keys = {"product_type": "topography", "max_degree": 6} | keys
    return gfc(rows(heights, key="gfc "), **keys)


def shadr(values, normalisation_flag):
    constants = f"6378.1363 398600.4415 0.0 8 8 {normalisation_flag} 0.0 0.0\n"
    return constants + rows(values)


@pytest.mark.parametrize("product", ["topography", "Equivalent_Water_Height"])
@pytest.mark.parametrize("heights", [RELIEF, RELIEF / RADIUS], ids=["m", "radii"])
def test_another_product_is_not_taken_for_gravity(tmp_path, product, heights):
    path = write(tmp_path, topography(heights, product_type=product))
    with pytest.raises(InputError, match=f"input.txt: .*product_type '{product}'"):
        read_gravity(path)


@pytest.mark.parametrize(
    "product", [None, "gravity_field", "GRAVITY FIELD", "topographic_potential"]
)
def test_gravity_is_gravity_under_any_of_its_names(tmp_path, product):
    path = write(tmp_path, gfc(product_type=product))
    assert read_gravity(path).coefficients == pytest.approx(POTENTIAL, rel=1e-12)
    with pytest.raises(InputError, match="holds gravity and no other field"):
        read_field(path, "relief", 18, units="m")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (topography(RELIEF), {"units": "m"}),
        (topography(RELIEF / 1e3, unit="km", earth_gravity_constant=None), {}),
    ],
    ids=["given unit", "stated unit"],
)
def test_icgem_topography_is_read_as_relief(tmp_path, text, options):
    path = write(tmp_path, text)
    relief, degree = read_field(path, "relief", 18, **options)
    assert degree == 6
    assert relief == pytest.approx(harmonics.synthesise(RELIEF, 18))
    assert "such as relief" in describe(path)["kind"]


def test_a_third_product_is_not_taken_for_relief(tmp_path):
    path = write(tmp_path, topography(RELIEF, product_type="water_height"))
    with pytest.raises(InputError, match="holds water_height and no other field"):
        read_field(path, "relief", 18, units="m")


@pytest.mark.parametrize("form", ["text", "netcdf"])
def test_a_table_of_a_potential_is_not_taken_for_a_layer(tmp_path, form):
    path = tmp_path / "model.nc"
    if form == "text":
        path = write(tmp_path, f"{RADIUS} {GM}\n{rows()}")
    else:
        pyshtools.SHGravCoeffs.from_array(POTENTIAL, GM, RADIUS).to_netcdf(str(path))
    with pytest.raises(InputError, match="holds gravity and no other field"):
        read_field(path, "sediment thickness", 18, units="km")


def test_relief_under_a_row_with_gm_is_still_relief(tmp_path):
    path = write(tmp_path, f"{RADIUS} {GM}\n{rows(RELIEF / 1e3)}")
    relief, _ = read_field(path, "relief", 18, units="km")
    assert relief == pytest.approx(harmonics.synthesise(RELIEF, 18))


@pytest.mark.parametrize("given", ["schmidt", "ortho", "unnormalised"])
def test_the_normalisation_flag_of_shadr_may_not_be_contradicted(tmp_path, given):
    path = write(tmp_path, shadr(POTENTIAL, normalisation_flag=1))
    with pytest.raises(InputError, match=f"'4pi', but '{given}' was given"):
        read_gravity(path, normalisation=given)
    model = read_gravity(path, normalisation="4pi")
    assert model.coefficients == pytest.approx(POTENTIAL, rel=1e-12)


def test_a_contradicted_normalisation_is_named_at_any_degree():
    with pytest.raises(InputError, match="states the normalisation 'fully_norm"):
        read_gravity("egm84", normalisation="unnormalised")


def test_a_given_gm_must_be_that_of_the_stated_body(tmp_path):
    text = "body Moon\n" + gfc(earth_gravity_constant=None, radius=None)
    path = write(tmp_path, text)
    with pytest.raises(InputError, match="a model of the Moon, whose GM is"):
        read_gravity(path, gm=MARS.gm, radius=MARS.radius)
    assert read_gravity(path, gm=4.9028e12, radius=1738e3).gm == 4.9028e12


@pytest.mark.parametrize("body", [MOON, MARS], ids=["Moon", "Mars"])
def test_the_earths_tide_is_not_added_to_another_body(tmp_path, body):
    text = gfc(
        earth_gravity_constant=body.gm, radius=body.radius, tide_system="tide_free"
    )
    path = write(tmp_path, text)
    with pytest.raises(InputError, match="remove 'tide_system'"):
        read_gravity(path, tide_system="zero_tide")
    unchanged = read_gravity(path, tide_system="tide_free")
    assert np.allclose(unchanged.coefficients, POTENTIAL, rtol=1e-12, atol=0)
