"""The figures of sweeps, and the labels of the settings on their axes."""

import itertools

import numpy as np
import pandas as pd
import pytest

from isostasy.moho.results import Moho, MohoSpread
from isostasy.pipeline import bodies, config, settings
from isostasy.pipeline.sweeps.batches import Sweeps
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.sweeps import draw
from isostasy.reporting.setting_labels import LABELS
from maintenance.in_process import dry_run

# Between them, these members read every file that a model can.
SWEEPS_OF_BODY = {
    "earth": {
        "vmm": {"grid": {"vmm.geometry": ["sphere", "ellipsoid"]}},
        "airy": {"model": "airy", "grid": {"degree": [20]}},
        "exact": {"model": "exact", "grid": {"inputs.sediments": [None, "crust1"]}},
    },
    "moon": {"exact": {"model": "exact", "grid": {"degree": [20]}}},
}


def test_every_setting_that_can_be_swept_has_a_label(tmp_path, monkeypatch):
    keys_read = set()

    def take_note(self, name, settings_read):
        keys_read.update(settings.config_keys(settings_read))

    monkeypatch.setattr(Sweeps, "_require_influence", take_note)
    sweepable = set()
    for body, sweeps in SWEEPS_OF_BODY.items():
        keys_read.clear()
        dry_run(tmp_path, "relief", config={"body": body, "sweeps": sweeps})
        defaults = settings.load(overrides={"body": body})
        for key in config.flat(defaults.plain):
            is_read = key in keys_read or key.partition(".")[0] in keys_read
            if is_read and not list(bodies.misplaced([key], defaults.body)):
                sweepable.add(key)
    assert sweepable == set(LABELS)


def test_a_label_has_the_unit_that_its_key_names():
    for key, label in LABELS.items():
        assert "_" not in str(label)
        for ending, unit in {"_km": "km", "_m": "m", "_deg": "°"}.items():
            assert key.endswith(ending) == (label.unit == unit), key


def figure_of(axes, misfits):
    table = pd.DataFrame(itertools.product(*axes.values()), columns=list(axes))
    table = table.rename_axis("member").reset_index()
    table = table.assign(model="vmm", reference="crust1", weighting="plain")
    table["rms_km"] = misfits
    table["best"] = table["rms_km"] == table["rms_km"].min()

    best = Moho(moho_depth=np.full((18, 36), 25.0))
    spread = MohoSpread(np.full((18, 36), 30.0), np.full((18, 36), 2.0), members=4)
    ((_, _, figure),) = draw({"s": table}, {"s": best}, {"s": spread}, Atlas(None))
    return figure


def star_of(axes):
    (star,) = [line for line in axes.lines if line.get_marker() == "*"]
    return star.get_xydata().ravel().tolist()


def test_a_grid_has_words_on_its_axes_a_star_and_two_maps():
    grid = {"vmm.density_contrast": [400, 500], "vmm.normal_depth_km": [20, 24]}
    panels = figure_of(grid, [7, 6, 8, 9]).axes
    chart = panels[0]
    assert chart.get_xlabel() == "density contrast at the Moho\n(kg/m³)"
    assert chart.get_ylabel() == "normal depth of the Moho\n(km)"
    assert star_of(chart) == [400, 24]
    assert chart.get_xticks().tolist() == [400, 500]

    maps = {axes.get_title(): axes.images[0] for axes in panels if axes.images}
    shown = {title: np.nanmean(image.get_array()) for title, image in maps.items()}
    assert shown == pytest.approx(
        {"Best member (the star)": 25, "Spread of 4 members": 2}
    )


def test_a_setting_with_words_gets_a_panel_of_its_own():
    grid = {"vmm.solver": ["exact", "first_order"], "degree": [20, 40]}
    solver, degree, *_ = figure_of(grid, [7, 8, 9, 6]).axes
    assert solver.get_xlabel() == "solver"
    assert star_of(degree) == [40, 6]


def test_a_sweep_without_a_misfit_is_drawn_with_a_note():
    figure = figure_of({"degree": [20, 40]}, np.nan)
    assert figure.axes[0].texts[0].get_text() == "No member has a misfit"
