"""Gravity models as other programs write them."""

import struct
import tarfile

import numpy as np
import pytest
from conftest import SAMPLES
from inputs import GM, POTENTIAL, RADIUS, gfc, rows, write

from isostasy import InputError, read_gravity
from isostasy.files.readers.describe import describe

TEXTS = {
    "old Level-2": f"FIRST GSM-2 SHM\nCMMNT a\nEARTH {GM:.10E} {RADIUS}\n"
    + "SHM 8 8 1.00 fully normalized exclusive permanent tide\n"
    + rows(key="GRCOEF ", extra=" 0.1E-11 0.1E-11 19970101 yynn")
    + "GRDOTA 2 0 0.1E-10 0.0 0.0 0.0 19970101 nnnn\n",
    "STK": f"stk.v.4.3\nModel T\nDegree 8\nOrder 8\nGm {GM}\nRefDistance {RADIUS}\nNormalized Yes\n"
    f"IncludesPermTide No\nBEGIN Coefficients\n{rows(first=2)}END Coefficients\n",
    "remarks": gfc(
        rows(key="gfc ", extra=" 0 0 fixed"),
        earth_gravity_constant=None,
        moon_gravity_constant=f"{GM} in SI units",
        radius=f"{RADIUS} as in IERS 2010",
        tide_system="tide_free see the notes",
    ),
}


@pytest.mark.parametrize("name", ["grace_l2.txt", "gmat.cof", "charm.tbl"])
def test_samples(name):
    model = read_gravity(SAMPLES / name)
    assert (model.lmax, model.gm, model.radius, model.coefficients[0, 2, 0]) == (
        4,
        GM,
        RADIUS,
        -4.8416e-4,
    )
    assert model.coefficients[:, 4, 4] == pytest.approx(
        [-7.81908462e-7, -2.57192241e-7], rel=1e-8
    )
    assert describe(SAMPLES / name)["kind"] == "gravity model"


@pytest.mark.parametrize("form", TEXTS)
def test_keyword_rows(tmp_path, form):
    model = read_gravity(write(tmp_path, TEXTS[form]))
    assert (model.gm, model.radius, model.tide_system) == (GM, RADIUS, "tide_free")
    assert np.allclose(model.coefficients, POTENTIAL, 1e-14, 0)
    with pytest.raises(InputError):
        read_gravity(write(tmp_path, TEXTS[form][:-200]))


def test_a_remark_after_a_time_variable_row(tmp_path):
    body = "gfct 2 0 -4e-4 0 0 0 20050101 from SLR\ntrnd 2 0 1e-6 0 0 0 ! 2 arcs\ngfc 2 1 0 0\ngfc 2 2 0 0\n"
    assert read_gravity(
        write(tmp_path, gfc(body, max_degree=2)), epoch=2007
    ).coefficients[0, 2, 0] == pytest.approx(-3.98e-4)


def test_gmat_fields_of_three_digits_touch(tmp_path):
    body = "".join(
        f"RECOEF  {n:3}{m:3}   {m * 1e-9:21.14e}{-n * 1e-9:21.14e}\n"
        for n in range(2, 102)
        for m in range(n + 1)
    )
    model = read_gravity(
        write(
            tmp_path,
            f"COMMENT 1\nC title\nPOTFIELD101101  1 {GM} {RADIUS} 1.0\n{body}END\n",
        )
    )
    assert model.coefficients[:, 101, 100] == pytest.approx(
        [100e-9, -101e-9], rel=1e-12
    )


def test_geographiclib(tmp_path):
    order, degree = np.triu_indices(9)
    values = np.append(
        POTENTIAL[0, degree, order] * (degree > 0), POTENTIAL[1, degree[9:], order[9:]]
    )
    header = write(
        tmp_path,
        f"EGMF-1\nName t\nModelRadius {RADIUS}\nModelMass {GM}\nID TESTMODL\n",
        "t.egm",
    )
    with pytest.raises(InputError, match="two files"):
        read_gravity(header)
    data = write(
        tmp_path, b"TESTMODL" + struct.pack("<2i", 8, 8) + values.tobytes(), "t.egm.cof"
    )
    with tarfile.open(tmp_path / "t.tar.bz2", "w:bz2") as archive:
        for path in (header, data):
            archive.add(path, f"gravity/{path.name}")
    for path in (header, data, tmp_path / "t.tar.bz2"):
        assert np.array_equal(read_gravity(path, 6).coefficients, POTENTIAL[:, :7, :7])
    data.write_bytes(data.read_bytes()[:-8])
    with pytest.raises(InputError, match="cut short"):
        read_gravity(header)
