"""The scales, the labels and the captions of the report's figures."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import DATA

from isostasy.compensation.elastic_thickness import ElasticThickness
from isostasy.files.readers.grids.crust import read_crust
from isostasy.moho.results import Moho, Spread
from isostasy.numerics import grids
from isostasy.papers.moritz import figures as moritz
from isostasy.papers.tenzer import figures as tenzer
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import comparison, isostatic, planet

LON, LAT = grids.centres(90)
REGION = [100, 120, 10, 30]
PICKS = pd.DataFrame({"lon": [-150.0], "lat": [62.0], "depth_km": [35.0]})


@pytest.fixture(scope="module")
def globe():
    return Atlas(None)


@pytest.fixture(scope="module")
def region():
    return Atlas(None, REGION)


def images_of(figure):
    return [image for axes in figure.axes for image in axes.images]


def test_a_regions_elastic_thickness_takes_its_range_from_the_region(region):
    thickness = 100.0 + LAT
    ones = np.ones_like(thickness)
    plate = ElasticThickness(thickness, ones, ones, ones, ones, 0 * ones, 70.0)
    (image,) = images_of(isostatic.elastic_thickness_figure(region, plate))
    assert image.get_clim() == pytest.approx((110, 130))


def test_bouguer_gravity_is_centred_on_zero_only_where_it_has_both_signs(globe, region):
    anomalies = SimpleNamespace(bouguer=5.0 * LAT + 100)
    for atlas, limits in ((globe, (-545, 545)), (region, (150, 250))):
        _, _, figure = next(isostatic.draw_anomalies(atlas, anomalies))
        (image,) = images_of(figure)
        assert image.get_clim() == pytest.approx(limits)
        assert image.colorbar.ax.get_xlabel() == "Bouguer disturbance (mGal)"


def test_the_deepest_moho_of_tibet_and_the_andes_is_on_the_scale(globe):
    crust = read_crust(DATA / "crust1.0.tar.xz")
    references = {"crust1": crust, "crust2": crust}
    figure = comparison.models_figure(
        globe, {"smooth": 0.9 * crust.moho_depth}, references
    )
    for image in images_of(figure):
        assert image.norm.vmax == crust.moho_depth.max() > 70


def test_the_largest_terrain_correction_is_on_the_scale(globe):
    correction = np.cos(np.radians(LAT))
    correction[35, 55] = 10
    maps = SimpleNamespace(terrain_correction=correction)
    (image,) = images_of(moritz.terrain_correction_figure(maps, globe))
    assert image.norm.vmax == 10


def test_each_reading_of_tenzers_figure_9_has_its_own_scale(globe):
    maps = SimpleNamespace(minus_observed_only=LAT / 89, minus_throughout=LAT)
    limits = [image.get_clim() for image in images_of(tenzer.figure_9(globe, maps))]
    assert limits == [pytest.approx((-1, 1)), pytest.approx((-89, 89))]


def test_the_legend_of_moritzs_slopes_gives_each_formula_its_sign():
    height = LAT / 30
    maps = SimpleNamespace(
        height=height,
        mean_elevation=height / 2,
        terrain_correction=0 * height,
        free_air=height,
        bouguer=-height,
    )
    fits = pd.DataFrame(
        {
            "regression": ["free-air + C on h - hm", "Bouguer on hm"],
            "slope (mGal/km)": [150, -110],
            "intercept (mGal)": 0,
            "expected": [112, -112],
        }
    )
    figure = moritz.regression_figure(maps, fits)
    legends = [axes.get_legend_handles_labels()[1] for axes in figure.axes]
    assert legends == [
        ["fitted: 150 mGal/km", "Moritz: 2πGρ = 112 mGal/km"],
        ["fitted: −110 mGal/km", "Moritz: −2πGρ = −112 mGal/km"],
    ]


def test_the_comparison_names_models_in_words_and_says_which_used_a_reference(region):
    depth = 30 + LAT / 10
    models = {
        "vmm_anomaly": Moho(moho_depth=depth, used={"crust2": "fitted"}),
        "airy": Moho(moho_depth=depth),
    }
    references = {"crust1": models["airy"], "crust2": models["airy"], "alaska": PICKS}
    correlations = pd.DataFrame(
        {"model": "airy", "reference": ["crust1", "crust2"], "degree": 1}
    ).assign(correlation=1.0)

    captions = {}
    figures = {}
    drawn = comparison.draw(region, models, references, [], correlations)
    for name, caption, figure in drawn:
        captions[name] = caption
        figures[name] = figure

    assert captions["misfit_crust2"].endswith("its data: VMM from anomalies.")
    assert "independent" not in captions["misfit_crust1"]

    # Picks outside the region keep their figure, since its name is a target.
    against = figures["against_alaska"]
    assert [axes.get_title() for axes in against.axes] == ["VMM from anomalies", "Airy"]
    assert against.get_suptitle() == "None of these picks lies in the region"


def test_a_sweep_without_admissible_members_keeps_its_map(region):
    depth = 30 + LAT / 10
    gaps = np.full_like(depth, np.nan)
    drawn = planet.draw_maps(
        region,
        surface=depth,
        gravity=SimpleNamespace(disturbance=depth, refined=depth),
        crust=SimpleNamespace(crustal_thickness=depth, moho_depth=depth),
        mohos={"airy": Moho(moho_depth=depth)},
        spreads={"thin": Spread(gaps, gaps, members=0)},
    )
    *_, (name, caption, _) = drawn
    assert name == "spread_thin"
    assert caption.startswith("No member of 'thin' is admissible")
