"""Equilibrium iteration for one load step.

A point of the load path is one vector: the unknowns, with the load factor λ appended.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem._arrays import Floats
from fem._elements.state import History, Loading, Stage
from fem._solver.clock import Clock
from fem._solver.linear import LinearSolver
from fem._solver.restraint import HingeDamping, Restraint
from fem._solver.settings import SolverSettings
from fem._solver.structure import State, Structure


class NotConvergedError(Exception):
    """The iteration found no equilibrium. The stepper answers with a shorter step, so no user sees this error."""


@dataclass(frozen=True)
class Equilibrium:
    state: State
    factor: float
    iterations: int
    out_of_balance: float

    @property
    def point(self) -> Floats:
        return np.append(self.state.solution, self.factor)


def force_scale(stage: Stage, loading: Loading) -> float:
    """The norm of the applied forces, by which a residual is divided to give the error."""
    return max(float(np.linalg.norm(loading.applied)), float(np.linalg.norm(stage.base.applied)), 1e-12)


class Newton:
    """Newton's method with a line search."""

    def __init__(self, structure: Structure, linear: LinearSolver, settings: SolverSettings, clock: Clock) -> None:
        self.structure = structure
        self.settings = settings
        self.clock = clock
        self.linear = linear

    def equilibrate(
        self, guess: Floats, history: History, stage: Stage, work_allowance: float = math.inf
    ) -> Equilibrium:
        """Iterate from the point `guess`. Raises NotConvergedError or SingularMatrixError if that fails.

        λ is held for as long as the rising forces do less than `work_allowance` of further work. From then on the
        work is held and λ is found.
        """
        settings = self.settings
        rising_forces = stage.pattern.forces

        def state_along(start: Floats, step: Floats, length: float) -> State:
            return self._evaluate(start + length * step, history, stage)

        point = guess
        state = self._evaluate(guess, history, stage)
        holds_work = work_allowance == 0
        restraint = Restraint(settings)
        hinges = HingeDamping(self.structure, state, settings)
        best: Equilibrium | None = None  # within the loose tolerance
        for iteration in range(settings.max_iterations + 1):
            loading = stage.loading_at(point[-1])
            scale = force_scale(stage, loading)
            residual = float(np.linalg.norm(state.residual))
            error = residual / scale
            best = self._better(best, Equilibrium(state, float(point[-1]), iteration, error), loading, scale)
            if best and self._is_good_enough(best, iteration, state, scale):
                return replace(best, iterations=iteration)
            if iteration == settings.max_iterations or not error < settings.diverged_error:
                break

            self.clock.counts["iterations"] += 1
            with self.clock("assembling"):
                tangent = self.structure.tangent(hinges.applied(state), restraint.damping(error))
            tolerance = settings.linear_tolerance * residual
            if self.linear.works_in_parts:
                tolerance = max(
                    tolerance, min(settings.linear_floor_in_parts * settings.tolerance * scale, residual / 2)
                )
            step = self.linear.solve(tangent, state.residual, tolerance, rising_forces if holds_work else None)
            if not holds_work and rising_forces @ (point + step - guess)[:-1] > work_allowance:
                holds_work = True
                step = self.linear.solve(tangent, state.residual, tolerance, rising_forces)

            state_at = partial(state_along, point, step)
            after_full_step = state_at(1.0)
            hinges.learn(state, after_full_step)
            length, state = self._line_search(state_at, step, state, after_full_step)
            if iteration > 0:  # the error of the guess says nothing about the iteration
                length, state = restraint.shortened(state_at, length, state, residual)
            point = point + length * step
        raise NotConvergedError

    def _evaluate(self, point: Floats, history: History, stage: Stage) -> State:
        with self.clock("stresses"):
            return self.structure.evaluate(point[:-1], history, stage.loading_at(point[-1]))

    def _better(
        self, best: Equilibrium | None, trial: Equilibrium, loading: Loading, scale: float
    ) -> Equilibrium | None:
        error_to_beat = best.out_of_balance if best else self.settings.loose_tolerance
        is_closer = trial.out_of_balance <= error_to_beat
        return trial if is_closer and self._resultants_vanish(trial.state, max(loading.magnitude, scale)) else best

    def _resultants_vanish(self, state: State, load: float) -> bool:
        largest = max(abs(state.residual[body].sum()) for body in self.structure.bodies)
        return bool(largest <= self.settings.resultant_tolerance * load)

    def _is_good_enough(self, best: Equilibrium, iteration: int, latest: State, scale: float) -> bool:
        settings = self.settings
        if best.out_of_balance <= settings.tolerance or iteration >= settings.loose_after_iterations:
            return True
        contact_error = float(np.linalg.norm(latest.residual[self.structure.multipliers])) / scale
        return contact_error > settings.loose_after_contact_relapse * best.out_of_balance

    def _line_search(
        self, state_at: Callable[[float], State], step: Floats, start: State, end: State
    ) -> tuple[float, State]:
        """Shorten the step until the out-of-balance forces do little work on it, by the method of false position.

        Multipliers are forces and not displacements: they do no work themselves, and enter with their full step.
        """
        structure = self.structure
        movement = step[:-1].copy()
        movement[structure.multipliers] = 0
        work_of_multipliers = 0.0
        if structure.has_loose_contact:
            work_of_multipliers = structure.product(structure.elastic, movement) @ (step[:-1] - movement)

        def work_at(length: float, state: State) -> float:
            return float(movement @ state.residual - (1 - length) * work_of_multipliers)

        first_work = work_at(0.0, start)
        allowed_work = self.settings.line_search_tolerance * first_work
        length = 1.0
        state = end
        short, work_at_short = 0.0, first_work
        long, work_at_long = 1.0, work_at(1.0, state)
        if first_work <= 0 or work_at_long > -allowed_work:
            return length, state
        margin = self.settings.line_search_margin
        for _ in range(self.settings.max_line_searches):
            root = work_at_short / (work_at_short - work_at_long)
            length = short + (long - short) * min(max(root, margin), 1 - margin)
            state = state_at(length)
            work = work_at(length, state)
            if abs(work) <= allowed_work:
                break
            if work > 0:
                short, work_at_short = length, work
            else:
                long, work_at_long = length, work
        return length, state
