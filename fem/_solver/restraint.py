"""Holding Newton's method back where the line search cannot.

The line search judges a step by its work, which means little with friction, opening contact and non-associated flow.
Sand without confinement then heaves without bound, or the contact opens and closes in a cycle.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem._solver.settings import SolverSettings
from fem._solver.structure import State, Structure


class Restraint:
    """For the iterations of one load step."""

    def __init__(self, settings: SolverSettings) -> None:
        self._settings = settings
        self._least_residual = math.inf
        self._iterations_without_progress = 0
        self._added_damping = 0.0

    def damping(self, error: float) -> float:
        return min(self._settings.damping_per_error * error + self._added_damping, self._settings.max_damping)

    def shortened(
        self, state_at: Callable[[float], State], length: float, state: State, residual_before: float
    ) -> tuple[float, State]:
        """The step's `length` and `state`, cut back if the norm of the residual has risen too far."""
        settings = self._settings
        self._note_progress(residual_before)
        self._added_damping /= 2
        cuts = []  # each is the rise that is allowed, and the divisor of the length if it is exceeded
        if np.linalg.norm(state.residual) > settings.surge * residual_before:
            self._added_damping = max(settings.damping_growth * self._added_damping, settings.damping_after_surge)
            cuts += 4 * [(settings.allowed_rise_after_surge, 4)]
        if self._has_stalled:
            cuts += 2 * [(settings.allowed_rise_when_stalled, 2)]
        for allowed_rise, divisor in cuts:
            if np.linalg.norm(state.residual) > allowed_rise * residual_before:
                length /= divisor
                state = state_at(length)
        return length, state

    @property
    def _has_stalled(self) -> bool:
        return self._iterations_without_progress >= self._settings.patience

    def _note_progress(self, residual: float) -> None:
        if self._has_stalled:
            return
        if residual < self._settings.least_progress * self._least_residual:
            self._least_residual = residual
            self._iterations_without_progress = 0
        else:
            self._iterations_without_progress += 1


class HingeDamping:
    """For the iterations of one load step.

    A yielding zone has no tangent stiffness, so a Newton step can be far too long there, unload many of its points, and
    be cut back everywhere for their sake. Each point therefore keeps some of the stiffness that it turned out to have.
    """

    def __init__(self, structure: Structure, guess: State, settings: SolverSettings) -> None:
        self._settings = settings
        self._points = {
            name: points
            for name, points in structure.points.items()
            if points.material.forms_hinges or (points.material.can_heave and structure.has_loose_contact)
        }
        self._shares = {name: settings.hinge_damping * guess.responses[name].inelastic for name in self._points}

    def applied(self, state: State) -> State:
        damped = {name: replace(state.responses[name], kept_shares=shares) for name, shares in self._shares.items()}
        return replace(state, responses=state.responses | damped)

    def learn(self, start: State, after_full_step: State) -> None:
        for name, points in self._points.items():
            before = start.responses[name]
            after = after_full_step.responses[name].state
            yielding = np.flatnonzero(before.inelastic)
            strain = after.strain[yielding] - before.state.strain[yielding]
            foreseen = before.state.stress[yielding] + np.einsum("pij,pj->pi", before.tangent[yielding], strain)
            unforeseen_work = ((after.stress[yielding] - foreseen) * strain).sum(axis=1)
            stiffness = np.broadcast_to(points.material.stiffness, before.tangent.shape)[yielding]
            elastic_work = np.einsum("pi,pij,pj->p", strain, stiffness, strain)
            shown = np.clip(unforeseen_work / (elastic_work + 1e-300), 0, 1)
            shares = self._settings.hinge_damping_decay * self._shares[name]
            shares[yielding] = np.maximum(shares[yielding], self._settings.unloading_damping * shown)
            self._shares[name] = shares
