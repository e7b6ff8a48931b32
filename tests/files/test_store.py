import numpy as np
import pytest
from conftest import DATA

from isostasy import InputError
from isostasy.files import store
from isostasy.files.store import FORMAT_VERSION
from isostasy.moho.results import Moho, VmmMoho


def test_a_failed_write_keeps_the_old_file(tmp_path):
    store.save_text(tmp_path / "a.txt", "old")
    with (
        pytest.raises(OSError, match="full"),
        store.atomic(tmp_path / "a.txt") as partial,
    ):
        partial.write_text("half")
        raise OSError("full")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_file_of_a_later_format_is_refused(tmp_path):
    store.save_record(
        tmp_path / "a.nc", store.Record(), {"format_version": FORMAT_VERSION + 1}
    )
    with pytest.raises(InputError, match="format version"):
        store.load(tmp_path / "a.nc")


def test_a_file_of_format_1_still_opens():
    stored = store.load(DATA.parent / "tests/formats/moho_v1.nc")
    assert stored["moho_depth"].tolist() == [[10, 20, 30, 40], [15, 25, 35, 45]]
    assert stored.attrs["settings"] == {"degree": 8}


def test_a_record_comes_back_as_itself_or_as_what_it_extends(tmp_path):
    moho = VmmMoho(
        moho_depth=np.arange(8.0).reshape(2, 4),
        used={"a": "b"},
        density_contrast=400,
        normal_depth_km=21.5,
    )
    store.save_record(tmp_path / "a.nc", moho, {})
    whole, part = (
        store.load_record(tmp_path / "a.nc", kind) for kind in (VmmMoho, Moho)
    )
    assert (whole.density_contrast, whole.normal_depth_km, part.used) == (
        400,
        21.5,
        {"a": "b"},
    )
    assert np.array_equal(part.moho_depth, moho.moho_depth)
    assert (
        store.load_record(
            DATA.parent / "tests/formats/moho_v1.nc", Moho
        ).moho_depth.max()
        == 45
    )


@pytest.mark.parametrize("radius", [6378137.0, 6378136.3, 1738000.0])
def test_a_gfc_states_its_radius_without_the_error_of_rounding(tmp_path, radius):
    rounded_down = np.nextafter(radius, 0)
    coefficients = np.ones((2, 1, 1))
    store.save_icgem(tmp_path / "a.gfc", coefficients, 4e14, rounded_down, "a", "b")
    assert f"radius                  {radius}\n" in (tmp_path / "a.gfc").read_text()
