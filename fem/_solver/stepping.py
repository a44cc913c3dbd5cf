"""Automatic load steps through one stage, with cutback and the location of events.

Steps are measured in the work of the rising forces, which keeps growing when the load no longer can. That is how
collapse, a plateau of converged states, is told from a failure to converge.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fem._arrays import Floats
from fem._elements.state import History, Snapshot, Stage
from fem._errors import SingularMatrixError
from fem._solver.newton import Equilibrium, Newton, NotConvergedError
from fem._solver.settings import SolverSettings

Failure = Literal["singular", "no_equilibrium", "step_limit", "reactions"]
"""Why a path ended as "not_converged": the matrix was singular, the iteration failed, the steps or the attempts at
one step ran out, or the reactions did not match the loads."""
Gauges = dict[str, float]
"""By event, a measure that reaches 1 there."""

_AIMING_PASSES = 4
_LEAST_SHARE = 1e-3  # keeps a step, and the work measured over it, above zero


@dataclass(frozen=True)
class Path:
    """All that the next step needs, and so all that a checkpoint holds of a stage."""

    point: Floats
    """The unknowns, with the load factor appended."""
    history: History
    direction: Floats | None = None
    """Of `point`, per unit of work."""
    step: float = 0.0
    """The work planned for the next step."""
    trace: tuple[tuple[float, float], ...] = ((0.0, 0.0),)
    """The work and the load factor of each state so far."""
    events: dict[str, float] = field(default_factory=dict)
    """The load factor of each event so far."""
    status: str | None = None
    """Once the path has ended: "max_load", "collapse", "not_converged" or the name of the final event."""
    failure: Failure | None = None

    @property
    def solution(self) -> Floats:
        return self.point[:-1]

    @property
    def factor(self) -> float:
        return float(self.point[-1])

    @property
    def work(self) -> float:
        return self.trace[-1][0]

    def failed(self, failure: Failure) -> "Path":
        return replace(self, status="not_converged", failure=failure)


@dataclass(frozen=True)
class Stepper:
    newton: Newton
    stage: Stage
    stops: Sequence[float]
    """Load factors to pass through exactly, ascending; the last one ends the stage."""
    first_step: float
    """As a load factor."""
    watched_events: Sequence[str]
    final_events: tuple[str, ...]
    """The events that end the path."""
    settled: Floats
    """The solution from which the gauges measure displacements."""

    def follow(self, path: Path) -> Iterator[tuple[Path, Equilibrium | None]]:
        """Yield each converged state. The last path has a status, and comes alone if it is "not_converged"."""
        while path.status is None:
            path, found = self._advance(path)
            yield path, found

    @property
    def _settings(self) -> SolverSettings:
        return self.newton.settings

    def _advance(self, path: Path) -> tuple[Path, Equilibrium | None]:
        """Try steps until one converges, and passes no stop and no event by more than the tolerance."""
        settings = self._settings
        if len(path.trace) >= settings.max_steps:
            return path.failed("step_limit"), None
        stop = next(stop for stop in self.stops if stop > path.factor)
        try:
            direction, planned = self._first_step(path) if path.direction is None else (path.direction, path.step)
        except SingularMatrixError:
            return path.failed("singular"), None
        awaited = [event for event in self.watched_events if event not in path.events]
        before = self._gauges(path.point, path, awaited)
        overshoot: Floats | None = None  # a converged point beyond a stop or an event
        reach = math.inf  # the step must end short of the latest such point
        cutbacks = 0
        for _ in range(settings.max_attempts):
            length, guess, work_allowance = self._predict(path, direction, min(planned, reach), stop, before)
            try:
                found = self.newton.equilibrate(guess, path.history, self.stage, work_allowance)
            except (NotConvergedError, SingularMatrixError) as error:
                cutbacks += 1
                if cutbacks > settings.max_cutbacks:
                    return path.failed("singular" if isinstance(error, SingularMatrixError) else "no_equilibrium"), None
                planned = length / settings.cutback
                overshoot = None
                continue

            work = max(self._work(found.point - path.point), _LEAST_SHARE * length)
            after = self._gauges(found.point, path, awaited)
            events = crossings(path.factor, found.factor, before, after)
            is_tiny = work < settings.smallest_step * path.work
            if found.factor <= stop and (is_tiny or self._are_located(events, found.factor, after)):
                return self._accepted(path, found, work, planned, events, overshoot), found

            if overshoot is None:
                overshoot = found.point
            if any(after[event] > settings.far_past_event for event in events if event not in self.final_events):
                reach = work / 2
            else:
                direction = (found.point - path.point) / work
                reach = (1 - _LEAST_SHARE) * work
        return path.failed("step_limit"), None

    def _predict(
        self, path: Path, direction: Floats, planned: float, stop: float, before: Gauges
    ) -> tuple[float, Floats, float]:
        """The step's length, the point to iterate from, and the work that the iteration may add at a fixed load."""
        to_stop = (stop - path.factor) / direction[-1] if direction[-1] > 0 else math.inf
        length = to_stop if to_stop < self._settings.stretch_to_stop * planned else planned
        length = self._aimed_at_events(path, direction, length, before)
        guess = path.point + length * direction
        work_allowance = 0.0
        if length == to_stop:
            guess[-1] = stop
            work_allowance = max(length, planned) / 2
        return length, guess, work_allowance if self._controls_work else math.inf

    def _accepted(
        self,
        path: Path,
        found: Equilibrium,
        work: float,
        planned: float,
        new_events: dict[str, float],
        overshoot: Floats | None,
    ) -> Path:
        settings = self._settings
        point = found.point
        total_work = path.work + work
        direction = (point - path.point) / work
        step = self._next_step(planned, work, found.iterations, total_work)
        work_to_overshoot = 0.0 if overshoot is None else self._work(overshoot - point)
        if new_events and overshoot is not None and work_to_overshoot > settings.useful_overshoot * work:
            direction = (overshoot - point) / work_to_overshoot
            step = max(work_to_overshoot, step / settings.cutback)
        elif path.direction is not None and self._keeps_direction(path, work, found.iterations):
            direction = path.direction
        trace = (*path.trace, (total_work, found.factor))
        events = path.events | new_events
        history = found.state.history_after(path.history)
        return Path(point, history, direction, step, trace, events, self._status(trace, events))

    def _keeps_direction(self, path: Path, work: float, iterations: int) -> bool:
        """A short step shows no direction. But a poor one, as after a change of mesh, keeps all steps short."""
        settings = self._settings
        short_work = settings.short_step * path.step
        count = 1 if iterations >= settings.iterations_when_stuck else settings.short_steps_when_stuck
        earlier_steps = np.diff([total for total, _ in path.trace[-count - 1 :]])
        is_stuck = len(earlier_steps) == count and bool((earlier_steps < short_work).all())
        return work < short_work and not is_stuck

    @cached_property
    def _controls_work(self) -> bool:
        """Imposed strains and draining water cannot cause collapse, and their work is no measure of progress."""
        pattern = self.stage.pattern
        return np.array_equal(pattern.forces, pattern.applied) and bool(pattern.forces.any())

    def _work(self, change: Floats) -> float:
        """Over a change of the point. Where work is no measure, the change of the load factor stands in."""
        return float(self.stage.pattern.forces @ change[:-1] if self._controls_work else change[-1])

    def _first_step(self, path: Path) -> tuple[Floats, float]:
        """Its direction and its length."""
        structure = self.newton.structure
        settings = self._settings
        forces = self.stage.pattern.forces
        state = structure.evaluate(path.solution, path.history, self.stage.base)
        tangent = structure.tangent(state, settings.predictor_damping)
        force = float(np.linalg.norm(forces))
        linear = self.newton.linear
        tolerance = settings.predictor_tolerance
        if linear.works_in_parts:
            can_heave = any(points.material.can_heave for points in structure.points.values())
            tolerance = settings.predictor_tolerance_with_heave if can_heave else settings.predictor_tolerance_in_parts
        try:
            per_factor = linear.solve(tangent, forces, tolerance * force)
        except SingularMatrixError:  # under a very stiff slab, rounding alone exceeds that tolerance
            per_factor = linear.solve(tangent, forces, settings.linear_tolerance * force)
        per_factor[-1] = 1.0
        work_per_factor = abs(self._work(per_factor)) or 1.0
        length = math.inf if structure.is_linear else work_per_factor * self.first_step
        return per_factor / work_per_factor, length

    def _gauges(self, point: Floats, path: Path, events: Collection[str]) -> Gauges:
        trial = Snapshot(point[:-1], path.history, self.stage, float(point[-1]), self.settled)
        return self.newton.structure.gauges(trial, events)

    def _aimed_at_events(self, path: Path, direction: Floats, length: float, before: Gauges) -> float:
        """Shorten the step so that, as extrapolated, it ends half a tolerance past the next event."""
        for _ in range(_AIMING_PASSES):
            share = 1.0  # of the step, like the other lengths below
            factor_so_far = path.factor / max(length * direction[-1], 1e-300)
            for event, gauge in self._gauges(path.point + length * direction, path, before).items():
                if gauge > max(before[event], 1):
                    gauge_rise = gauge - before[event]
                    at_event = (1 - before[event]) / gauge_rise
                    factor_tolerance = self._settings.event_tolerance * (factor_so_far + at_event)
                    gauge_tolerance = self._settings.gauge_tolerance / gauge_rise
                    share = min(share, at_event + min(factor_tolerance, gauge_tolerance) / 2)
            if share == 1:
                break
            length *= max(share, _LEAST_SHARE)
        return length

    def _are_located(self, events: dict[str, float], end: float, after: Gauges) -> bool:
        """Gauges are convex, so an event lies between its interpolated load factor and that at the step's `end`."""
        are_close = all(abs(end - factor) <= self._settings.event_tolerance * end for factor in events.values())
        final_gauge = max((after.get(event, 0.0) for event in self.final_events), default=0.0)
        return are_close and final_gauge <= 1 + self._settings.gauge_tolerance

    def _next_step(self, planned: float, taken: float, iterations: int, total_work: float) -> float:
        settings = self._settings
        structure = self.newton.structure
        if structure.is_linear:
            return math.inf
        growths = (growth for most, growth in settings.growth_by_iterations if iterations <= most)
        growth = next(growths, settings.growth_when_laborious)
        is_loose = structure.has_loose_contact
        creeping_step = settings.creeping_step_with_loose_contact if is_loose else settings.creeping_step
        if planned < creeping_step * total_work:
            growth = max(growth, settings.growth_when_creeping)
        step = growth * taken
        if growth >= 1:
            step = max(step, planned)  # a step that an event or a stop cut short does not hold back the next
        largest = settings.largest_step * total_work if iterations > 1 else total_work
        return min(step, largest)

    def _status(self, trace: Sequence[tuple[float, float]], events: dict[str, float]) -> str | None:
        works, factors = np.array(trace).T
        for event in self.final_events:
            if event in events:
                return event
        if factors[-1] >= self.stops[-1]:
            return "max_load"
        return "collapse" if self._has_collapsed(works, factors) else None

    def _has_collapsed(self, works: Floats, factors: Floats) -> bool:
        earlier_factor = np.interp(works[-1] / self._settings.plateau_work, works, factors)
        return bool(factors[-1] <= (1 + self._settings.plateau_rise) * earlier_factor)


def crossings(start: float, end: float, before: Gauges, after: Gauges) -> dict[str, float]:
    """The interpolated load factors of the events that a step from `start` to `end` has passed."""
    factors = {}
    for event, gauge in after.items():
        if gauge >= 1:
            share = max(1 - before[event], 0) / max(gauge - before[event], 1e-12)
            factors[event] = start + share * (end - start)
    return factors
