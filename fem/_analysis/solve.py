"""From a model to its outcome."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

from threadpoolctl import threadpool_limits

from fem._analysis.adaptive import Analysis, Track
from fem._analysis.cautions import cautions
from fem._analysis.checkpoint import Checkpoints
from fem._analysis.cracking import CrackingAnalysis
from fem._analysis.demands import size_of
from fem._analysis.inputs import analysis_input
from fem._analysis.level import checked_mesh
from fem._analysis.mesh_rules import EVERYWHERE, element_sizes
from fem._analysis.run import Position
from fem._elements.group import Supports
from fem._errors import OutOfMemoryError
from fem._jit import first_compilation_notice
from fem._mesh.build import build_mesh
from fem._mesh.records import Mesh
from fem._mesh.sizes import Sizes
from fem._reading.model import Model
from fem._results.outcome import Outcome
from fem._results.records import MeshSize, Status
from fem._solver.back_ends import back_end
from fem._solver.clock import Clock
from fem._solver.settings import SolverSettings

Progress = Callable[[str], object]
_ONE_AT_A_TIME = threading.RLock()  # numba's fallback thread pool aborts if two threads use it
_ONE_BLAS_THREAD = {"libscipy_openblas": 1, "libopenblas": 1}  # NumPy's only get in the way of numba's and MKL's


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the `outcome` of the steps so far."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self.outcome = outcome


def analyse(
    model: Model,
    *,
    progress: Progress | None = None,
    checkpoints: str | Path | None = None,
    resume: bool = False,
    until_verdict: bool = False,
    on_verdict: Callable[[Outcome], object] | None = None,
) -> Outcome:
    """As `fem.solve`, without a verdict. `on_verdict` gets the outcome at the required factor, if the run goes on."""
    saved = None if checkpoints is None else Checkpoints(Path(checkpoints), model, resume)
    if model.slab._cracks:
        return _analyse_cracking(model, progress, saved, until_verdict)
    analysis = Analysis(analysis_input(model), progress, saved)
    at_verdict = None
    try:
        with _solving(progress):
            analysis.start()
            analysis.advance(to_verdict=True)
            if until_verdict or all(track.has_ended for track in analysis.tracks):
                return _outcome(model, analysis, "max_load")
            at_verdict = _outcome(model, analysis, "interrupted")
            if on_verdict:
                on_verdict(_outcome(model, analysis, "max_load"))
            analysis.advance(to_verdict=False)
    except KeyboardInterrupt:
        if reached := _reached(model, analysis, at_verdict):
            raise Interrupted(reached) from None
        raise
    return _outcome(model, analysis, "max_load")


def _analyse_cracking(
    model: Model, progress: Progress | None, saved: Checkpoints | None, until_verdict: bool
) -> Outcome:
    """Its verdict needs all of its runs, so there is no early one."""
    analysis = CrackingAnalysis(model, progress or (lambda line: None), saved, until_verdict)

    def combined(outcomes: list[Outcome]) -> Outcome:
        statistics = _statistics(analysis.runner.clock, analysis.runner.settings, refinements=0)
        return _governing(model, outcomes, statistics | {"failure": analysis.failure})

    try:
        with _solving(progress):
            return combined(analysis.outcomes())
    except KeyboardInterrupt:
        if reached := analysis.reached():
            raise Interrupted(combined(reached)) from None
        raise


def preview_mesh(model: Model) -> tuple[Mesh, MeshSize]:
    """The mesh that an analysis would start on, and what it would need."""
    given = analysis_input(model)
    mesh = checked_mesh(given, [])
    return mesh, size_of(mesh, len(given.histories))


def model_mesh(model: Model, sizes: Sizes | None = None) -> Mesh:
    """The model's first mesh, however large. `sizes` overrides the rules, for validation."""
    layout = analysis_input(model).layout
    return build_mesh(layout.plan, layout.ground, sizes or element_sizes(layout))


def solve_mesh(model: Model, mesh: Mesh, supports: Supports | None = None) -> Outcome:
    """Solve on exactly this mesh, for validation."""
    analysis = Analysis(analysis_input(model))
    with _solving(None):
        analysis.start_on(mesh, supports)
        analysis.advance(to_verdict=False)
    return _outcome(model, analysis, "max_load")


@contextmanager
def _solving(progress: Progress | None) -> Iterator[None]:
    with _ONE_AT_A_TIME, threadpool_limits(_ONE_BLAS_THREAD), first_compilation_notice(progress or (lambda _: None)):
        try:
            yield
        except MemoryError:
            raise OutOfMemoryError(
                "the analysis ran out of memory; close other programs, lower mesh.refinement, use symmetry edges, or "
                "model a part of the floor"
            ) from None


def _reached(model: Model, analysis: Analysis, at_verdict: Outcome | None) -> Outcome | None:
    """What an interrupted analysis has to show. A run that has gone back for a finer mesh does not lose its verdict."""
    tracks = analysis.tracks
    has_lost_ground = at_verdict and not all(track.has_reached(track.verdict_factor) for track in tracks)
    if analysis.is_changing_mesh or has_lost_ground:
        return at_verdict
    if not any(track.position and track.position.steps for track in tracks):
        return None
    analysis.estimate_interrupted()
    return _outcome(model, analysis, "interrupted")


def _outcome(model: Model, analysis: Analysis, unfinished: Status) -> Outcome:
    """The governing combination's outcome, which holds them all. A run that has not ended gets that status."""
    ends = [_end(track, analysis, unfinished) for track in analysis.tracks]
    outcomes = [_run_outcome(model, analysis, track, end) for track, end in zip(analysis.tracks, ends, strict=True)]
    governing = outcomes.index(min(outcomes, key=_severity))
    of_governing = {"failure": ends[governing].path.failure, "seen_error": analysis.tracks[governing].seen_error}
    refinements = sum(refinement.purpose != EVERYWHERE for refinement in analysis.refinements)
    return _governing(model, outcomes, _statistics(analysis.clock, analysis.settings, refinements) | of_governing)


def _governing(model: Model, outcomes: list[Outcome], statistics: dict[str, Any]) -> Outcome:
    outcomes = [replace(outcome, _statistics=statistics) for outcome in outcomes]
    return replace(
        min(outcomes, key=_severity),
        combinations={outcome.combination: outcome for outcome in outcomes if outcome.combination},
        warnings=(*model.warnings, *(warning for outcome in outcomes for warning in outcome.warnings)),
    )


def _end(track: Track, analysis: Analysis, unfinished: Status) -> Position:
    position = track.position or analysis.level.runs[track.number].start()
    return position if track.has_ended else replace(position, path=replace(position.path, status=unfinished))


def _run_outcome(model: Model, analysis: Analysis, track: Track, end: Position) -> Outcome:
    history = track.history
    prefix = f"{history.combination}: " if history.combination else ""
    stage_name = analysis.level.runs[track.number].stages[end.stage].name
    error = track.error if end.steps else None
    warnings = cautions(analysis.given, end, stage_name, error if track.is_at_limit else None)
    return Outcome(
        model=model,
        status=cast(Status, end.path.status),
        load_factors=end.load_factors,
        steps=end.steps,
        unknowns=analysis.level.structure.size,
        _geometry=analysis.level.geometry,
        _largest_force=history.largest_force,
        combination=history.combination,
        warnings=tuple(prefix + warning for warning in warnings),
        estimated_error=error,
        _has_limit_in_reach=track.has_limit_in_reach,
        _timeline=end.timeline,
    )


def _statistics(clock: Clock, settings: SolverSettings, refinements: int) -> dict[str, Any]:
    return {
        "back_end": back_end(),
        "refinements": refinements,
        **clock.counts,
        "seconds": {phase: round(spent, 3) for phase, spent in clock.seconds.items()},
        "settings": json.loads(json.dumps(asdict(settings))),  # as they will read back from a file
    }


def _severity(outcome: Outcome) -> tuple[int, float]:
    """Orders combinations: the unfinished ones first, then by their least reserve, then by deflection."""
    deflection = outcome.steps[-1].deflection if outcome.steps else 0.0
    rank = {"not_converged": 0, "interrupted": 1}.get(outcome.status, 2)
    return rank, outcome._reserve - 1e-9 * deflection
