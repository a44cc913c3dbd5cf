"""Typed failures, the recorded settings, checkpoints and the names in VTU files."""

import re
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

import fem
from docs import figures
from fem import _files
from fem._analysis import inputs
from fem._errors import OutOfMemoryError, SingularMatrixError, SlabfemWarning, SolverLibraryError
from fem._machine import memory_share
from fem._materials.plastic_section import JohansenSection
from fem._output import vtk
from fem._solver import settings
from fem._solver.linear import LinearSolver
from tests.solver.helpers import interrupt, read_vtu, resume

STORED = Path(__file__).parent / "stored"
QUICK = {"mesh.refinement": 0.3, "analysis.max_load_factor": 1.5}


def failing_with(error):
    def solve(*arguments):
        raise error

    return solve


def test_the_settings_in_use_are_recorded(small, monkeypatch):
    usual = fem.solve(small(QUICK))
    monkeypatch.setattr(settings, "DEFAULT", settings.SolverSettings(tolerance=1e-7))
    tight = fem.solve(small(QUICK))
    assert usual.summary["solver"]["failure"] is None
    assert usual.summary["solver"]["settings"].keys() == asdict(settings.DEFAULT).keys()
    assert tight.summary["solver"]["settings"]["tolerance"] == 1e-7
    assert tight.steps[-1].out_of_balance < 1e-7 < usual.steps[-1].out_of_balance


@pytest.mark.parametrize(
    ("changed", "failure"),
    [
        ({"max_iterations": 0, "max_cutbacks": 0}, "no_equilibrium"),
        ({"max_steps": 2}, "step_limit"),
        ({"reaction_tolerance": -1}, "reactions"),
    ],
)
def test_the_cause_of_a_failure_to_converge_is_recorded(small, monkeypatch, changed, failure):
    monkeypatch.setattr(settings, "DEFAULT", settings.SolverSettings(**changed))
    result = fem.solve(small(QUICK))
    assert (result.status, result.ultimate_load) == ("not_converged", None)
    assert result.summary["solver"]["failure"] == failure


def test_a_predictor_tolerance_that_rounding_exceeds_does_not_stop_the_run(small, monkeypatch):
    usual = fem.solve(small(QUICK))
    monkeypatch.setattr(settings, "DEFAULT", settings.SolverSettings(predictor_tolerance=1e-30))
    assert fem.solve(small(QUICK)).service.deflection == pytest.approx(usual.service.deflection, rel=1e-3)


def test_a_singular_matrix_is_named(small, monkeypatch):
    monkeypatch.setattr(LinearSolver, "solve", failing_with(SingularMatrixError()))
    result = fem.solve(small(QUICK))
    assert (result.status, result.summary["solver"]["failure"]) == ("not_converged", "singular")
    assert "singular" in result.warnings[-1]


@pytest.mark.parametrize(
    ("raised", "seen"),
    [(MemoryError, OutOfMemoryError), (OutOfMemoryError, OutOfMemoryError), (SolverLibraryError, SolverLibraryError)],
)
def test_failures_of_the_machine_are_no_failure_to_converge(small, monkeypatch, raised, seen):
    monkeypatch.setattr(LinearSolver, "solve", failing_with(raised()))
    with pytest.raises(seen):
        fem.solve(small(QUICK))


def test_the_memory_guard_knows_this_process_s_limit(small):
    with memory_share(2**28), pytest.raises(fem.InputError, match=r"of memory, and this run may use 0\.2 GB"):
        fem.solve(small(QUICK))


@pytest.mark.parametrize("locked", ["refinements.npz", "run0.npz", "run0-step1.npz"])
def test_a_locked_checkpoint_only_warns(small, tmp_path, monkeypatch, locked):
    replace = Path.replace

    def replace_unless_locked(source, target):
        if target.name == locked:
            raise PermissionError(13, "in use")
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace_unless_locked)
        patch.setattr(_files, "_PAUSES", ())
        with pytest.warns(SlabfemWarning, match="goes on") as caught:
            result = fem.solve(small(QUICK), checkpoints=tmp_path)
    assert (result.status, len(caught)) == ("max_load", 1)
    resumed = fem.solve(small(QUICK), checkpoints=tmp_path, resume=True)  # from whatever was written
    assert resumed.curve["deflection_mm"] == pytest.approx(result.curve["deflection_mm"], rel=1e-3)


def test_a_saved_state_that_a_corrected_law_cannot_carry_is_solved_again(small, tmp_path, monkeypatch):
    interrupt(small(QUICK), tmp_path, at="load factor 1,")
    weaker = JohansenSection(0.2, 3e7, 0.2, (10, 10, 10, 10))
    monkeypatch.setattr(inputs, "_shell_section", lambda *_: weaker)
    with pytest.warns(SlabfemWarning, match="starts afresh"):
        result = fem.solve(small(QUICK), checkpoints=tmp_path, resume=True)
    assert result.service.largest_moment == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "at"), [("curling", "load factor 1,"), ("undrained", "load factor 0.5,"), ("undrained", "consolidation")]
)
def test_checkpoints_of_both_formats_resume_to_the_same_state(tmp_path, name, at):
    """The stored ones were written by release 0.1.0, which `interrupt` stopped at the same line."""
    model = fem.load(STORED / f"{name}.toml")
    if at != "consolidation" and name == "undrained":
        model = model.with_values({"stages.2.drainage": "undrained"})
    expected = fem.solve(model).steps[-1].fields
    interrupt(model, tmp_path / "new", at)
    shutil.copytree(STORED / f"{name}-{at[:4]}", tmp_path / "old")
    for folder in ("new", "old"):
        fields = resume(model, tmp_path / folder, at).steps[-1].fields
        for field, values in expected.items():
            noise = 0.03 if field == "slab.membrane_force" else 1e-9  # kN/m; friction is only iterated to the tolerance
            assert abs(fields[field] - values).max() <= 0.01 * abs(values).max() + noise, (folder, field)


def test_vtu_components_have_names_and_steps_have_principal_moments(small, tmp_path):
    result = fem.solve(small(QUICK | {"joints": [{"line": [[1, 0], [1, 3]]}]}, soil=True))
    vtk.write_state(result, tmp_path)
    names = {}
    for file in ("slab", "soil", "joints"):
        grid = read_vtu(tmp_path / f"{file}.vtu")
        for data in (grid.GetPointData(), grid.GetCellData()):
            for array in map(data.GetArray, range(data.GetNumberOfArrays())):
                components = range(array.GetNumberOfComponents())
                names[file, array.GetName()] = [array.GetComponentName(index) for index in components]
    assert all(None not in components for components in names.values() if len(components) > 1)
    assert names["slab", "moment"] == ["xx", "yy", "xy"]
    assert names["slab", "shear"] == names["joints", "displacement"] == ["x", "y", "z"]
    assert names["soil", "stress"] == ["xx", "yy", "zz", "xy", "yz", "xz"]
    assert {("joints", "joint_shear"), ("joints", "joint"), ("slab", "section"), ("slab", "yielded")} <= names.keys()

    fields = result.steps[-1].fields
    smaller, larger = np.linalg.eigvalsh(fields["slab.moment"][:, [[0, 2], [2, 1]]]).T
    assert fields["slab.moment_max"] == pytest.approx(larger, abs=1e-4)
    assert fields["slab.moment_min"] == pytest.approx(smaller, abs=1e-4)
    in_file = read_vtu(tmp_path / "slab.vtu").GetPointData().GetArray("moment_max")
    assert np.array_equal(vtk_to_numpy(in_file), fields["slab.moment_max"])


def test_the_manual_s_figures_can_be_drawn(tmp_path):
    figures.draw_all(tmp_path)
    in_manual = re.findall(r"\(images/(\S+)\)", Path(figures.__file__).with_name("theory.md").read_text("utf-8"))
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(in_manual)
