"""Slab and soil factorised apart, against the factors of the whole."""

import numpy as np
import pytest

import fem
from fem._analysis.discretise import discretise
from fem._analysis.inputs import analysis_input
from fem._analysis.solve import model_mesh
from fem._solver.clock import Clock
from fem._solver.linear import LinearSolver
from fem._solver.settings import SolverSettings
from fem._solver.structure import Structure, blocks_times

AT_A_FREE_CORNER = {
    "slab.edges": "free",
    "slab.outline": [[0, 0], [5, 0], [5, 4], [0, 4]],
    "loads": [{"at": [0.3, 0.4], "force": 150, "plate": [0.15, 0.15]}],
    "joints": [{"line": [[3, 0], [3, 4]]}],
    "mesh.refinement": 0.4,
    "mesh.tolerance": 0.5,
}


@pytest.fixture(scope="module")
def model(small):
    return small(AT_A_FREE_CORNER, soil=True)


@pytest.fixture(scope="module")
def yielding(model):
    """The equations after an elastic step, in which the slab, the soil and the contact all overshoot."""
    system = discretise(analysis_input(model), model_mesh(model))
    structure = system.structure
    loading = system.weight.plus(system.loading(dict.fromkeys(system.loadings, 1.0)))
    history = structure.initial_history()
    at_rest = structure.evaluate(np.zeros(structure.size), history, loading)
    tolerance = 0.01 * np.linalg.norm(at_rest.residual)
    step = LinearSolver(structure, Clock()).solve(structure.tangent(at_rest), at_rest.residual, tolerance)
    state = structure.evaluate(step[:-1], history, loading)
    assert all(state.responses[name].inelastic.any() for name in ("slab/0", "soil/0", "contact"))
    return structure, structure.tangent(state, damping=1e-3), state.residual, loading.forces


def left_over(structure, tangent, right, solution, border=0.0):
    product = blocks_times(tangent.row_blocks, structure.product(tangent.values, solution[:-1]))
    return right - product + solution[-1] * border


@pytest.mark.parametrize("holds_work", [False, True])
def test_the_parts_solve_the_equations_of_the_whole(yielding, holds_work):
    structure, tangent, right, forces = yielding
    clock = Clock()
    tolerance = 1e-3 * np.linalg.norm(right)
    solution = LinearSolver(structure, clock).solve(tangent, right, tolerance, forces if holds_work else None)
    residual = left_over(structure, tangent, right, solution, forces)
    assert clock.counts["factorisations"] == 0
    assert clock.counts["solves"] < 25
    assert np.linalg.norm(residual) < 1.1 * tolerance
    assert abs(residual[structure.partition().soil_verticals].sum()) < 1e-3 * tolerance
    assert (forces @ solution[:-1] if holds_work else solution[-1]) == pytest.approx(0, abs=1e-9)


def test_the_whole_is_factorised_if_the_parts_fail(yielding):
    structure, tangent, right, _ = yielding
    clock = Clock()
    tolerance = 1e-6 * np.linalg.norm(right)
    solution = LinearSolver(structure, clock, SolverSettings(max_iterations_in_parts=1)).solve(
        tangent, right, tolerance
    )
    assert clock.counts["factorisations"] > 0
    assert np.linalg.norm(left_over(structure, tangent, right, solution)) <= tolerance


def test_a_run_in_parts_gives_the_figures_of_the_whole(model, monkeypatch):
    in_parts = fem.solve(model)
    monkeypatch.setattr(Structure, "partition", lambda _: None)
    whole = fem.solve(model)
    assert "factorisations" not in in_parts._statistics
    assert "factorisations_in_parts" not in whole._statistics
    assert in_parts.ultimate_load == pytest.approx(whole.ultimate_load, rel=5e-3)
    assert in_parts.load_factors.first_yield_top == pytest.approx(whole.load_factors.first_yield_top, rel=5e-3)
    assert in_parts.equilibrium_error < 1e-4
