"""The soil's skeleton: ten-node tetrahedra in effective stresses, with a block for each layer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem._arrays import Floats, Ints
from fem._elements import tetrahedron
from fem._elements.block import ElementBlock
from fem._elements.group import (
    Assembly,
    ElementGroup,
    Fields,
    NodalField,
    Reactions,
    SoilBlock,
    material_components,
    material_fields,
)
from fem._elements.operator import StrainOperator
from fem._elements.state import Snapshot
from fem._materials.material import Material


@dataclass(frozen=True)
class SoilLayer:
    material_at: Callable[[Floats], Material]
    """For points (n, 3) in the model's coordinates."""
    earth_pressure_ratio: float
    """K0."""


@dataclass(frozen=True)
class Soil:
    layers: tuple[SoilLayer, ...]
    """In the order of the mesh's layer numbers."""
    effective_stress: Callable[[Floats], Floats]
    """Vertical and at rest, at points (n, 3) in the model's coordinates. In kPa, compression positive."""

    def build(self, assembly: Assembly) -> "SoilGroup":
        return SoilGroup(self, assembly)

    def stress_at_rest(self, layer: int, points: Floats) -> Floats:
        """(points, 6), tension positive."""
        k0 = self.layers[layer].earth_pressure_ratio
        return -np.outer(self.effective_stress(points), [k0, k0, 1, 0, 0, 0])


class SoilGroup(ElementGroup):
    def __init__(self, soil: Soil, assembly: Assembly) -> None:
        assert assembly.mesh.soil
        self.mesh = assembly.mesh.soil
        self._origin = np.append(assembly.mesh.origin, 0)
        horizontal = assembly.numbering.horizontal(len(self.mesh.points), self.mesh.rollers, self.mesh.on_base)
        self.displacement = horizontal.beside(assembly.numbering.scalar(self.mesh.on_base))
        self.layer_numbers: list[int] = np.unique(self.mesh.layers).tolist()
        """Of each block."""
        self.base_strains: list[Floats] = []
        """For each block (points, 6): the strains when the base alone rises by one. Their work is its reaction."""
        self.blocks = [self._block(soil, layer) for layer in self.layer_numbers]

    def _block(self, soil: Soil, layer: int) -> ElementBlock:
        elements = np.flatnonzero(self.mesh.layers == layer)
        cells = self.mesh.cells[elements]
        corners = self.mesh.points[cells[:, :4]]
        matrix, volumes = tetrahedron.strain_operator(corners)
        base_rise = self.mesh.on_base[cells].astype(float)
        self.base_strains.append(np.einsum("eqsn,en->eqs", matrix[..., 2::3], base_rise).reshape(-1, 6))
        operator = StrainOperator(matrix, self.displacement.of(cells))
        positions = tetrahedron.POINTS @ corners
        in_model = positions.reshape(-1, 3) + self._origin
        at_rest = soil.stress_at_rest(layer, in_model)
        material = soil.layers[layer].material_at(in_model)
        return ElementBlock(f"soil/{layer}", material, [operator], volumes, positions, elements, at_rest)

    def shear_moduli(self) -> Floats:
        """Of each element, elastic and at rest."""
        return self._mean_stiffnesses(3)

    def constrained_moduli(self) -> Floats:
        return self._mean_stiffnesses(2)

    def _mean_stiffnesses(self, component: int) -> Floats:
        means = np.empty(len(self.mesh.cells))
        for block in self.blocks:
            at_points = np.broadcast_to(block.material.stiffness[:, component, component], block.weights.size)
            means[block.elements] = block.by_element(at_points).mean(axis=1)
        return means

    def vertical_unknowns(self) -> Ints:
        return self.displacement[:, 2:].free()

    def soil_block(self) -> SoilBlock:
        return SoilBlock(np.unique(self.displacement.free()))

    def nodal_fields(self) -> dict[str, NodalField]:
        return {"soil": NodalField(self.displacement, self.mesh.points, self.mesh.cells)}

    def reactions(self, snapshot: Snapshot) -> Reactions:
        force = 0.0
        for block, base_strain in zip(self.blocks, self.base_strains, strict=True):
            added_stress = block.stress(snapshot) - block.initial_stress
            force += np.einsum("ps,ps,p->", base_strain, added_stress, block.weights.ravel())
        return Reactions(from_fixed_ground=force)

    def fields(self, snapshot: Snapshot) -> Fields:
        stress = np.empty((len(self.mesh.cells), 6))
        for block in self.blocks:
            stress[block.elements] = block.by_element(block.stress(snapshot)).mean(axis=1)
        return {
            "soil.displacement": self.displacement.values(snapshot.solution - snapshot.settled),
            "soil_cell.stress": stress,
            "soil_cell.plastic": np.zeros(len(stress)),
        } | material_fields("soil", self.blocks, snapshot)

    def field_components(self) -> dict[str, tuple[str, ...]]:
        return material_components("soil", self.blocks)
