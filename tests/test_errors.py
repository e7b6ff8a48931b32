import numpy as np
import pytest
from conftest import SAMPLES

import isostasy as iso
from isostasy.cli import main
from isostasy.numerics import harmonics

FIELD = np.zeros((2, 9, 9))


@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("path", lambda: iso.read_grid(None)),
        ("path", lambda: iso.read_picks(3)),
        (
            "columns",
            lambda: iso.read_picks(SAMPLES / "picks_dms.csv", columns=["Lon", "Lat"]),
        ),
        ("units", lambda: iso.read_picks(SAMPLES / "picks_dms.csv", units=1000)),
        ("lmax", lambda: iso.read_gravity(SAMPLES / "charm.tbl", "4")),
        ("lmax", lambda: iso.read_gravity(SAMPLES / "charm.tbl", 2.5)),
        ("fill_value", lambda: iso.read_grid(SAMPLES / "moho.asc", fill_value="none")),
        ("layers", lambda: iso.layer_potential("crust", 8)),
        ("layers", lambda: iso.layer_potential([iso.Layer("top", 0, 2670)], 8)),
        ("step_deg", lambda: iso.to_grid(FIELD, "1")),
        ("start", lambda: iso.profile(SAMPLES / "moho.asc", 10, (12, 46))),
        ("grid", lambda: iso.sample([1, 2], 0, 0)),
        (
            "potential",
            lambda: iso.invert_moho(None, density_contrast=400, mean_depth=3e4),
        ),
        ("radius", lambda: iso.Body("x", "1737 km", 4.9e12)),
    ],
)
def test_a_wrongly_typed_argument_is_named(argument, call):
    with pytest.raises(iso.InputError, match=argument):
        call()


def test_a_defect_is_not_blamed_on_the_arguments(monkeypatch):
    monkeypatch.setattr(harmonics, "synthesise", lambda field, rows: field.rows)
    with pytest.raises(AttributeError):
        iso.to_grid(FIELD)


def test_a_profile_that_no_memory_could_hold_is_refused(capsys):
    grid = str(SAMPLES / "moho.asc")
    assert main(["profile", grid, "10", "45", "12", "46", "--count=10000000000"]) == 1
    assert "count: expected at most 10,000,000" in capsys.readouterr().err
