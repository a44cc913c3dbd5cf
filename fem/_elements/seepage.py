"""Excess pore pressure with flow (Biot). It takes the place of pore_water.py in a model that consolidates.

The pressure p is linear in each element and continuous, with its unknowns at the corners. Compression is positive.

    K u - Q p = f                            equilibrium
    Qᵀ Δu + (S + L) Δp + Δt H p = 0          the water that a time step squeezes out has flowed away

S is the water's own compressibility and H the conductance. L lumps as much of the skeleton's storage as it takes to
keep a short time step from making the pressure oscillate. In an undrained stage Δt and L are 0, and no face drains.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem._arrays import Flags, Floats, Ints
from fem._elements import simplex, tetrahedron
from fem._elements.block import MaterialPoints
from fem._elements.group import Assembly, ElementGroup, Fields, Reactions
from fem._elements.matrix import Connections, SparseMatrix
from fem._elements.soil import SoilGroup
from fem._elements.state import Drainage, History, Loading, Snapshot, Stage
from fem._errors import InputError
from fem._materials.elastic import LinearElastic
from fem._mesh.node_order import EDGES

_WATER_STIFFNESS = 2.2e6 / 0.4
"""Kw/n in kPa, at a porosity of 0.4."""
_LUMPING = np.eye(4) / 4 - (np.eye(4) + 1) / 20
"""The lumped less the consistent mass matrix of a linear tetrahedron of unit volume."""
_POINTS_TO_CORNERS = np.linalg.inv(tetrahedron.POINTS)
_AT_SURFACE = -1e-6  # m


@dataclass(frozen=True)
class Seepage:
    conductivities: tuple[float | None, ...]
    """Of each layer: its permeability over the unit weight of water, in m⁴/(kN day). None where it drains freely."""
    drains_under_slab: bool
    drains_at_base: bool

    def build(self, assembly: Assembly) -> "SeepageGroup":
        return SeepageGroup(self, assembly)


class _Water(LinearElastic):
    """Its points hold the volumetric strain and -p at the start of a time step, and their changes in the one before."""

    state_variables = ("last_swelling", "last_rise_in_pressure")


@dataclass(frozen=True)
class _StageStiffness:
    entries: sparse.coo_array

    def add_elastic_stiffness(self, matrix: SparseMatrix) -> None:
        rows, columns = (indices.astype(np.int32) for indices in self.entries.coords)
        matrix.add(rows, columns, self.entries.data)


class SeepageGroup(ElementGroup):
    """Its unknowns are the pressures over a modulus in kN/m³, which makes each equation a force."""

    binds_soil = True

    def __init__(self, seepage: Seepage, assembly: Assembly) -> None:
        soil = assembly.group(SoilGroup)
        self._mesh = soil.mesh
        wet = [index for index, layer in enumerate(soil.layer_numbers) if seepage.conductivities[layer]]
        if not wet:
            raise InputError("ground.zones: they hide all soil with a permeability, so nothing can consolidate")
        blocks = [soil.blocks[index] for index in wet]
        self._elements = np.concatenate([block.elements for block in blocks])
        self._nodes, corners = np.unique(self._mesh.cells[self._elements, :4], return_inverse=True)
        self._corners = corners.reshape(-1, 4)
        self._dofs = assembly.numbering.scalar(np.zeros(len(self._nodes), bool)).dofs[:, 0]
        self._size = assembly.numbering.count
        self._drains = self._drained_nodes(seepage)

        positions = self._mesh.points[self._mesh.cells[self._elements, :4]]
        gradients, volumes = simplex.barycentric_gradients(positions)
        self._weights = np.repeat(volumes / 4, 4)
        self._points = MaterialPoints("seepage", _Water(np.eye(1)), (tetrahedron.POINTS @ positions).reshape(-1, 3))
        self._to_points = _assembled(
            np.broadcast_to(tetrahedron.POINTS, (len(volumes), 4, 4)), None, self._corners, len(self._nodes)
        )
        self._swelling = sparse.vstack(
            [
                _assembled(strains.matrix[:, :, :3].sum(axis=2), None, strains.dofs, self._size)
                for block in blocks
                for strains in block.operators
            ]
        ).tocsr()
        """(points, unknowns): the volumetric strain."""
        self._base_swelling = np.concatenate([soil.base_strains[index][:, :3].sum(axis=1) for index in wet])
        self._coupling = (self._swelling.T @ sparse.diags_array(self._weights) @ self._to_points).tocsr()

        constrained_moduli = soil.constrained_moduli()[self._elements]
        conductivities = np.array(seepage.conductivities, float)[self._mesh.layers[self._elements]]
        self._compressibility = self._nodal_matrix(volumes / _WATER_STIFFNESS, np.eye(4) / 4)
        self._element_storage = volumes / constrained_moduli
        least_heights = 1 / np.linalg.norm(gradients, axis=2).max(axis=1)
        self._shortest_steps = least_heights**2 / (6 * conductivities * constrained_moduli)
        """Of each element, h²/6cv in days: a shorter time step oscillates without lumping (Vermeer and Verruijt)."""
        self._conductance = self._nodal_matrix(volumes * conductivities, gradients @ gradients.transpose(0, 2, 1))
        self._storage = self._nodal_matrix(self._element_storage, np.eye(4) / 4).diagonal()
        nodal_volumes = self._nodal_matrix(volumes, np.eye(4) / 4).diagonal()
        self._scale = nodal_volumes ** (2 / 3) / self._storage

    def _nodal_matrix(self, factors: Floats, matrices: Floats) -> sparse.csr_array:
        return _assembled(factors[:, None, None] * matrices, self._corners, self._corners, len(self._nodes))

    def _drained_nodes(self, seepage: Seepage) -> Flags:
        mesh = self._mesh
        drains = np.zeros(len(mesh.points), bool)
        drains[np.delete(mesh.cells, self._elements, axis=0)] = True
        drains |= mesh.on_base & seepage.drains_at_base
        corners = mesh.cells[:, :4]
        is_at_surface = mesh.points[corners, 2] > _AT_SURFACE
        of_top_faces = corners[is_at_surface & (is_at_surface.sum(axis=1, keepdims=True) == 3)]
        open_faces = np.bincount(of_top_faces, minlength=len(drains))
        if not seepage.drains_under_slab:
            open_faces -= np.bincount(mesh.surface[:, :3].ravel(), minlength=len(drains))
        return (drains | (open_faces > 0))[self._nodes]

    def pressures(self, solution: Floats) -> Floats:
        """At the corners of the elements that hold water, in kPa."""
        return self._scale * solution[self._dofs]

    # The equations

    def connect(self, connections: Connections) -> None:
        connections.add_elements(self._dofs[self._corners])
        rows, nodes = self._coupling.tocoo().coords
        columns = self._dofs[nodes]
        connections.add_entries(np.concatenate([rows, columns]), np.concatenate([columns, rows]))

    def _is_sealed(self, stage: Stage) -> Floats:
        """For each node, 1 if it can hold a pressure in this stage, and 0 if it is drained."""
        if stage.time_step:
            return np.where(self._drains, 0.0, 1.0)
        return np.full(len(self._nodes), float(stage.drainage is Drainage.UNDRAINED))

    def _storing_and_flowing(self, stage: Stage) -> tuple[sparse.csr_array, sparse.csr_array]:
        """S + L, and Δt H."""
        if not stage.time_step:
            return self._compressibility, 0 * self._conductance
        length = stage.time_step.length
        lumped_shares = np.maximum(1 - length / self._shortest_steps, 0.0)
        lumping = self._nodal_matrix(lumped_shares * self._element_storage, _LUMPING)
        return self._compressibility + lumping, length * self._conductance

    def stage_blocks(self, stage: Stage) -> Sequence[_StageStiffness]:
        sealed = self._is_sealed(stage)
        nodes = np.arange(len(self._nodes))
        of_unknowns = sparse.csr_array((self._scale, (nodes, self._dofs)), shape=(len(nodes), self._size))
        of_sealed = sparse.diags_array(sealed) @ of_unknowns
        storing, flowing = self._storing_and_flowing(stage)
        coupling = self._coupling @ of_sealed
        balance = of_sealed.T @ (storing + flowing) @ of_sealed
        draining = of_unknowns.T @ sparse.diags_array((1 - sealed) * self._storage) @ of_unknowns
        return [_StageStiffness(sparse.coo_array(-coupling - coupling.T - balance - draining))]

    def with_own_loads(self, stage: Stage, history: History) -> Stage:
        """At load factor 0 the forces hold the state at the start. At 1 they are those of the equations above."""
        if stage.drainage is Drainage.DRAINED:
            return stage
        start = history[self._points.name]
        sealed = self._is_sealed(stage)
        pressure = self._at_nodes(-start.stress[:, 0])
        kept = sealed * pressure
        lost = pressure - kept
        storing, flowing = self._storing_and_flowing(stage)
        stored = self._nodal_volumes(start.strain[:, 0]) + (storing + flowing) @ kept
        held = self._nodal_forces(lost, sealed * stored + self._storage * lost, stage)

        to_store = storing @ lost - flowing @ kept
        if stage.time_step:
            last_swelling, last_rise = start.variables.T
            last_stored = self._nodal_volumes(last_swelling) + storing @ self._at_nodes(last_rise)
            to_store += stage.time_step.carried_share * last_stored
        change = self._nodal_forces(-lost, sealed * to_store - self._storage * lost, stage)
        return replace(stage, base=stage.base.plus(held), pattern=stage.pattern.plus(change))

    def _nodal_forces(self, pressure: Floats, volumes: Floats, stage: Stage) -> Loading:
        """Of a pressure that pushes on the skeleton, and of volumes on the right side of the balance of water."""
        forces = np.zeros_like(stage.base.forces)
        forces[: self._size] = self._coupling @ pressure
        forces[self._dofs] = -self._scale * volumes
        return Loading(forces, np.zeros_like(forces))

    def _nodal_volumes(self, swelling: Floats) -> Floats:
        return self._to_points.T @ (self._weights * swelling)

    def _at_nodes(self, values: Floats) -> Floats:
        at_corners = values.reshape(-1, 4) @ _POINTS_TO_CORNERS.T
        return np.bincount(self._corners.ravel(), at_corners.ravel()) / np.bincount(self._corners.ravel())

    # The state and the results

    def remembering_points(self) -> Sequence[MaterialPoints]:
        return [self._points]

    def history_after_stage(self, end: Snapshot) -> History:
        start = end.history[self._points.name]
        strain = (self._swelling @ end.solution[: self._size])[:, None]
        stress = -(self._to_points @ self.pressures(end.solution))[:, None]
        changes = np.hstack([strain - start.strain, start.stress - stress])
        return {self._points.name: replace(start, strain=strain, stress=stress, variables=changes)}

    def reactions(self, snapshot: Snapshot) -> Reactions:
        pressure = self._to_points @ self.pressures(snapshot.solution)
        return Reactions(from_fixed_ground=-float((pressure * self._weights) @ self._base_swelling))

    def fields(self, snapshot: Snapshot) -> Fields:
        at_corners = self.pressures(snapshot.solution)[self._corners]
        in_cells = np.zeros(len(self._mesh.cells))
        in_cells[self._elements] = at_corners.mean(axis=1)
        at_nodes = np.zeros(len(self._mesh.points))
        at_nodes[self._mesh.cells[self._elements]] = np.hstack([at_corners, at_corners[:, EDGES].mean(axis=2)])
        return {"soil_cell.pore_pressure": in_cells, "soil.pore_pressure": at_nodes}


def _assembled(matrices: Floats, rows: Ints | None, columns: Ints, width: int) -> sparse.csr_array:
    """The sum of element `matrices` (elements, m, n). Without `rows`, each element has its own m. -1 is no column."""
    height = width if rows is not None else matrices.shape[0] * matrices.shape[1]
    if rows is None:
        rows = np.arange(height).reshape(matrices.shape[:2])
    each_row, each_column = np.broadcast_arrays(rows[:, :, None], columns[:, None, :])
    is_free = each_column >= 0
    return sparse.csr_array((matrices[is_free], (each_row[is_free], each_column[is_free])), shape=(height, width))
