"""Equilibrium iteration for one load step."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem._arrays import Floats, Ints
from fem._solver.clock import Clock
from fem._solver.linear import LinearSolver
from fem._solver.restraint import Restraint
from fem._solver.structure import History, Loading, State, Structure

_TOLERANCE = 2e-3
"""Of the residual's norm, relative to that of the applied nodal forces. It moves a load level by about 0.1 %."""
_STALLED_TOLERANCE, _STALLED_AFTER, _RELAPSE = 1e-2, 10, 5
"""Without dilatancy, sand at the surface has no unique state, and a few nodes there never come to rest. So the
looser tolerance holds after so many iterations, or once loose sand heaves into the slab and multiplies the error."""
_MOST_ITERATIONS = 30
_FORCING = 0.05  # each linear solve reduces the residual this far
_RESULTANT_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Equilibrium:
    state: State
    factor: float
    iterations: int
    out_of_balance: float

    @property
    def point(self) -> Floats:
        """The unknowns, with the load factor appended."""
        return np.append(self.state.solution, self.factor)


class Newton:
    """Newton's method with a line search, for the loading `base` + λ `pattern`."""

    def __init__(self, structure: Structure, vertical: list[Ints], linear: LinearSolver, clock: Clock) -> None:
        """`vertical` lists the vertical unknowns of each body, whose residuals must also vanish in sum."""
        self.structure, self.linear, self.clock = structure, linear, clock
        self._vertical = vertical

    def equilibrate(
        self, guess: Floats, history: History, base: Loading, pattern: Loading, work_allowance: float = math.inf
    ) -> Equilibrium | None:
        """Iterate from `guess`, the unknowns with λ appended.

        λ is held for as long as the pattern's forces do less than `work_allowance` of further work. From then on
        the work is held and λ is found.
        """

        def evaluate(at: Floats) -> State:
            with self.clock("stresses"):
                return self.structure.evaluate(at[:-1], history, base.plus(pattern, at[-1]))

        def along(start: Floats, step: Floats, length: float) -> State:
            return evaluate(start + length * step)

        point, state = guess, evaluate(guess)
        border = None if work_allowance else pattern.forces
        restraint = Restraint()
        fair: Equilibrium | None = None  # the best state within the looser tolerance
        for iteration in range(_MOST_ITERATIONS + 1):
            loading = base.plus(pattern, point[-1])
            scale = max(float(np.linalg.norm(loading.applied)), float(np.linalg.norm(base.applied)), 1e-12)
            error = float(np.linalg.norm(state.residual)) / scale
            resultant = max(abs(state.residual[dofs].sum()) for dofs in self._vertical) / max(loading.magnitude, scale)
            if error <= (fair.out_of_balance if fair else _STALLED_TOLERANCE) and resultant <= _RESULTANT_TOLERANCE:
                fair = Equilibrium(state, float(point[-1]), iteration, error)
            if fair and (
                fair.out_of_balance <= _TOLERANCE
                or iteration >= _STALLED_AFTER
                or self._contact_error(state) > _RELAPSE * fair.out_of_balance * scale
            ):
                return replace(fair, iterations=iteration)
            if iteration == _MOST_ITERATIONS or not error < 1e6:
                break
            self.clock.counts["iterations"] += 1
            with self.clock("assembling"):
                tangent = self.structure.tangent(state, restraint.damping(error))
            tolerance = _FORCING * error * scale
            step = self.linear.solve(tangent, state.residual, tolerance, border)
            if step is not None and border is None and pattern.forces @ (point + step - guess)[:-1] > work_allowance:
                border = pattern.forces
                step = self.linear.solve(tangent, state.residual, tolerance, border)
            if step is None:
                break
            state_at = partial(along, point, step)
            length, state = self._line_search(state_at, step, state)
            if iteration:  # the error of the guess says nothing about the iteration
                length, state = restraint.shortened(state_at, length, state, error * scale)
            point = point + length * step
        return None

    def _contact_error(self, state: State) -> float:
        interface = self.structure.frictional_interface
        return float(np.linalg.norm(state.residual[interface.first_dof :])) if interface else 0.0

    def _line_search(self, state_at: Callable[[float], State], step: Floats, start: State) -> tuple[float, State]:
        """Shorten the step until the out-of-balance forces do little work on it.

        Tractions are multipliers, not displacements: they do no work, and enter with their full step.
        """
        interface, moving, traction_work = self.structure.frictional_interface, step[:-1].copy(), 0.0
        if interface:
            moving[interface.first_dof :] = 0
            traction_work = self.structure.product(self.structure.elastic, moving) @ (step[:-1] - moving)

        def slope(length: float, state: State) -> float:
            return float(moving @ state.residual - (1 - length) * traction_work)

        first = slope(0.0, start)
        length, state = 1.0, state_at(1.0)
        low, high, low_slope, high_slope = 0.0, 1.0, first, slope(1.0, state)
        if first <= 0 or high_slope > -first / 2:
            return length, state
        for _ in range(8):
            length = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.2), 0.8)
            state = state_at(length)
            found = slope(length, state)
            if abs(found) <= first / 2:
                break
            if found > 0:
                low, low_slope = length, found
            else:
                high, high_slope = length, found
        return length, state
