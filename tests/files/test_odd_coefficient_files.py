"""Binary files of coefficients whose attributes or arrays have unexpected types."""

import numpy as np
import pyshtools
import pytest
import scipy.io
import scipy.sparse
import xarray as xr
from inputs import GM, POTENTIAL, RADIUS, rows

from isostasy import InputError, read_gravity


def saved(folder, attributes, orders=None):
    """Write the test model as pyshtools does, with the Condon-Shortley phase."""
    model = pyshtools.SHGravCoeffs.from_array(POTENTIAL, GM, RADIUS)
    model.convert(csphase=-1).to_netcdf(str(folder / "original.nc"))
    dataset = xr.load_dataset(folder / "original.nc")
    dataset["coeffs"].attrs.update(attributes)
    dataset.isel(order=slice(orders)).to_netcdf(folder / "model.nc")
    return folder / "model.nc"


@pytest.mark.parametrize(
    "attributes", [{"csphase": "-1"}, {"GM": str(GM), "r0": str(RADIUS)}], ids=str
)
def test_numbers_that_are_stored_as_text_count(tmp_path, attributes):
    model = read_gravity(saved(tmp_path, attributes))
    assert (model.gm, model.radius) == (GM, RADIUS)
    assert np.allclose(model.coefficients, POTENTIAL, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"GM": "unknown"}, "the GM 'unknown', which is not a number"),
        ({"r0": [1, 2]}, "the r0 .*, which is not a number"),
        ({"csphase": [1, 1]}, "the csphase .*, which is not a number"),
        ({"normalization": 1}, "unknown normalisation '1'"),
    ],
)
def test_an_unusable_attribute_is_named(tmp_path, attributes, message):
    with pytest.raises(InputError, match=f"model.nc: .*{message}"):
        read_gravity(saved(tmp_path, attributes))


def test_a_matrix_that_is_not_square_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"shape \(9, 5\): expected a square"):
        read_gravity(saved(tmp_path, {}, orders=5))


def test_a_sparse_matlab_matrix_is_refused(tmp_path):
    table = scipy.sparse.csc_matrix(np.loadtxt(rows().splitlines()))
    scipy.io.savemat(tmp_path / "model.mat", {"table": table})
    with pytest.raises(InputError, match="sparse matrix; save it as a full one"):
        read_gravity(tmp_path / "model.mat", gm=GM, radius=RADIUS)
