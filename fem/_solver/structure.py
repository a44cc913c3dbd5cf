"""The assembled equations: out-of-balance forces and the tangent, in one fixed sparsity pattern."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fem._arrays import Floats, Ints
from fem._solver import kernels
from fem._solver.interface import Interface
from fem._solver.parts import Part, Pattern, Response

History = dict[str, Floats]
"""The relaxation of each part that can yield, and of "interface"."""
Entries = tuple[Ints, Ints, Floats]


@dataclass(frozen=True)
class Loading:
    """What acts at one instant. Loadings add and scale."""

    forces: Floats
    """Nodal, with the equivalents of imposed strains and pore pressures."""
    applied: Floats
    """Nodal, of the loads alone; the scale of the residual."""
    resultant: float = 0.0
    """Downwards, summed from the model rather than from the mesh."""
    magnitude: float = 0.0
    """The same without signs."""
    bending_offset: Floats | float = 0.0
    """Moments that hold back the imposed curvature, (elements, 1, 3)."""
    membrane_offset: Floats | float = 0.0

    def plus(self, other: "Loading", factor: float = 1.0) -> "Loading":
        return Loading(**{name: value + factor * getattr(other, name) for name, value in vars(self).items()})


@dataclass(frozen=True)
class State:
    solution: Floats
    residual: Floats
    responses: dict[str, Response]


@dataclass(frozen=True)
class Tangent:
    """The Jacobian: the CSR `values`, whose last rows are then multiplied by the 3 × 3 `row_blocks`, if any."""

    values: Floats
    row_blocks: Floats | None = None
    plate_yields: bool = False


def blocks_times(blocks: Floats | None, vector: Floats) -> Floats:
    """Multiply the end of `vector` by 3 × 3 blocks, in place."""
    if blocks is not None:
        end = vector[-3 * len(blocks) :].reshape(-1, 3)
        end[:] = np.einsum("cij,cj->ci", blocks, end)
    return vector


class Structure:
    def __init__(self, size: int, parts: dict[str, Part], interface: Interface | None, coupling: Entries | None):
        self.size, self.parts, self.interface = size, parts, interface
        self.plastic_parts = {name: part for name, part in parts.items() if part.law}
        self.pattern = self._pattern(coupling)
        self._drained = np.zeros(len(self.pattern[1]))
        if coupling:
            self._drained += np.bincount(self._slots(*coupling[:2]), coupling[2], len(self._drained))
        for name, part in parts.items():
            if name != "water":
                part.add_elastic_stiffness(self._drained, self.pattern)
        self.elastic = self._drained

    @property
    def frictional_interface(self) -> Interface | None:
        """The interface with the soil, if it can open and slide."""
        return self.interface if self.interface and self.interface.law else None

    @property
    def is_linear(self) -> bool:
        return not self.plastic_parts and not self.frictional_interface

    def set_undrained(self, undrained: bool) -> None:
        self.elastic = self._drained
        if undrained:
            self.elastic = self._drained.copy()
            self.parts["water"].add_elastic_stiffness(self.elastic, self.pattern)

    def blank_history(self) -> History:
        history = {name: np.zeros(part.operator.shape[:3]) for name, part in self.plastic_parts.items()}
        if self.interface and self.interface.law:
            history["interface"] = np.zeros((len(self.interface.areas), 1, 3))
        return history

    def history_after(self, state: State) -> History:
        laws = {name: owner.law for name, owner in {**self.parts, "interface": self.interface}.items() if owner}
        return {name: r.relaxation * law.remembers for name, r in state.responses.items() if (law := laws[name])}

    def product(self, values: Floats, vector: Floats) -> Floats:
        product = np.empty(self.size)
        kernels.multiply(values, self.pattern, vector, product)
        return product

    def trial_stress(self, name: str, solution: Floats, history: History, loading: Loading) -> Floats:
        part = self.parts[name]
        imposed = {"bending": loading.bending_offset, "membrane": loading.membrane_offset}.get(name, 0.0)
        return part.stress(solution, part.initial_stress + imposed - history.get(name, 0.0))

    def evaluate(self, solution: Floats, history: History, loading: Loading) -> State:
        """Internal forces are the elastic ones less those of the relaxation, so elastic elements cost little."""
        elastic_forces = self.product(self.elastic, solution)
        residual, responses = loading.forces - elastic_forces, {}
        for name, part in self.plastic_parts.items():
            assert part.law
            trial = self.trial_stress(name, solution, history, loading)
            responses[name] = part.law.respond(trial, part.material, history[name])
            part.add_forces(residual, responses[name].relaxation)
        if self.interface and self.interface.law:
            response = responses["interface"] = self.interface.respond(solution, elastic_forces, history["interface"])
            residual[self.interface.first_dof :] += (self.interface.areas[:, None] * response.relaxation[:, 0]).ravel()
        return State(solution, residual, responses)

    def tangent(self, state: State, damping: float = 0.0) -> Tangent:
        """The consistent tangent; `damping` is a further share of the elastic stiffness to keep in it."""
        if not any(response.yielding.any() for response in state.responses.values()):
            return Tangent(self.elastic)
        values, row_blocks = self.elastic.copy(), None
        for name, part in self.plastic_parts.items():
            assert part.law
            part.add_softening(values, self.pattern, state.responses[name], max(part.law.elastic_share, damping))
        if self.interface and self.interface.law:
            share = max(self.interface.law.elastic_share, damping)
            row_blocks, diagonal = self.interface.linearised(state.responses["interface"], share)
            values[self._block_slots] += diagonal.ravel()
        plate_yields = any(
            state.responses[name].yielding.any() for name in {"bending", "joints"} & set(state.responses)
        )
        return Tangent(values, row_blocks, plate_yields)

    @cached_property
    def plate_block(self) -> tuple[Ints, Floats] | None:
        """The unknowns of bending and of the vertical tractions, and a diagonal that stands in for the soil."""
        if not self.interface:
            return None
        plate = np.unique(self.parts["shear"].dofs)
        plate, cells = plate[plate >= 0], self.interface
        shear_modulus = self.parts["soil"].elasticity[0, 3, 3]
        compliance = np.sqrt(cells.areas) / shear_modulus  # of a few cells together on a half-space
        diagonal = -cells.areas * cells.stiffness**2 * compliance
        return np.concatenate([plate, cells.dofs[:, 2]]), np.concatenate([np.zeros(len(plate)), diagonal])

    @cached_property
    def _block_slots(self) -> Ints:
        assert self.interface
        return self._slots(*self.interface.block_entries())

    def _slots(self, rows: Ints, columns: Ints) -> Ints:
        slots = np.empty(len(rows), np.int32)
        kernels.find_slots(self.pattern, rows, columns, slots)
        return slots

    def _pattern(self, coupling: Entries | None) -> Pattern:
        """Two unknowns are coupled if an element holds both."""
        groups = [part.dofs for name, part in self.parts.items() if name not in ("water", "bending")]  # in soil, shear
        if self.interface and self.interface.law:
            groups.append(self.interface.dofs)
        members = np.concatenate([dofs[dofs >= 0] for dofs in groups])
        starts = np.cumsum(np.concatenate([[0], *((dofs >= 0).sum(axis=1) for dofs in groups)]), dtype=np.int32)
        holds = sparse.csr_array((np.ones(len(members), bool), members, starts), shape=(len(starts) - 1, self.size))
        coupled = holds.T.tocsr() @ holds
        if coupling:
            coupled += sparse.csr_array((np.ones(len(coupling[0]), bool), coupling[:2]), shape=coupled.shape)
        coupled = coupled.tocsc()  # symmetric, and the conversion sorts faster than a sort
        return coupled.indptr.astype(np.int32), coupled.indices.astype(np.int32)
