"""The contact between the slab and the soil's own, coarser mesh.

Each soil triangle under the slab is a cell with one traction vector, which acts on the cell's mean gap (a mortar
coupling). The slab is therefore free to kink inside a cell. The tractions are unknowns, so contact needs no stiff
penalty: with the trial traction s = t + c·gap, the equations are t = Π(s), where Π is the friction law (Alart and
Curnier, "A mixed formulation for frictional contact problems prone to Newton like solution methods").
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from fem._arrays import Floats, Ints
from fem._elements import underside
from fem._elements.block import MaterialPoints
from fem._elements.group import Assembly, ElementGroup, Fields, NodalField, PlateBlock, Reactions, SoilBlock
from fem._elements.matrix import Connections, SparseMatrix
from fem._elements.overlap import Overlaps, overlaps
from fem._elements.pressure_map import PressureMap
from fem._elements.slab import SlabGroup
from fem._elements.soil import SoilGroup
from fem._elements.state import GroundState, History, Loading, Response, Snapshot, Stage
from fem._elements.unknowns import Unknowns
from fem._materials.parting_contact import OUT_OF_REACH

_COMPLIANCE = 1e-5
"""Of 1/c. It gives the traction equations a pivot, and adds about 0.001 % to a deflection."""


@dataclass(frozen=True)
class Contact:
    modulus: float
    """c, of the order of the ground's own stiffness in kN/m³. It changes the iteration and not the answer."""
    friction_coefficient: float | None
    """None for bonded contact."""
    panels: tuple[shapely.Polygon, ...]
    """The pieces of the slab between its joints. The pressure may jump from one to the next."""
    zones: tuple[underside.SupportZone, ...] = ()
    is_removed: bool = False
    """Whether a stage takes the ground away."""

    def build(self, assembly: Assembly) -> "ContactGroup":
        return ContactGroup(self, assembly)


class ContactGroup(ElementGroup):
    """Its unknowns (cells, 3) are the tractions x, y, z, tension positive, divided by c."""

    def __init__(self, contact: Contact, assembly: Assembly) -> None:
        self._slab = assembly.group(SlabGroup)
        self._soil = assembly.group(SoilGroup)
        self._modulus = contact.modulus
        corners = self._soil.mesh.points[self._soil.mesh.surface[:, :3]]
        pairs = overlaps(self._slab.mesh.corners, corners[:, :, :2])
        self._areas = np.bincount(pairs.second, pairs.areas)
        self.dofs = assembly.numbering.multipliers(len(self._areas))
        centres = corners[:, :, :2].mean(axis=1) + assembly.mesh.origin
        moduli, gaps = underside.moduli_and_gaps(contact.zones, centres, contact.modulus)
        gaps[moduli == 0] = OUT_OF_REACH
        law = underside.underside_law(contact.modulus, contact.friction_coefficient, gaps, contact.is_removed)
        self._is_bonded = contact.friction_coefficient is None
        self._cells = MaterialPoints("contact", law, corners.mean(axis=1))
        self._coupling = self._coupling_entries(pairs)
        self._pressure_map = PressureMap(assembly.mesh, pairs, contact.panels, np.unique(gaps, return_inverse=True)[1])
        if not self.is_linear:
            self.multipliers = self.dofs.ravel()

    def _coupling_entries(self, pairs: Overlaps) -> tuple[Ints, Ints, Floats]:
        """Rows, columns and values of c × area × mean gap, for the equation of each traction."""
        slab_side = self._slab.displacement.of(self._slab.mesh.cells[pairs.first]), pairs.first_integrals
        soil_side = self._soil.displacement.of(self._soil.mesh.surface[pairs.second]), -pairs.second_integrals
        tractions = np.tile(self.dofs[pairs.second], 6)
        rows, columns, values = [], [], []
        for unknowns, integrals in (slab_side, soil_side):
            free = unknowns.dofs >= 0
            weights = np.repeat(integrals, 3, axis=1) * unknowns.coefficients
            rows.append(tractions[free])
            columns.append(unknowns.dofs[free])
            values.append(self._modulus * weights[free])
        return np.concatenate(rows), np.concatenate(columns), np.concatenate(values)

    @property
    def is_linear(self) -> bool:
        return self._cells.material.is_linear

    def remembering_points(self) -> Sequence[MaterialPoints]:
        return [] if self.is_linear else [self._cells]

    def nodal_fields(self) -> dict[str, NodalField]:
        return {"tractions": NodalField(Unknowns(self.dofs, np.ones(self.dofs.shape)), self._cells.positions)}

    def connect(self, connections: Connections) -> None:
        rows, columns, _ = self._coupling
        connections.add_entries(np.concatenate([rows, columns]), np.concatenate([columns, rows]))
        connections.add_elements(self.dofs.reshape(-1, 1) if self.is_linear else self.dofs)

    def add_elastic_stiffness(self, matrix: SparseMatrix) -> None:
        rows, columns, values = self._coupling
        matrix.add(rows, columns, values)
        matrix.add(columns, rows, values)
        own = self.dofs.ravel()
        matrix.add(own, own, -_COMPLIANCE * self._modulus * np.repeat(self._areas, 3))

    def trial_movement(self, solution: Floats, elastic_forces: Floats) -> Floats:
        """s/c (cells, 3), which the friction law takes as its strain."""
        mean_gap = elastic_forces[self.dofs] / (self._modulus * self._areas[:, None])
        return solution[self.dofs] + mean_gap

    def respond(
        self, solution: Floats, history: History, loading: Loading, elastic_forces: Floats, residual: Floats
    ) -> dict[str, Response]:
        if self.is_linear:
            return {}
        response = self._cells.respond(self.trial_movement(solution, elastic_forces), history[self._cells.name])
        residual[self.dofs] += self._areas[:, None] * self._cells.relaxation(response.state)
        return {self._cells.name: response}

    def add_softening(self, matrix: SparseMatrix, responses: dict[str, Response], damping: float) -> Floats | None:
        """The row blocks are T = ∂Π/∂s. Divided by T, the equations keep the symmetric coupling of bonded contact."""
        if self.is_linear:
            return None
        response = responses[self._cells.name]
        released = response.inelastic
        kept_share = max(self._cells.material.least_stiffness, damping)
        identity = np.eye(3)
        row_blocks = np.tile(identity, (len(self._areas), 1, 1))
        row_blocks[released] = (1 - kept_share) * response.tangent[released] / self._modulus + kept_share * identity
        diagonal_blocks = (self._modulus * self._areas)[:, None, None] * (identity - np.linalg.inv(row_blocks))
        matrix.add(np.repeat(self.dofs, 3, axis=1).ravel(), np.tile(self.dofs, 3).ravel(), diagonal_blocks.ravel())
        return row_blocks

    def history_before_stage(self, stage: Stage, history: History) -> History:
        if stage.ground is not GroundState.LEAVING:
            return {}
        return {self._cells.name: underside.parted(history[self._cells.name])}

    def with_own_loads(self, stage: Stage, history: History) -> Stage:
        if stage.ground is not GroundState.LEAVING:
            return stage
        rows, columns, values = self._coupling
        unknowns = np.zeros_like(stage.base.forces)
        unknowns[self.dofs] = underside.released_tractions(history[self._cells.name]) / self._modulus
        return underside.with_fading_support(stage, -np.bincount(columns, values * unknowns[rows], len(unknowns)))

    def plate_block(self) -> PlateBlock:
        tractions = self.dofs if self._slab.couples_membrane_and_bending else self.dofs[:, 2:]
        diagonal = self._diagonal_of(self._local_compliances())
        return PlateBlock(tractions.ravel(), np.repeat(diagonal, tractions.shape[1]))

    def soil_block(self) -> SoilBlock:
        """Springs that stand for the slab and for the soil do best midway between short and long waves."""
        compliances = np.sqrt(self._local_compliances() / self._modulus)
        return SoilBlock(self.dofs.ravel(), np.repeat(self._diagonal_of(compliances), 3))

    def _local_compliances(self) -> Floats:
        """In m³/kN, of a few cells together on a half-space of the top layer."""
        return np.sqrt(self._areas) / self._soil.blocks[0].material.stiffness[:, 3, 3].min()

    def _diagonal_of(self, compliances: Floats) -> Floats:
        """What springs in series with the cells add to the equations of their tractions."""
        return -self._areas * self._modulus**2 * compliances

    def reactions(self, snapshot: Snapshot) -> Reactions:
        return Reactions(on_slab=float(self._areas @ self._pressures(snapshot)))

    def fields(self, snapshot: Snapshot) -> Fields:
        pressure = self._pressure_map.at_nodes(self._pressures(snapshot))
        if snapshot.stage.ground is not GroundState.PRESENT:
            pressure[:] = 0.0  # rather than the rounding that is left
        settlement = -self._slab.deflection.values(snapshot.solution)[:, 0]
        return underside.pressure_fields(pressure if self._is_bonded else np.maximum(pressure, 0), settlement)

    def _pressures(self, snapshot: Snapshot) -> Floats:
        return -self._modulus * snapshot.solution[self.dofs[:, 2]]
