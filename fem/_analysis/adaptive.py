"""Taking all combinations to their goals, on a mesh that is refined on the way.

Every combination first goes to the load factor that decides the verdict, and only then on to its limit. When a review
asks for a finer mesh, the run goes back to the last step that the coarse mesh has not spoilt, and on from there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain

from fem._analysis.checkpoint import Checkpoints
from fem._analysis.estimate import Estimate
from fem._analysis.inputs import AnalysisInput, LoadHistory
from fem._analysis.level import Level, checked_mesh
from fem._analysis.mesh_rules import Refinement
from fem._analysis.nearness import LEAST_MARGIN, is_limit_in_reach
from fem._analysis.progress import Forecast
from fem._analysis.review import Decision, Review
from fem._analysis.run import Position
from fem._analysis.transfer import Places, can_transfer, transferred
from fem._elements.group import Supports
from fem._elements.slab import CRACK_LIMIT
from fem._errors import SlabfemError
from fem._mesh.records import Mesh
from fem._results.remap import StepMap
from fem._solver import settings
from fem._solver.clock import Clock

Progress = Callable[[str], object]
_KEPT_STATES = 8
_TRANSFERS_TRIED = 2


@dataclass(frozen=True)
class _Kept:
    """A state that a run may go back to, on the mesh that it was found on."""

    position: Position
    """Without its steps."""
    step_count: int
    places: Places


@dataclass
class Track:
    """How far one combination has come."""

    number: int
    history: LoadHistory
    position: Position | None = None
    """Its steps are always on the present mesh, and its state only if it `is_current`."""
    is_current: bool = False
    has_ended: bool = False
    error: float | None = None
    """As stated at the latest review."""
    seen_error: float | None = None
    """The part of it that the mesh shows, without any allowance."""
    is_at_limit: bool = False
    """Whether that review found it at or near a limit."""
    has_limit_in_reach: bool = False
    """Whether a limit may lie within that error."""
    has_verdict: bool = False
    """Whether it has once passed its review at the verdict's load factor."""
    kept: list[_Kept] = field(default_factory=list)

    @property
    def verdict_factor(self) -> float:
        return min(max(self.history.required_factor, 1.0), self.history.stops[-1])

    def has_reached(self, factor: float) -> bool:
        steps = self.position.steps if self.position else ()
        return self.has_ended or (bool(steps) and steps[-1].load_factor >= factor)

    @property
    def is_in_doubt(self) -> bool:
        """Whether it has to go beyond the required factor, as its error could hide a limit below that."""
        clear_factor = self.history.required_factor * (1 + max(self.error or 0.0, LEAST_MARGIN))
        return self.has_limit_in_reach and not self.has_reached(clear_factor)


class Analysis:
    def __init__(self, given: AnalysisInput, progress: Progress | None = None, saved: Checkpoints | None = None):
        self.given = given
        self.settings = settings.DEFAULT
        self.clock = Clock()
        self.tracks = [Track(number, history) for number, history in enumerate(given.histories)]
        self.refinements: list[Refinement] = saved.refinements(given.layout) if saved else []
        self.level: Level
        self.is_changing_mesh = True
        """True until the tracks hold only states that have passed their review, with steps on the present mesh."""
        self._tell = progress or (lambda line: None)
        self._saved = saved
        self._may_refine = True

    def start(self) -> None:
        self._tell("meshing")
        with self.clock("meshing"):
            mesh = checked_mesh(self.given, self.refinements)
        self._set_up(mesh)
        for track, run in zip(self.tracks, self.level.runs, strict=True):
            if self._saved and (resumed := self._saved.load(track.number, run)):
                track.position = resumed
                track.is_current = True
                track.has_verdict = any(step.load_factor >= track.verdict_factor for step in resumed.steps[:-1])

    def start_on(self, mesh: Mesh, supports: Supports | None) -> None:
        """On exactly this mesh."""
        self._may_refine = False
        self._set_up(mesh, supports)

    def advance(self, to_verdict: bool) -> None:
        """Each combination to the load factor of the verdict, or else to its end."""
        for track in self.tracks:
            goal = track.verdict_factor if to_verdict else math.inf
            if not track.has_ended:
                while decision := self._follow(track, goal):
                    self._refine(track, decision)

    def _set_up(self, mesh: Mesh, supports: Supports | None = None) -> None:
        with self.clock("setting up"):
            self.level = Level(self.given, mesh, supports, self.settings, self.clock)
        if self._saved:
            self._saved.use(mesh, self.refinements)
        self._tell(f"{self.level.structure.size:,} unknowns")

    def _follow(self, track: Track, goal: float) -> Decision | None:
        """Go on until the `goal` or the end, or until a review asks for a finer mesh."""
        run = self.level.runs[track.number]
        prefix = f"{track.history.combination}: " if track.history.combination else ""
        goal_name = "the end" if math.isinf(goal) else "the verdict"
        forecast = Forecast(min(goal, track.history.stops[-1]), goal_name, self.given.slab.crack_width_limit)
        start = self._starting_position(track)
        is_told = track.position is start and bool(track.kept)
        for position in chain([start], run.positions(start)):
            status = position.path.status
            is_last_stage = position.stage == len(run.stages) - 1
            has_ended = status is not None and (is_last_stage or status != "max_load")
            if decision := self._review(track, position, has_ended):
                self.is_changing_mesh = True
                track.position = position
                return decision
            track.position = position
            track.is_current = True
            track.has_ended = has_ended
            self.is_changing_mesh = False
            if (
                position.path.direction is not None
                and status != "not_converged"
                and not (is_told and position is start)
            ):
                self._keep(track, position)
                stage = f"{run.stages[position.stage].name}, {position.path.factor:.0%}"
                self._tell(prefix + (forecast.line(position.steps) if position.steps else stage))
            if track.has_reached(goal) and not track.is_in_doubt:
                break
        return None

    def _review(self, track: Track, position: Position, has_ended: bool) -> Decision | None:
        steps = position.steps
        if not steps:
            return None
        level = self.level
        status = position.path.status
        is_at_limit = status in (CRACK_LIMIT, "collapse") or level.estimator.is_near_limit(steps[-1])
        is_at_verdict = not track.has_verdict and (has_ended or steps[-1].load_factor >= track.verdict_factor)
        is_resumed = track.has_verdict and track.error is None
        if not (is_at_limit or is_at_verdict or has_ended or is_resumed or track.is_in_doubt):
            return None
        with self.clock("estimating"):
            estimate = level.estimate(track.number, position)
            review = Review(
                self.given.layout, level.geometry, level.estimator, self.refinements, track.number, steps, estimate
            )
            decision = None
            if self._may_refine and is_at_limit and status != "not_converged":
                decision = review.at_limit(track.history.required_factor, track.has_verdict, has_ended)
            if self._may_refine and is_at_verdict and status != "not_converged":
                decision = decision or review.at_verdict()
        self._note_error(track, position, estimate)
        track.is_at_limit = is_at_limit
        track.has_verdict |= is_at_verdict and decision is None
        return decision

    def estimate_interrupted(self) -> None:
        """Bring the errors up to date where the runs were stopped between two reviews."""
        for track in self.tracks:
            if track.is_current and track.position and track.position.steps:
                self._note_error(track, track.position, self.level.estimate(track.number, track.position))

    def _note_error(self, track: Track, position: Position, estimate: Estimate) -> None:
        run = self.level.runs[track.number]
        track.seen_error = estimate.error
        track.error = error = estimate.stated_error
        track.has_limit_in_reach = is_limit_in_reach(self.given, run, self.level.estimator, position, error)

    def _keep(self, track: Track, position: Position) -> None:
        if self._saved:
            with self.clock("checkpoints"):
                self._saved.save(track.number, position)
        if position.steps and self._may_refine:
            earlier = [kept for kept in track.kept if kept.step_count < len(position.steps)]
            latest = _Kept(replace(position, steps=()), len(position.steps), self.level.places)
            track.kept = [] if track.has_ended else [*_thinned(earlier), latest]

    def _refine(self, track: Track, decision: Decision) -> None:
        self._tell("refining the mesh where it governs")
        try:
            with self.clock("meshing"):
                mesh = checked_mesh(self.given, [*self.refinements, decision.refinement])
        except SlabfemError as error:  # the present mesh still gives an answer, and states its error
            self._tell(f"keeping the mesh ({error})")
            self._may_refine = False
            return
        self.refinements.append(decision.refinement)
        track.kept = [kept for kept in track.kept if kept.step_count <= decision.sound_steps]
        assert track.position
        track.position = replace(track.position, steps=track.position.steps[: decision.sound_steps])
        old_geometry = self.level.geometry
        del self.level  # its factors would double the peak of memory
        self._set_up(mesh)
        with self.clock("transferring"):
            for other in self.tracks:
                other.is_current = False
            with_steps = [other for other in self.tracks if other.position and other.position.steps]
            if with_steps:
                move = StepMap(old_geometry, self.level.geometry)
                for other in with_steps:
                    assert other.position
                    other.position = replace(other.position, steps=tuple(map(move, other.position.steps)))

    def _starting_position(self, track: Track) -> Position:
        """On the present mesh: the latest state that can be carried over to it, or else the unloaded floor."""
        run = self.level.runs[track.number]
        if track.position and track.is_current:
            return track.position
        if track.position and can_transfer(run.structure, run.stages[-1]):
            for kept in track.kept[::-1][:_TRANSFERS_TRIED]:
                if track.position.steps[kept.step_count - 1].elastic and not track.has_verdict:
                    break  # these steps cost no more than a transfer
                with self.clock("transferring"):
                    moved = transferred(kept.position, kept.places, run.structure, run.stages[-1])
                if position := run.rebalanced(moved):
                    self.clock.counts["transfers"] += 1
                    return replace(position, steps=track.position.steps[: kept.step_count])
        track.kept = []
        return run.start()


def _thinned(kept: list[_Kept]) -> list[_Kept]:
    """With room for one more. The state to go is the one that lies closest behind another."""
    if len(kept) < _KEPT_STATES:
        return kept
    works = [entry.position.path.work for entry in kept]
    closest = min(range(1, len(kept)), key=lambda index: works[index] / works[index - 1])
    return kept[: closest - 1] + kept[closest:]
