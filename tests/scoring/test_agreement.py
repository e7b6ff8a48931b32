import numpy as np
import pytest
from conftest import DATA, SAMPLES

from isostasy import InputError, read_picks
from isostasy.files.readers.fields import read_field
from isostasy.numerics import grids
from isostasy.scoring import agreement

pytestmark = pytest.mark.filterwarnings("error:.*not match")


@pytest.fixture(scope="module")
def relief():
    return read_field(SAMPLES / "relief_5deg_right.nc", "relief", 180)[0]


@pytest.mark.parametrize("lmax", [20, 180])
def test_each_mistake_in_a_relief_is_named(relief, egm2008, lmax):
    def check(surface):
        potential = egm2008.disturbing().coefficients[:, : lmax + 1, : lmax + 1]
        agreement.require_matching_relief(agreement.relief_with_gravity(surface, potential, 36))

    check(relief)
    mistakes = {
        "turned by 180°": read_field(SAMPLES / "relief_5deg_lon_mislabelled.nc", "relief", 180)[0],
        "flipped north to south": relief[::-1],
        "mirrored east to west and negated": -relief[:, ::-1],
    }
    for change, surface in mistakes.items():
        with pytest.raises(InputError, match=f"do not match.*if the relief were {change}\\."):
            check(surface)
    with pytest.warns(UserWarning, match="no turn, flip or sign"):
        check(np.roll(relief, 70, axis=1))


def test_no_true_region_is_refused_and_a_turned_moho_is(relief, crust1):
    (lon, lat), depth = grids.centres(180), crust1.moho_depth * 1e3
    for row in range(0, 180, 20):
        for column in range(0, 360, 30):
            part = np.s_[row : row + 20, column : column + 30]
            agreement.require_matching_moho("m", lon[part].ravel(), lat[part].ravel(), depth[part].ravel(), relief)
    with pytest.raises(InputError, match="turned by 180°"):
        agreement.require_matching_moho("m", lon.ravel(), lat.ravel(), np.roll(depth, 180, 1).ravel(), relief)


def test_picks_without_their_hemispheres(relief, crust1):
    lon, lat = (axis[60:80, 110:115].ravel() for axis in grids.centres(180))
    depth = crust1.moho_depth[60:80, 110:115].ravel() * 1e3
    with pytest.raises(InputError, match="longitudes were negated and the latitudes were negated"):
        agreement.require_matching_moho("andes", -lon, -lat, depth, relief)
    with pytest.warns(UserWarning, match="latitudes were negated"):
        agreement.require_matching_moho("few", lon[50:53], -lat[50:53], depth[50:53], relief)
    alaska = read_picks(DATA / "alaska_picks.txt")
    agreement.require_matching_moho("alaska", *alaska[["lon", "lat"]].T.values, alaska["depth_km"].values * 1e3, relief)
