from contextlib import nullcontext

import numpy as np
import pytest
from conftest import DATA, SAMPLES, external

from isostasy import MARS, InputError, read_gravity, read_picks
from isostasy.files.readers.grids.fields import read_field
from isostasy.numerics import grids, harmonics
from isostasy.scoring import agreement

pytestmark = pytest.mark.filterwarnings("error:.*not match")


@pytest.fixture(scope="module")
def relief():
    return read_field(SAMPLES / "relief_5deg_right.nc", "relief", 180)[0]


@pytest.mark.parametrize("lmax", [20, 180])
def test_each_mistake_in_a_relief_is_named(relief, egm2008, lmax):
    def check(surface):
        potential = egm2008.disturbing().coefficients[:, : lmax + 1, : lmax + 1]
        agreement.require_matching_relief(
            agreement.correlate_relief_with_gravity(surface, potential, 36)
        )

    check(relief)
    mistakes = {
        "turned by 180°": read_field(
            SAMPLES / "relief_5deg_lon_mislabelled.nc", "relief", 180
        )[0],
        "flipped north to south": relief[::-1],
        "mirrored east to west and negated": -relief[:, ::-1],
    }
    for change, surface in mistakes.items():
        with pytest.raises(
            InputError, match=f"do not match.*if the relief were {change}\\."
        ):
            check(surface)
    with pytest.warns(UserWarning, match="no turn, flip or sign"):
        check(np.roll(relief, 70, axis=1))


def test_no_true_region_is_refused_and_a_turned_moho_is(relief, crust1):
    (lon, lat), depth = grids.centres(180), crust1.moho_depth * 1e3
    for row in range(0, 180, 20):
        for column in range(0, 360, 30):
            part = np.s_[row : row + 20, column : column + 30]
            agreement.require_matching_moho(
                "m", lon[part].ravel(), lat[part].ravel(), depth[part].ravel(), relief
            )
    with pytest.raises(InputError, match="turned by 180°"):
        agreement.require_matching_moho(
            "m", lon.ravel(), lat.ravel(), np.roll(depth, 180, 1).ravel(), relief
        )


def test_picks_without_their_hemispheres(relief, crust1):
    lon, lat = (axis[60:80, 110:115].ravel() for axis in grids.centres(180))
    depth = crust1.moho_depth[60:80, 110:115].ravel() * 1e3
    with pytest.raises(
        InputError, match="longitudes were negated and the latitudes were negated"
    ):
        agreement.require_matching_moho("andes", -lon, -lat, depth, relief)
    with pytest.warns(UserWarning, match="latitudes were negated"):
        agreement.require_matching_moho(
            "few", lon[50:53], -lat[50:53], depth[50:53], relief
        )
    alaska = read_picks(DATA / "alaska_picks.txt")
    agreement.require_matching_moho(
        "alaska",
        *alaska[["lon", "lat"]].T.values,
        alaska["depth_km"].values * 1e3,
        relief,
    )


def test_mars_heights_above_the_areoid_are_refused_and_its_shape_is_not():
    potential = (
        read_gravity(external("gmm3_120_sha.tab"), 8)
        .disturbing("rescaled", body=MARS)
        .coefficients
    )
    shape, _ = read_field(external("MarsTopo719.shape"), "shape", 90, units="m")
    agreement.require_shape(shape - MARS.radius, potential, MARS)
    heights, _ = read_field(
        external("samples/mars_above_geoid.nc"), "shape", 90, units="m"
    )
    with pytest.raises(InputError, match="areoid"):
        agreement.require_shape(heights, potential, MARS)


@pytest.mark.parametrize(("roughness", "is_refused"), [(200, True), (1500, False)])
def test_a_shape_without_its_flattening_is_refused_unless_it_is_too_rough_to_tell(
    roughness, is_refused
):
    potential = np.zeros((2, 4, 4))
    potential[
        0, 2, 0
    ] = -3e-4  # with the rotation, a geoid whose coefficient is -3.3 km
    heights = roughness * np.stack([np.tri(4), np.tri(4) * (np.arange(4) > 0)])
    heights[:, :2] = heights[0, 2, 0] = 0
    with pytest.raises(InputError, match="geoid") if is_refused else nullcontext():
        agreement.require_shape(harmonics.synthesise(heights, 90), potential, MARS)
    heights[0, 2, 0] = -3300
    agreement.require_shape(harmonics.synthesise(heights, 90), potential, MARS)


def test_ages_on_land_are_refused(bedrock):
    age, _ = read_field(DATA / "seafloor_age.nc", "seafloor age", 180)
    agreement.require_ages_at_sea("ages", age, bedrock)
    with pytest.raises(InputError, match="if 255 Myr marks land, set 'fill_value'"):
        agreement.require_ages_at_sea("ages", np.nan_to_num(age, nan=255), bedrock)


def test_a_real_grid_with_land_of_age_zero_reads_as_with_that_fill_value():
    path = external("samples/age_zero_land.nc")
    with pytest.warns(UserWarning, match="fill_value"):
        found, _ = read_field(path, "seafloor age", 60)
    np.testing.assert_array_equal(
        found, read_field(path, "seafloor age", 60, fill_value=0)[0]
    )


def test_no_moho_lies_at_the_sea_floor():
    water = np.array([4400.0, 4650, 5020])
    with pytest.raises(InputError, match="at or above the sea floor"):
        agreement.is_above_sea_floor("picks", water + 200, -water, "sea_level")
    with pytest.warns(UserWarning, match="depths of the sea floor"):
        agreement.is_above_sea_floor("picks", water + 200, -water, "surface")
    found = agreement.is_above_sea_floor(
        "picks", np.array([11e3, 4e3, 12e3]), -water, "sea_level"
    )
    assert found.tolist() == [False, True, False]
