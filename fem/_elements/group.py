"""What the solver, the checkpoints and the output ask of a group of elements.

Most groups only make their blocks and say what their reactions and fields are. The rest follows from the blocks.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

import numpy as np

from fem._arrays import Flags, Floats, Ints
from fem._elements.block import ElementBlock, MaterialPoints
from fem._elements.grid import Grid
from fem._elements.matrix import Connections, SparseMatrix
from fem._elements.state import History, Loading, Response, Snapshot, Stage
from fem._elements.unknowns import Numbering, Unknowns
from fem._mesh.records import Mesh, Rollers

Fields = dict[str, Floats]
"""By names such as "slab.moment": the grid, then the quantity."""


@dataclass(frozen=True)
class Reactions:
    """Upward forces in kN. Summed over all groups, each of the two must equal the loads."""

    on_slab: float = 0.0
    from_fixed_ground: float = 0.0


@dataclass(frozen=True)
class PlateBlock:
    """A group's share of the equations of the slab alone, which are cheap to factorise and speed up the whole."""

    unknowns: Ints
    ground_diagonal: Floats | None = None
    """Per unknown, what stands in for the ground that is left out."""


@dataclass(frozen=True)
class SoilBlock:
    """A group's share of the equations of the soil alone."""

    unknowns: Ints
    """Ascending."""
    springs: Floats | None = None
    """For contact tractions, the diagonal that stands in for the body on the other side."""


class LinearElements(Protocol):
    def add_elastic_stiffness(self, matrix: SparseMatrix) -> None: ...


@dataclass(frozen=True)
class NodalField:
    """Unknowns and where they lie, so that their values can be carried to another mesh."""

    unknowns: Unknowns
    points: Floats
    """(nodes, 2 or 3) in the mesh's coordinates."""
    cells: Ints | None = None
    """Quadratic triangles or tetrahedra to interpolate in. Without them a node takes the nearest one's value."""
    is_carried: bool = True
    """False if the values belong to their element alone, and start from 0 on a new mesh."""


class ElementGroup:
    blocks: Sequence[ElementBlock] = ()
    """The elements that act in every stage."""
    events: Sequence[str] = ()
    """What can happen to the group as the load rises. The solver finds the load factor of each."""
    multipliers: Ints = np.empty(0, np.int32)
    """The unknowns that are forces of a constraint that can let go, rather than displacements."""
    is_part_of_slab = False
    """True if the group's yielding changes the equations of the `PlateBlock`."""
    binds_soil = False
    """True if the group's own unknowns are coupled with the soil's other than as contact tractions."""

    # The equations

    def connect(self, connections: Connections) -> None:
        for block in self.blocks:
            connections.add_elements(np.hstack([operator.dofs for operator in block.operators]))

    def add_elastic_stiffness(self, matrix: SparseMatrix) -> None:
        for block in self.blocks:
            block.add_elastic_stiffness(matrix)

    def respond(
        self, solution: Floats, history: History, loading: Loading, elastic_forces: Floats, residual: Floats
    ) -> dict[str, Response]:
        """Update the points that can yield. Add to `residual` what their forces lack of the `elastic_forces` K u."""
        responses = {}
        for block in self._nonlinear_blocks:
            responses[block.name] = block.respond(block.strain(solution, loading), history[block.name])
            block.add_relaxation_forces(residual, responses[block.name].state)
        return responses

    def add_softening(self, matrix: SparseMatrix, responses: dict[str, Response], damping: float) -> Floats | None:
        """Turn the group's elastic stiffness into its tangent. A group with multipliers returns its row blocks."""
        for block in self._nonlinear_blocks:
            block.add_softening(matrix, responses[block.name], damping)
        return None

    def vertical_unknowns(self) -> Ints:
        """If the group is a body of its own, the unknowns whose residuals must also vanish in sum."""
        return np.empty(0, np.int32)

    def plate_block(self) -> PlateBlock | None:
        return None

    def soil_block(self) -> SoilBlock | None:
        return None

    # The state

    @property
    def is_linear(self) -> bool:
        return not self._nonlinear_blocks

    def remembering_points(self) -> Sequence[MaterialPoints]:
        """The sets of points that have an entry in the history. Their positions let it be mapped to another mesh."""
        return self._nonlinear_blocks

    def nodal_fields(self) -> dict[str, NodalField]:
        """The group's own unknowns. If any are left out, a run starts again on a new mesh instead of going on."""
        return {}

    def stage_blocks(self, stage: Stage) -> Sequence[LinearElements]:
        """Further linear elements that act in this stage only."""
        return ()

    def with_own_loads(self, stage: Stage, history: History) -> Stage:
        """The stage with any forces that the group has kept from the stages before."""
        return stage

    def history_before_stage(self, stage: Stage, history: History) -> History:
        """The entries of the history that change when a stage begins."""
        return {}

    def history_after_stage(self, end: Snapshot) -> History:
        """The entries of the history that change when a stage ends."""
        return {}

    # The results

    def reactions(self, snapshot: Snapshot) -> Reactions:
        return Reactions()

    def fields(self, snapshot: Snapshot) -> Fields:
        return {}

    def field_components(self) -> dict[str, tuple[str, ...]]:
        """The names of the components of new fields that have several."""
        return {}

    def grids(self) -> dict[str, Grid]:
        """By name, any grids besides "slab", "joint" and "soil" that the group's fields belong to."""
        return {}

    def gauges(self, snapshot: Snapshot, events: Collection[str]) -> dict[str, float]:
        """For the group's own among `events`, a measure of a trial solution that reaches 1 at the event."""
        return {}

    def past_events(self, snapshot: Snapshot) -> list[str]:
        """The events that have happened by this state of equilibrium."""
        return [event for event, value in self.gauges(snapshot, self.events).items() if value >= 1]

    @property
    def _nonlinear_blocks(self) -> list[ElementBlock]:
        return [block for block in self.blocks if not block.material.is_linear]


def material_fields(grid: str, blocks: Sequence[ElementBlock], snapshot: Snapshot) -> Fields:
    """The mean over each cell of the fields that the blocks' materials declare; 0 where a material has none."""
    cells = sum(len(block.elements) for block in blocks)
    fields: Fields = {}
    for block in blocks:
        if state := snapshot.history.get(block.name):
            for name, values in block.material.fields(state.stress, state.variables).items():
                means = fields.setdefault(f"{grid}_cell.{name}", np.zeros((cells, *values.shape[1:])))
                means[block.elements] = block.by_element(values).mean(axis=1)
    return fields


def material_components(grid: str, blocks: Sequence[ElementBlock]) -> dict[str, tuple[str, ...]]:
    """The names of the components of the `material_fields`."""
    return {f"{grid}_cell.{name}": names for block in blocks for name, names in block.material.field_components.items()}


@dataclass(frozen=True)
class Supports:
    """Supports that no floor has, for the plates and test panels of the validation."""

    held: Flags | None = None
    """Slab nodes without deflection."""
    clamped: Rollers | None = None
    """Slab nodes whose slope along a direction vanishes."""
    bed_moduli: Floats | None = None
    """Winkler modulus per slab element."""


Group = TypeVar("Group", bound=ElementGroup)


@dataclass(frozen=True)
class Assembly:
    """What a new group is built on: the mesh, the numbering of the unknowns, and the groups before it."""

    mesh: Mesh
    supports: Supports = field(default_factory=Supports)
    numbering: Numbering = field(default_factory=Numbering)
    groups: list[ElementGroup] = field(default_factory=list)

    def group(self, kind: type[Group]) -> Group:
        return next(group for group in self.groups if isinstance(group, kind))


class Part(Protocol):
    """A part of the structure as plain data, which knows neither the model nor a mesh."""

    def build(self, assembly: Assembly) -> ElementGroup: ...
