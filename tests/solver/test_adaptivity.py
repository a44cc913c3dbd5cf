"""Refinement by error, the transfer of states, floors that start coarse, and runs that stop early."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import fem
from fem._analysis import adaptive, mesh_rules, progress
from fem._analysis.inputs import analysis_input
from fem._analysis.level import Level
from fem._analysis.sinking import sources_against_sinking
from fem._analysis.solve import Interrupted, model_mesh
from fem._analysis.transfer import can_transfer, transferred
from fem._cli import analysis as command
from fem._cli.main import app
from fem._results.remap import StepMap
from fem._results.storage import save_result
from fem._solver.clock import Clock
from fem._solver.settings import DEFAULT
from validation import piles, strip_footings

JOINT = {"joints": [{"line": [[1.5, 0], [1.5, 3]]}]}
REFINING = {"mesh.refinement": 0.4, "mesh.tolerance": 0.005, "loads.0.force": 60, "analysis.max_load_factor": 10}


def level_of(model):
    return Level(analysis_input(model), model_mesh(model), None, DEFAULT, Clock())


def position_at(level, factor):
    run = level.runs[0]
    return next(p for p in run.positions(run.start()) if p.steps and p.steps[-1].load_factor >= factor)


def stopping_at(words, after=""):
    """A progress function that is interrupted at the first line with `words`, once it has seen `after`."""
    lines = []

    def show(line):
        if words in line and any(after in earlier for earlier in lines):
            raise KeyboardInterrupt
        lines.append(line)

    return show


@pytest.fixture(scope="module")
def refined(small):
    return fem.solve(small(REFINING))


@pytest.mark.parametrize("soil", [False, True])
def test_a_transferred_state_is_that_of_the_finer_mesh(small, soil):
    coarse, fine = (level_of(small(JOINT | {"mesh.refinement": size}, soil=soil)) for size in (0.4, 0.55))
    position = position_at(coarse, 1.5)
    run = fine.runs[0]
    assert can_transfer(fine.structure, run.stages[-1])
    moved = transferred(position, coarse.places, fine.structure, run.stages[-1])
    events = dict.fromkeys(fine.structure.events, 0.0)
    balanced = run.rebalanced(replace(moved, path=replace(moved.path, events=events)))
    direct = position_at(fine, 1.5)
    slab = fine.structure.groups[0]
    deflections = [slab.deflection.values(p.path.solution - p.settled).min() for p in (balanced, direct)]
    assert deflections[0] == pytest.approx(deflections[1], rel=0.03)
    assert run.rebalanced(replace(moved, path=replace(moved.path, events={}))) is None  # it has passed first yield

    same = transferred(position, coarse.places, coarse.structure, coarse.runs[0].stages[-1])
    assert same.path.point == pytest.approx(position.path.point * (same.path.point != 0), abs=1e-10)
    for name, state in position.path.history.items():
        assert same.path.history[name].variables == pytest.approx(state.variables), name


def test_moved_fields_keep_their_side_of_a_joint_and_their_peaks(small):
    coarse, fine = (level_of(small(JOINT | {"mesh.refinement": size}, soil=True)) for size in (0.3, 0.45))

    def known_fields(geometry):
        is_east = np.zeros(len(geometry.slab_points))
        is_east[geometry.slab_cells] = geometry.slab_points[geometry.slab_cells, 0].mean(axis=1, keepdims=True) > 1.5
        return {
            "slab.slope": geometry.slab_points @ [1.0, 2.0] + 10 * is_east,
            "soil.displacement": geometry.soil_points * [1.0, 2.0, 3.0],
            "joint.shear": geometry.slab_points[geometry.joint_cells, 1],
        }

    step = position_at(coarse, 0.5).steps[-1]
    moved = StepMap(coarse.geometry, fine.geometry)(replace(step, fields=step.fields | known_fields(coarse.geometry)))
    for name, values in known_fields(fine.geometry).items():
        assert moved.fields[name] == pytest.approx(values, abs=1e-6), name
    assert moved.fields["slab.moment_min"].min() <= step.fields["slab.moment_min"].min()
    assert moved.fields["slab.moment_max"].max() >= step.fields["slab.moment_max"].max()


def test_going_on_from_a_transferred_state_equals_starting_again(small, refined, monkeypatch):
    monkeypatch.setattr(adaptive, "can_transfer", lambda *_: False)
    again = fem.solve(small(REFINING))
    assert refined.summary["solver"]["transfers"] > 0
    assert "transfers" not in again.summary["solver"]
    assert refined.ultimate_load == pytest.approx(again.ultimate_load, rel=0.01)
    assert (np.diff(refined.curve["load_factor"]) > 0).all()


def test_the_estimate_is_stored(refined, tmp_path):
    save_result(refined, tmp_path)
    assert 0 < refined.estimated_error < 0.1
    assert refined.summary["estimated_error"] == refined.estimated_error
    assert fem.open_result(tmp_path).estimated_error == refined.estimated_error


def test_the_steps_of_all_combinations_share_the_last_mesh(small):
    combinations = [
        {"name": "use", "factors": {"live": 1}, "service": True},
        {"name": "light", "factors": {"live": 0.1}},
        {"name": "heavy", "factors": {"live": 1.5}},
    ]
    result = fem.solve(small(REFINING | {"combinations": combinations}))
    assert result.summary["solver"]["refinements"] > 0
    for run in result.combinations.values():
        for step in run.steps:
            assert step.fields["slab.displacement"].shape == (len(result.slab_points), 3)
            assert abs(step.fields["slab.displacement"][:, 2]).max() == pytest.approx(step.deflection, rel=1e-5)


def test_a_run_resumes_on_its_refined_mesh(small, refined, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        fem.solve(refined.model, checkpoints=tmp_path, progress=stopping_at("load factor", after="refining"))
    lines = []
    resumed = fem.solve(refined.model, checkpoints=tmp_path, resume=True, progress=lines.append)
    assert lines[2].startswith("load factor")
    assert resumed.ultimate_load == pytest.approx(refined.ultimate_load, rel=0.01)


@pytest.fixture(scope="module")
def unrefined(small):
    return fem.solve(small({"mesh.refinement": 0.4, "mesh.tolerance": 0.5}))


@pytest.mark.parametrize("until_verdict", [False, True])
def test_a_margin_within_the_error_is_undetermined(unrefined, until_verdict):
    required = 0.985 * unrefined.load_factors.ultimate
    early = []
    model = unrefined.model.with_values({"analysis.required_factor": required})
    barely = fem.solve(model, until_verdict=until_verdict, on_verdict=early.append)
    assert (unrefined.fe_verdict, unrefined.warnings) == ("pass", ())
    assert barely.load_factors.ultimate > required
    assert (barely.fe_verdict, early) == ("undetermined", [])
    assert barely.verdict != "pass"
    assert any("lower mesh.tolerance" in entry.remedy for entry in barely._assessment.open_entries)


def test_a_run_that_may_not_go_beyond_its_error_is_undetermined(unrefined, tmp_path):
    required = 0.985 * unrefined.load_factors.ultimate
    stopped = fem.solve(
        unrefined.model.with_values({"analysis": {"required_factor": required, "max_load_factor": required}})
    )
    save_result(stopped, tmp_path)
    for result in (stopped, fem.open_result(tmp_path)):
        assert (result.status, result.fe_verdict) == ("max_load", "undetermined")
        assert "Raise analysis.max_load_factor" in result.checks[0].note


@pytest.mark.parametrize("margin", [0.3, 0.6, 0.9, 1.1, 1.5])
def test_the_early_verdict_is_the_final_one(unrefined, margin):
    required = unrefined.load_factors.ultimate / (1 + margin * unrefined.estimated_error)
    result = fem.solve(unrefined.model.with_values({"analysis.required_factor": required}), until_verdict=True)
    assert result.fe_verdict == ("pass" if margin > 1 else "undetermined")


def test_a_plain_top_that_cracks_within_the_error_is_undetermined(small):
    bars = {"bottom_x": 30, "bottom_y": 30, "top_x": 0, "top_y": 0}
    zone = {"outline": [[0, 0], [3, 0], [3, 3], [0, 3]], "reinforcement": bars}
    model = small(
        {"mesh.refinement": 0.4, "slab.fibre_concrete": None, "slab.zones": [zone], "analysis.max_load_factor": 10}
    )
    top_cracks = fem.solve(model).load_factors.first_yield_top
    barely = fem.solve(model.with_values({"analysis.required_factor": 0.995 * top_cracks}), until_verdict=True)
    assert barely.fe_verdict == "undetermined"


def test_sizing_passes_over_a_thickness_that_is_undetermined(unrefined):
    required = 0.985 * unrefined.load_factors.ultimate
    found = fem.size(unrefined.model.with_values({"analysis.required_factor": required}))
    assert found.value > unrefined.model.slab.thickness
    assert found.result.verdict == "pass"


def test_a_floor_that_starts_coarse_gives_the_figures_of_the_full_rules(small, monkeypatch):
    random = np.random.default_rng(1)
    places = [(0.3 + 1.3 * column, 0.9 + 1.1 * row) for column in range(5) for row in range(3)]
    loads = [{"at": at, "force": round(random.uniform(15, 45)), "plate": [0.15, 0.15]} for at in places]
    floor = {"slab.outline": [[0, 0], [6.5, 0], [6.5, 4], [0, 4]], "slab.edges": "free", "loads": loads}
    model = small(floor | {"joints": [{"line": [[3.2, 0], [3.2, 4]]}], "analysis.max_load_factor": 1})
    coarse = fem.solve(model)
    monkeypatch.setattr(mesh_rules, "_MOST_FEET_IN_DETAIL", 100)
    full = fem.solve(model)

    def figures(result):
        state = result.service
        moments = state.fields["slab.moment_min"].min(), state.fields["slab.moment_max"].max()
        return [state.deflection, *moments, *state.joint_shear, result.load_factors.first_yield_bottom or 0]

    assert coarse.unknowns < full.unknowns
    assert figures(coarse) == pytest.approx(figures(full), rel=0.02)


def test_the_verdict_comes_first(small):
    model = small({"mesh.refinement": 0.4, "loads.0.force": 50})
    early = []
    whole = fem.solve(model, on_verdict=early.append)
    stopped = fem.solve(model, until_verdict=True)
    assert [result.steps[-1].load_factor for result in (*early, stopped)] == [1.5, 1.5]
    assert whole.steps[-1].load_factor > 3
    assert early[0].verdict == stopped.verdict == whole.verdict == "pass"
    assert fem.check_mesh(stopped).mesh_check["status"] == "max_load"
    assert fem.solve(model.with_values({"loads.0.force": 300}), until_verdict=True).fe_verdict == "fail"


@pytest.mark.parametrize(("at", "verdict"), [("load factor 1,", "undetermined"), ("load factor 1.5,", "pass")])
def test_an_interrupted_run_passes_only_beyond_the_required_factor(small, at, verdict):
    with pytest.raises(Interrupted) as caught:
        fem.solve(small({"mesh.refinement": 0.4, "loads.0.force": 50}), progress=stopping_at(at))
    result = fem.Result._of(caught.value.outcome)
    assert (result.status, result.ultimate_load, result.fe_verdict) == ("interrupted", None, verdict)
    assert result.estimated_error > 0


def test_ctrl_c_leaves_a_report_and_the_flag_stops_at_the_verdict(small, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "loaded", lambda _: small({"mesh.refinement": 0.3, "loads.0.force": 50}))
    (tmp_path / "floor.toml").touch()
    arguments = ["run", str(tmp_path / "floor.toml"), "--out", str(tmp_path)]

    def summary():
        return json.loads((tmp_path / "summary.json").read_bytes())

    with monkeypatch.context() as patch:
        patch.setattr(command, "_print_early_verdict", _interrupt)
        assert CliRunner().invoke(app, arguments).exit_code == 130
    assert (summary()["status"], summary()["verdict"]) == ("interrupted", "pass")
    assert "interrupted" in (tmp_path / "report.html").read_text("utf-8")
    assert CliRunner().invoke(app, [*arguments, "--resume", "--until-verdict"]).exit_code == 0
    assert (summary()["status"], summary()["last_load_factor"]) == ("max_load", 1.5)


def _interrupt(_):
    raise KeyboardInterrupt


def test_the_time_left_follows_the_pace(refined, monkeypatch):
    times = iter([0, 30, 60])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(times))
    steps = [replace(refined.steps[0], load_factor=factor) for factor in (0, 0.2, 0.4, 0.6)]
    forecast = progress.Forecast(1.0, "the verdict", None)
    lines = [forecast.line(steps[:count]) for count in (2, 3, 4)]
    assert "about" not in lines[0]
    assert lines[2].endswith("about 60 s to the verdict")


def test_a_tiny_step_gives_no_forecast(refined, monkeypatch):
    times = iter([0, 60])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(times))
    steps = [replace(refined.steps[0], load_factor=factor) for factor in (0, 0.35, 0.353)]
    forecast = progress.Forecast(1.2, "the verdict", None)
    assert all("about" not in forecast.line(steps[:count]) for count in (2, 3))


@pytest.mark.parametrize("iterations_when_stuck", [DEFAULT.iterations_when_stuck, 99])
def test_a_poor_direction_does_not_keep_the_steps_short(small, iterations_when_stuck):
    """The direction from another mesh is rough, and foretells a yielding top that cuts each step short."""
    model = small({"mesh.refinement": 0.7})
    settings = replace(DEFAULT, iterations_when_stuck=iterations_when_stuck, max_steps=40)
    (run,) = Level(analysis_input(model), model_mesh(model), None, settings, Clock()).runs
    usual = list(run.positions(run.start()))
    start = next(position for position in usual if position.path.factor == 1.5)
    is_unloaded = run.stages[-1].pattern.forces == 0  # so the direction does the same work
    noise = np.random.default_rng(0).normal(size=len(is_unloaded)) * is_unloaded
    rough = start.path.direction * np.append(1 + noise, 1)
    *_, end = run.positions(replace(start, path=replace(start.path, direction=rough)))
    assert len(end.steps) <= len(usual[-1].steps) + 8
    assert end.load_factors.ultimate == pytest.approx(usual[-1].load_factors.ultimate, rel=0.005)


def test_a_fan_that_sinks_into_coarse_soil_refines_it_under_all_like_feet(small):
    rack = {"type": "rack", "at": [1.35, 1.6], "force": 65, "plate": [0.12, 0.12], "bays": 3, "bay_width": 2.7}
    rack |= {"frame_depth": 1.1, "back_to_back": 0.25}
    floor = {"slab.outline": [[0, 0], [10.8, 0], [10.8, 5.65], [0, 5.65]], "loads": [rack]}
    model = small(floor, soil=True)
    level, layout = level_of(model), analysis_input(model).layout
    *_, end = level.runs[0].positions(level.runs[0].start())
    last, service = end.steps[-1], next(step for step in end.steps if step.load_factor == 1)
    place = level.geometry.slab_points[[last.fields["slab.crack_width"].argmax()]]
    (source,) = sources_against_sinking(layout, level.geometry, last, place)
    assert sorted(source.points[:, 1]) == pytest.approx(4 * [2.7] + 4 * [2.95])  # the feet that stand back to back
    assert not sources_against_sinking(layout, level.geometry, service, place)


@pytest.mark.parametrize(
    ("footing", "tolerance"),
    [(strip_footings.ON_CLAY, 0.03), (strip_footings.ON_FRICTIONAL_CLAY, 0.03), (strip_footings.ROUGH_ON_SAND, 0.5)],
)
def test_a_strip_loaded_just_beyond_its_exact_capacity_does_not_pass(footing, tolerance):
    exact = strip_footings.EXACT_FACTOR
    result = fem.solve(
        footing.model().with_values({"mesh.tolerance": tolerance, "analysis.required_factor": 1.001 * exact})
    )
    true_error = result.load_factors.ultimate / exact - 1
    assert 0 < true_error < result.estimated_error < 3 * true_error
    assert result.fe_verdict == "undetermined"


@pytest.mark.parametrize(("roughness", "max_load_factor"), [(0, 3), (0, 1.012), (0.6, 3)])
def test_a_wide_thin_slab_loaded_just_beyond_prandtls_capacity_does_not_pass(roughness, max_load_factor):
    """It settles most in the middle, and the soil fails at its edge."""
    slab = {"outline": [[0, 0], [15, 0], [15, 3], [0, 3]], "edges": ["symmetry", "free", "symmetry", "symmetry"]}
    slab |= {"thickness": 0.2, "concrete": "C30/37", "unit_weight": 0}
    clay = {"thickness": 30, "youngs_modulus": 1e4, "cohesion": 20, "friction_angle": 0, "unit_weight": 0}
    overload = 1.001
    model = {
        "slab": slab,
        "ground": {"friction_coefficient": roughness, "layers": [clay]},
        "loads": [{"type": "area", "pressure": overload * (2 + np.pi) * clay["cohesion"]}],
        "mesh": {"tolerance": 0.5},
        "analysis": {"required_factor": 1, "max_load_factor": max_load_factor},
    }
    result = fem.solve(fem.Model.from_dict(model))
    true_error = overload * result.steps[-1].load_factor - 1
    assert 0.01 < true_error < result.estimated_error < 0.1
    assert result.fe_verdict == "undetermined"


@pytest.mark.parametrize(("span", "width"), [(4, 2), (10, 2), (6, 3)])
def test_a_piled_panel_loaded_just_beyond_its_fold_does_not_pass(span, width):
    """It deflects most at midspan, and a yield line runs over the piles too."""
    overload = 1.001
    pressure = overload * piles.fold_over_even_pressure(span)
    model = piles.panel_model(span, width).with_values({"loads.0.pressure": pressure, "analysis.required_factor": 1})
    result = fem.solve(model)
    true_error = overload * result.load_factors.ultimate - 1
    assert 0.01 < true_error < result.estimated_error < 2 * true_error
    assert result.fe_verdict == "undetermined"


def test_the_cracks_of_a_piled_panel_that_folds_cover_its_error():
    fibres = {"residual_strengths": [3000, 3000, 2800, 2500], "crack_width_limit": 4e-4}
    keys = piles.panel_model(4, 2).to_dict()
    keys["slab"] = {key: keys["slab"][key] for key in ("outline", "edges", "thickness", "unit_weight")}
    keys["slab"] |= {"concrete": "C30/37", "fibre_concrete": fibres}
    model = fem.Model.from_dict(keys)
    usual, fine = fem.solve(model), fem.solve(model.with_values({"mesh.refinement": 3}))
    assert usual.status == "crack_limit"
    assert 0.01 < usual.load_factors.ultimate / fine.load_factors.ultimate - 1 < usual.estimated_error < 0.04
