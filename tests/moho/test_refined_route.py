import numpy as np
import pytest
from conftest import relative

from benchmarks.problems import red_field
from isostasy import (
    EARTH,
    GravityModel,
    InputError,
    Layer,
    invert_moho,
    layer_potential,
    solve_vmm,
)
from isostasy.body import G
from isostasy.moho import inversion, near_zone, refined, vmm
from isostasy.numerics import harmonics

FIELD = red_field(10, 2e-3, 0)


def moho_km(contrast, **options):
    return (
        harmonics.synthesise(
            solve_vmm(FIELD, contrast, 25e3, **options).coefficients, 12
        )
        / 1e3
    )


def test_the_three_refined_fields():
    observed, corrections = red_field(6, 1e-6, 0), red_field(6, 1e-5, 1)
    readings = [
        ("disturbance", "disturbance"),
        ("anomaly", "disturbance"),
        ("anomaly", "anomaly"),
    ]
    for found, (first, second) in zip(
        refined.refine(observed, corrections, EARTH), readings, strict=True
    ):
        truth = GravityModel(observed).spectrum(first) + GravityModel(
            corrections
        ).spectrum(second)
        assert relative(found, truth) < 1e-12


@pytest.mark.parametrize("min_degree", [0, 3])
def test_the_scan_is_that_of_solving_for_every_contrast(min_degree):
    method, target = (
        refined.Method(EARTH, 25e3, "second_order", min_degree),
        moho_km(445, min_degree=min_degree) + 0.5,
    )
    truth = [
        np.sqrt(np.mean((moho_km(c, min_degree=min_degree) - target) ** 2))
        for c in refined.CONTRASTS
    ]
    assert method.scan_contrasts(FIELD, target) == pytest.approx(truth, rel=1e-8)
    assert method.best_contrast(FIELD, target - 0.499) == 445


@pytest.mark.parametrize("solver", vmm.SOLVERS)
def test_the_fit_recovers_the_contrast_with_which_its_own_solver_made_a_moho(solver):
    field = red_field(4, 2e-3, 0)
    moho = solve_vmm(field, 345, 25e3, solver).require()
    target = harmonics.synthesise(moho, 12) / 1e3

    assert refined.Method(EARTH, 25e3, solver).best_contrast(field, target) == 345


def test_the_fit_passes_over_contrasts_at_which_the_solver_diverges():
    field = red_field(30, 0.01, 0)
    solver = "second_order_iterative"
    solutions = {c: solve_vmm(field, c, 25e3, solver) for c in refined.CONTRASTS}
    converging = [c for c, solution in solutions.items() if solution.converged]
    assert 300 < min(converging) < 600

    # The best fit to this target would be at 300 kg/m³.
    target = harmonics.synthesise(solve_vmm(field, 300, 25e3).coefficients, 32) / 1e3
    fitted = refined.Method(EARTH, 25e3, solver).best_contrast(field, target)
    assert fitted == min(converging)


def test_a_reference_is_marked_for_each_use():
    assert refined.reference_notes(None, None) == {}
    apart, together = (
        refined.reference_notes("crust1", "crust2"),
        refined.reference_notes("crust1", "crust1"),
    )
    assert together == {"crust1": f"{apart['crust2']}; {apart['crust1']}"}


def test_the_approximate_moho_is_a_bouguer_plate():
    assert (
        relative(
            moho_km(500, method="approximate"),
            25 - harmonics.synthesise(FIELD, 12) / (1e6 * np.pi * G),
        )
        < 1e-12
    )


def test_the_near_zones_laplacian_has_the_harmonics_as_eigenfunctions():
    field, n = red_field(5, 1, 0), harmonics.degrees(5)
    laplacian = near_zone._laplacian(harmonics.synthesise(field, 180))
    assert relative(laplacian, harmonics.synthesise(-n * (n + 1) * field, 180)) < 2e-3


@pytest.mark.parametrize("tolerance", [1, 1e-2, 1e-4])
def test_the_exact_inversion_is_as_accurate_as_its_tolerance(tolerance):
    truth = red_field(30, 8e3, 1)
    truth[0, 0, 0] = 35e3
    potential = layer_potential(
        [Layer(-truth, -35e3, 500)], 30, mesh=inversion.working_mesh(30)
    )
    assert (
        np.linalg.norm(
            invert_moho(potential, 500, 35e3, tolerance=tolerance).require("exact")
            - truth
        )
        < tolerance
    )


@pytest.mark.parametrize("shape", [(8,), (8, 8), (8, 24)])
def test_a_contrast_that_is_no_global_grid_is_refused(shape):
    with pytest.raises(InputError, match="n x 2n"):
        invert_moho(1e-3 * FIELD, np.full(shape, 500.0), 25e3)


def test_the_mean_of_the_field_lifts_the_moho_by_a_shell_of_that_attraction():
    field, lift = FIELD.copy(), 4e3
    shell_mass = 500 * 4 * np.pi * EARTH.radius**2 * lift
    field[0, 0, 0] = G * shell_mass / EARTH.radius**2
    found = (
        refined.Method(EARTH, 30e3, "approximate", zero_degree=True)
        .solve(field, 500)
        .coefficients
    )
    assert found[0, 0, 0] == pytest.approx(30e3 - lift)
    assert (
        refined.Method(EARTH, 30e3, "approximate")
        .solve(field, 500)
        .coefficients[0, 0, 0]
        == 30e3
    )
