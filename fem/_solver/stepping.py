"""Automatic load steps along one ramp, with cutback and the location of events.

Steps are measured in the work of the rising forces, which keeps growing when the load no longer can. That is how
collapse, a plateau of converged states, is told from a failure to converge.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fem._arrays import Floats
from fem._solver.newton import Equilibrium, Newton
from fem._solver.structure import History, Loading

Gauges = Callable[[Floats, History, Loading, Sequence[str]], dict[str, float]]
"""The named measures of a trial solution, each of which reaches 1 at its event."""

FINAL_EVENT = "crack_limit"
_EVENT_TOLERANCE = 0.004  # of the load factor
_GAUGE_TOLERANCE = 0.03
_FAR_PAST_YIELD = 1.1
_LARGEST_STEP = 0.5  # of the work so far
_CREEPING_STEP, _CREEPING_STEP_ON_LOOSE_CONTACT = 0.02, 0.1
"""Of the work so far: shorter steps always grow. Soil that heaves against the slab takes as many iterations however
short the step, while a plate with many yield lines gains from short ones."""
_SMALLEST_STEP = 1e-4
_SHORT_STEP = 0.05  # of the planned one; the direction of such a step is mostly iteration error
_MOST_ATTEMPTS = 40
_MOST_CUTBACKS = 6
_MOST_STEPS = 400
_PLATEAU_GROWTH, _PLATEAU_RISE = 1.5, 0.01


@dataclass(frozen=True)
class Path:
    """All that the next step needs, and so all that a checkpoint holds of a ramp."""

    point: Floats
    """The unknowns, with the load factor appended."""
    history: History
    direction: Floats | None = None
    """Of `point`, per unit of work."""
    step: float = 0.0
    trace: tuple[tuple[float, float], ...] = ((0.0, 0.0),)
    """Work and load factor of each state."""
    events: dict[str, float] = field(default_factory=dict)
    status: str | None = None

    @property
    def factor(self) -> float:
        return float(self.point[-1])


@dataclass(frozen=True)
class Stepper:
    newton: Newton
    base: Loading
    pattern: Loading
    stops: Sequence[float]
    """Load factors to pass through exactly, ascending; the last one ends the ramp."""
    gauges: Gauges
    watched: Sequence[str]
    first_step: float
    """As a load factor."""

    def follow(self, path: Path) -> Iterator[tuple[Path, Equilibrium | None]]:
        """Yield each converged state. The last path has a status, and comes alone if it is "not_converged"."""
        while path.status is None:
            path, found = self._advance(path)
            yield path, found

    def _advance(self, path: Path) -> tuple[Path, Equilibrium | None]:
        stop = next(stop for stop in self.stops if stop > path.factor)
        direction, nominal = (path.direction, path.step) if path.direction is not None else self._first_step(path)
        before = self._read(path.point, path, [name for name in self.watched if name not in path.events])
        overshoot: Floats | None = None  # a converged state beyond a stop or an event
        cutbacks, reach = 0, math.inf
        for _ in range(_MOST_ATTEMPTS if len(path.trace) < _MOST_STEPS else 0):
            length, found = self._attempt(path, direction, min(nominal, reach), stop, before)
            if found is None:
                cutbacks, nominal, overshoot = cutbacks + 1, length / 3, None
                if cutbacks > _MOST_CUTBACKS:
                    break
                continue
            work = max(self._work(found.point - path.point), 1e-3 * length)
            after = self._read(found.point, path, list(before))
            events = _crossings(path.factor, found.factor, before, after)
            is_tiny = work < _SMALLEST_STEP * path.trace[-1][0]
            if found.factor <= stop and (is_tiny or _are_located(events, found.factor, after)):
                return self._accepted(path, found, work, nominal, events, overshoot), found
            overshoot = found.point if overshoot is None else overshoot
            if any(after[name] > _FAR_PAST_YIELD for name in events if name != FINAL_EVENT):
                reach = work / 2  # past a new yield line, interpolating would creep up on it
            else:
                direction, reach = (found.point - path.point) / work, 0.999 * work
        return replace(path, status="not_converged"), None

    def _attempt(
        self, path: Path, direction: Floats, nominal: float, stop: float, before: dict[str, float]
    ) -> tuple[float, Equilibrium | None]:
        to_stop = (stop - path.factor) / direction[-1] if direction[-1] > 0 else math.inf
        length = to_stop if to_stop < 1.25 * nominal else nominal
        length = self._aimed_at_events(path, direction, length, before)
        guess, allowance = path.point + length * direction, 0.0
        if length == to_stop:
            guess[-1], allowance = stop, max(length, nominal) / 2
        allowance = allowance if self._controls_work else math.inf
        found = self.newton.equilibrate(guess, path.history, self.base, self.pattern, allowance)
        return length, found

    def _accepted(
        self,
        path: Path,
        found: Equilibrium,
        work: float,
        nominal: float,
        events: dict[str, float],
        overshoot: Floats | None,
    ) -> Path:
        point, trace = found.point, (*path.trace, (path.trace[-1][0] + work, found.factor))
        direction, step = (point - path.point) / work, self._next_step(nominal, work, found.iterations, trace[-1][0])
        if events and overshoot is not None and (remaining := self._work(overshoot - point)) > 0.2 * work:
            direction, step = (overshoot - point) / remaining, max(remaining, step / 3)  # the best guess there is
        elif work < _SHORT_STEP * path.step and path.direction is not None:
            direction = path.direction
        events, history = path.events | events, self.newton.structure.history_after(found.state)
        return Path(point, history, direction, step, trace, events, self._status(trace, events))

    @cached_property
    def _controls_work(self) -> bool:
        """Imposed strains and draining water cannot cause collapse, and their work is no measure of progress."""
        return np.array_equal(self.pattern.forces, self.pattern.applied) and bool(self.pattern.forces.any())

    def _work(self, change: Floats) -> float:
        return float(self.pattern.forces @ change[:-1] if self._controls_work else change[-1])

    def _first_step(self, path: Path) -> tuple[Floats, float]:
        structure, forces = self.newton.structure, self.pattern.forces
        tangent = structure.tangent(structure.evaluate(path.point[:-1], path.history, self.base), damping=0.01)
        direction = self.newton.linear.solve(tangent, forces, 1e-6 * float(np.linalg.norm(forces)))
        direction = np.zeros(len(path.point)) if direction is None else direction
        direction[-1] = 1.0
        work = abs(self._work(direction)) or 1.0
        return direction / work, math.inf if structure.is_linear else work * self.first_step

    def _read(self, point: Floats, path: Path, names: Sequence[str]) -> dict[str, float]:
        return self.gauges(point[:-1], path.history, self.base.plus(self.pattern, point[-1]), names)

    def _aimed_at_events(self, path: Path, direction: Floats, length: float, before: dict[str, float]) -> float:
        """Shorten the step so that, as extrapolated, it ends just past the next event."""
        for _ in range(4):
            share = 1.0
            for name, value in self._read(path.point + length * direction, path, list(before)).items():
                if value > max(before[name], 1):
                    at_event, per_gauge = (1 - before[name]) / (value - before[name]), 1 / (value - before[name])
                    per_factor = at_event + path.factor / max(length * direction[-1], 1e-300)
                    share = min(share, at_event + min(_EVENT_TOLERANCE * per_factor, _GAUGE_TOLERANCE * per_gauge) / 2)
            if share == 1:
                break
            length *= max(share, 1e-3)
        return length

    def _next_step(self, nominal: float, taken: float, iterations: int, total: float) -> float:
        if self.newton.structure.is_linear:
            return math.inf
        growth = 2.0 if iterations <= 5 else 1.4 if iterations <= 9 else 1.0 if iterations <= 16 else 0.6
        creeping = _CREEPING_STEP_ON_LOOSE_CONTACT if self.newton.structure.frictional_interface else _CREEPING_STEP
        if nominal < creeping * total:
            growth = max(growth, 1.4)
        return min(
            max(growth * taken, nominal if growth >= 1 else 0.0), _LARGEST_STEP * total if iterations > 1 else total
        )

    def _status(self, trace: Sequence[tuple[float, float]], events: dict[str, float]) -> str | None:
        work, factors = np.array(trace).T
        if FINAL_EVENT in events:
            return FINAL_EVENT
        if factors[-1] >= self.stops[-1]:
            return "max_load"
        if factors[-1] <= (1 + _PLATEAU_RISE) * np.interp(work[-1] / _PLATEAU_GROWTH, work, factors):
            return "collapse"
        return None


def _crossings(start: float, end: float, before: dict[str, float], after: dict[str, float]) -> dict[str, float]:
    """The interpolated load factors of the events that a step has passed."""
    return {
        name: start + (end - start) * max(1 - before[name], 0) / max(value - before[name], 1e-12)
        for name, value in after.items()
        if value >= 1
    }


def _are_located(events: dict[str, float], end: float, after: dict[str, float]) -> bool:
    """Gauges are convex, so an event lies between its interpolated factor and the step's end."""
    close = all(abs(end - factor) <= _EVENT_TOLERANCE * end for factor in events.values())
    return close and after.get(FINAL_EVENT, 0.0) <= 1 + _GAUGE_TOLERANCE
