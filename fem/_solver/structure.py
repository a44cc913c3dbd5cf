"""The assembled equations of all element groups: out-of-balance forces and the tangent, in one sparsity pattern."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem._arrays import Floats, Ints
from fem._elements.block import MaterialPoints
from fem._elements.group import ElementGroup
from fem._elements.matrix import Connections, SparseMatrix
from fem._elements.state import History, Loading, Response, Snapshot, Stage


@dataclass(frozen=True)
class State:
    """The structure at a trial solution."""

    solution: Floats
    residual: Floats
    responses: dict[str, Response]

    def history_after(self, before: History) -> History:
        return before | {name: response.state for name, response in self.responses.items()}


@dataclass(frozen=True)
class Tangent:
    """The Jacobian: the CSR `values`, whose last rows are then multiplied by the 3 × 3 `row_blocks`, if any."""

    values: Floats
    row_blocks: Floats | None = None
    plate_yields: bool = False


@dataclass(frozen=True)
class Partition:
    """The unknowns of a slab on soil, each set ascending. The `tractions` are among the plate's and the membrane's."""

    plate: Ints
    membrane: Ints
    soil: Ints
    soil_verticals: Ints
    tractions: Ints
    springs: Floats
    """Per unknown, the diagonal by which a part stands on the parts that it lacks."""


def blocks_times(blocks: Floats | None, vector: Floats) -> Floats:
    """Multiply the end of `vector` by 3 × 3 blocks, in place."""
    if blocks is not None:
        end = vector[-3 * len(blocks) :].reshape(-1, 3)
        end[:] = np.einsum("cij,cj->ci", blocks, end)
    return vector


class Structure:
    def __init__(self, groups: Sequence[ElementGroup], size: int) -> None:
        self.groups = groups
        self.size = size
        connections = Connections(size)
        for group in groups:
            group.connect(connections)
        self._permanent_stiffness = connections.empty_matrix()
        for group in groups:
            group.add_elastic_stiffness(self._permanent_stiffness)
        self.pattern = self._permanent_stiffness.pattern
        self.elastic = self._permanent_stiffness.values
        """The values of the elastic stiffness in the present stage."""

        self.is_linear = all(group.is_linear for group in groups)
        self.events = [event for group in groups for event in group.events]
        self.multipliers = np.concatenate([group.multipliers for group in groups])
        self.has_loose_contact = len(self.multipliers) > 0
        """Whether the slab can slide on soil or lift off it."""
        self.bodies = [unknowns for group in groups if len(unknowns := group.vertical_unknowns())]
        """The vertical unknowns of each body."""
        self.points: dict[str, MaterialPoints] = {
            points.name: points for group in groups for points in group.remembering_points()
        }
        """The points that each entry of the history belongs to."""

    def initial_history(self) -> History:
        return {name: points.initial_state() for name, points in self.points.items()}

    def enter(self, stage: Stage, history: History) -> Stage:
        """Take on the stage's stiffness, and return the stage with the forces that the groups bring into it."""
        blocks = [block for group in self.groups for block in group.stage_blocks(stage)]
        stiffness = self._permanent_stiffness.copy() if blocks else self._permanent_stiffness
        for block in blocks:
            block.add_elastic_stiffness(stiffness)
        self.elastic = stiffness.values
        for group in self.groups:
            stage = group.with_own_loads(stage, history)
        return stage

    @property
    def has_stage_stiffness(self) -> bool:
        """Whether the present stage adds elements of its own, such as undrained pore water."""
        return self.elastic is not self._permanent_stiffness.values

    def history_after_stage(self, end: Snapshot) -> History:
        history = dict(end.history)
        for group in self.groups:
            history |= group.history_after_stage(end)
        return history

    def product(self, values: Floats, vector: Floats) -> Floats:
        return SparseMatrix(values, self.pattern).times(vector)

    def evaluate(self, solution: Floats, history: History, loading: Loading) -> State:
        elastic_forces = self.product(self.elastic, solution)
        residual = loading.forces - elastic_forces
        responses: dict[str, Response] = {}
        for group in self.groups:
            responses |= group.respond(solution, history, loading, elastic_forces, residual)
        return State(solution, residual, responses)

    def tangent(self, state: State, damping: float = 0.0) -> Tangent:
        """The consistent tangent; `damping` is a share of the elastic stiffness to keep in it."""
        inelastic = {name for name, response in state.responses.items() if response.inelastic.any()}
        if not inelastic:
            return Tangent(self.elastic)
        matrix = SparseMatrix(self.elastic.copy(), self.pattern)
        row_blocks = None
        for group in self.groups:
            if (own_blocks := group.add_softening(matrix, state.responses, damping)) is not None:
                row_blocks = own_blocks
        plate_yields = any(
            points.name in inelastic
            for group in self.groups
            if group.is_part_of_slab
            for points in group.remembering_points()
        )
        return Tangent(matrix.values, row_blocks, plate_yields)

    def gauges(self, snapshot: Snapshot, events: Collection[str]) -> dict[str, float]:
        """For each of the `events`, a measure of a trial solution that reaches 1 there."""
        gauges: dict[str, float] = {}
        for group in self.groups:
            gauges |= group.gauges(snapshot, events)
        return {event: float(gauges[event]) for event in events}

    @cached_property
    def plate_block(self) -> tuple[Ints, Floats] | None:
        """The slab's unknowns, ascending, and a diagonal that stands in for the ground. None if nothing is left out."""
        shares = [share for group in self.groups if (share := group.plate_block())]
        if all(share.ground_diagonal is None for share in shares):
            return None
        diagonal = np.zeros(self.size)
        for share in shares:
            if share.ground_diagonal is not None:
                diagonal[share.unknowns] += share.ground_diagonal
        unknowns = np.unique(np.concatenate([share.unknowns for share in shares]))
        return unknowns, diagonal[unknowns]

    def partition(self) -> Partition | None:
        """None unless a loose contact alone acts on the soil, and the slab keeps its membrane apart from its plate."""
        if not (self.has_loose_contact and self.plate_block) or any(group.binds_soil for group in self.groups):
            return None
        (soil_group, soil), (_, contact) = ((group, block) for group in self.groups if (block := group.soil_block()))
        plate, _ = self.plate_block
        membrane = np.setdiff1d(np.arange(self.size), np.concatenate([plate, soil.unknowns]))
        if not np.isin(contact.unknowns, membrane).any():
            return None
        springs = np.zeros(self.size)
        springs[contact.unknowns] = contact.springs
        return Partition(plate, membrane, soil.unknowns, soil_group.vertical_unknowns(), contact.unknowns, springs)

    def separate_plate(self) -> Ints | None:
        """The plate's unknowns, ascending, if no elastic force passes between them and the rest, as on springs."""
        if self.plate_block or self.has_loose_contact:
            return None
        shares = [share.unknowns for group in self.groups if (share := group.plate_block())]
        if not shares:
            return None
        unknowns = np.unique(np.concatenate(shares))
        movement = np.zeros(self.size)
        movement[unknowns] = np.random.default_rng(0).random(len(unknowns))
        forces_on_the_rest = np.delete(self.product(self.elastic, movement), unknowns)
        return None if forces_on_the_rest.any() else unknowns
