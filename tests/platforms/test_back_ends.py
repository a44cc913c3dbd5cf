import ctypes.util
import os
import subprocess
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import fem
from fem._errors import OutOfMemoryError, SingularMatrixError, SlabfemWarning, SolverLibraryError
from fem._machine import memory_share
from fem._solver import back_ends, mkl, pardiso, superlu
from fem._solver.clock import Clock
from fem._solver.linear import LinearSolver

needs_mkl = pytest.mark.skipif(not pardiso.library(), reason="no MKL")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the layout is that of Linux")


@pytest.fixture(params=[pytest.param("pardiso", marks=needs_mkl), "rslab", "superlu"])
def name(request, monkeypatch):
    monkeypatch.setenv("SLABFEM_SOLVER", request.param)
    return request.param


def lattice(side):
    """The stiffness of a cube of springs that is held at its faces."""
    chain = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csr_array(sparse.kronsum(sparse.kronsum(chain, chain), chain, format="csr"))


def pattern_of(matrix):
    return matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)


def solver_of(matrix, symmetric=False, single=False):
    """A back end and the values that it is to be given."""
    symmetric = symmetric and back_ends.has_cheap_factors()
    kept = sparse.triu(matrix, format="csr") if symmetric else matrix
    return back_ends.new_back_end(pattern_of(kept), symmetric, single), kept.data


@pytest.mark.parametrize(("symmetric", "single"), [(True, False), (False, True), (False, False)])
def test_solutions_agree_with_a_dense_solver(name, symmetric, single):
    random = np.random.default_rng(0)
    matrix = lattice(6)
    if not symmetric:
        matrix.data += random.uniform(-0.3, 0.3, matrix.nnz)
    solver, values = solver_of(matrix, symmetric, single)
    strided = random.normal(size=(matrix.shape[0], 2))[:, 0]
    for scale in (1, 3):  # the second time with the ordering of the first
        assert solver.factorise(scale * values)
        expected = np.linalg.solve(scale * matrix.toarray(), strided)
        assert solver.solve(strided) == pytest.approx(expected, abs=1e-4 if single else 1e-11)


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_singular_matrix_is_reported_and_the_next_one_solved(name, symmetric):
    free_spring = sparse.csr_array([[1.0, -1.0], [-1.0, 1.0]])
    solver, values = solver_of(free_spring, symmetric)
    assert not solver.factorise(values)
    assert solver.factorise(np.where(values > 0, 2.0, values))
    assert solver.solve(np.array([1.0, 1.0])) == pytest.approx([1, 1])


def test_a_load_that_nothing_holds_gives_no_solution(name):
    """The shifted diagonal lets the factorisation of a floating chain pass, so only the residual can tell."""
    chain = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(20, 20), format="csr")
    chain.data[[0, -1]] = 1
    structure = SimpleNamespace(pattern=pattern_of(chain), product=lambda _, vector: chain @ vector)
    structure.separate_plate = structure.partition = lambda: None
    tangent = SimpleNamespace(values=chain.data, row_blocks=None, plate_yields=False)
    solver = LinearSolver(structure, Clock())
    with pytest.raises(SingularMatrixError):
        solver.solve(tangent, np.eye(20)[3], 1e-3)
    stretched = solver.solve(tangent, np.eye(20)[19] - np.eye(20)[0], 1e-9)
    assert stretched[19] - stretched[0] == pytest.approx(19)


def test_factors_that_cannot_fit_are_refused_beforehand(name):
    with memory_share(1000), pytest.raises(OutOfMemoryError, match=r"needs about .* lower mesh\.refinement"):
        solver, values = solver_of(lattice(6))
        solver.factorise(values)


def test_superlu_s_guard_counts_the_entries_of_its_factors():
    matrix = lattice(9)
    solver = superlu.SuperLU(pattern_of(matrix))
    solver.factorise(matrix.data)
    entries = solver._factors.L.nnz + solver._factors.U.nnz - matrix.shape[0]  # both hold the diagonal
    assert superlu.factor_entries(pattern_of(matrix)) == entries


@needs_mkl
@pytest.mark.parametrize("failing_phase", [11, 22, 33])
@pytest.mark.parametrize(("code", "error"), [(-1, SolverLibraryError), (-2, OutOfMemoryError)])
def test_pardiso_s_errors_are_not_taken_for_the_model_s(small, monkeypatch, failing_phase, code, error):
    call = pardiso._Instance.call
    monkeypatch.setenv("SLABFEM_SOLVER", "pardiso")
    monkeypatch.setattr(
        pardiso._Instance,
        "call",
        lambda own, phase, *arrays: code if phase == failing_phase else call(own, phase, *arrays),
    )
    with pytest.raises(error, match="PARDISO"):
        fem.solve(small({"mesh.refinement": 0.3}))


def test_rslab_gives_the_load_of_the_other_solvers(small, monkeypatch):
    model = small({"mesh.refinement": 0.5}, soil=True)
    loads = []
    for name in ("rslab", "pardiso" if pardiso.library() else "superlu"):
        monkeypatch.setenv("SLABFEM_SOLVER", name)
        result = fem.solve(model)
        assert result.summary["solver"]["back_end"] == name
        loads.append(result.ultimate_load)
    assert loads[0] == pytest.approx(loads[1], rel=5e-3)


@pytest.mark.parametrize(
    ("fault", "has_rslab", "chosen", "warning"),
    [
        (mkl.NOT_INSTALLED, True, "rslab", None),
        ("damaged", True, "rslab", "MKL cannot be loaded (damaged)"),
        (mkl.NOT_INSTALLED, False, "superlu", "pip install rslab"),
    ],
)
def test_falling_back_is_announced_unless_it_is_the_rule(monkeypatch, fault, has_rslab, chosen, warning):
    monkeypatch.setattr(mkl, "load", lambda: mkl.Mkl(None, fault))
    if not has_rslab:
        monkeypatch.setitem(sys.modules, "rslab", None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SlabfemWarning)
        assert back_ends._best_installed.__wrapped__() == chosen
    assert [warning in str(entry.message) for entry in caught] == ([True] if warning else [])


def test_a_script_that_asks_for_pardiso_goes_on_without_the_extra(monkeypatch):
    monkeypatch.setattr(mkl, "load", lambda: mkl.Mkl(None, mkl.NOT_INSTALLED))
    monkeypatch.setenv("SLABFEM_SOLVER", "pardiso")
    back_ends._in_place_of_pardiso.cache_clear()
    with pytest.warns(SlabfemWarning, match="pip install mkl"):
        assert back_ends.back_end() == "rslab"


SOLVE_WITH_MKL = """
import sys, numpy as np
from importlib import metadata
if len(sys.argv) > 1:
    sys.prefix = sys.base_prefix = sys.argv[1]
    metadata.files = lambda name: None
from fem._solver import mkl, pardiso
if pardiso.library():
    solver = pardiso.Pardiso((np.array([0, 2, 3], np.int32), np.array([0, 1, 1], np.int32)), symmetric=True)
    print(solver.factorise(np.array([2.0, 1.0, 3.0])), solver.solve(np.array([4.0, 7.0])).round(9))
else:
    print(mkl.load().fault)
"""


def solved_with_mkl(*prefix, **environment):
    command = [sys.executable, "-c", SOLVE_WITH_MKL, *map(str, prefix)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True).stdout


@needs_mkl
def test_pardiso_solves_with_64_bit_integers():
    assert solved_with_mkl(MKL_INTERFACE_LAYER="ILP64") == "True [1. 2.]\n"


@needs_mkl
@on_linux
def test_mkl_is_found_without_pip_s_records_and_behind_links(tmp_path):
    """conda keeps no record that Python reads, and uv can link each file to a folder for its package alone."""
    installed = Path(pardiso.library()._name)
    (tmp_path / "lib").mkdir()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / installed.name).write_bytes(installed.read_bytes())
    (tmp_path / "lib" / installed.name).symlink_to(tmp_path / "elsewhere" / installed.name)
    for file in installed.parent.glob("libmkl_*"):
        if "mkl_rt" not in file.name:
            (tmp_path / "lib" / file.name).symlink_to(file)
    if not ctypes.util.find_library("iomp5"):
        assert "libiomp5" in solved_with_mkl(tmp_path, LD_LIBRARY_PATH="")
    (tmp_path / "lib" / "libiomp5.so").symlink_to(installed.with_name("libiomp5.so"))
    assert solved_with_mkl(tmp_path) == "True [1. 2.]\n"
