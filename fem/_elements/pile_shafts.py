"""Piles embedded in the soil: elastic bars, tied to soil that is meshed without regard to them.

The shaft is tied to the soil's mean settlement round its perimeter, and the base to the mean over its area. Tied to
its axis instead, a pile would be a line load, under which the settlement grows without bound as the mesh is refined.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from fem._arrays import Floats, Ints
from fem._elements import simplex
from fem._elements.block import ElementBlock
from fem._elements.grid import Grid
from fem._elements.group import Assembly, ElementGroup, Fields, Reactions
from fem._elements.soil import SoilGroup
from fem._elements.springs import spring_block, weighted_sums
from fem._elements.state import Snapshot
from fem._materials.bearing import Bearing
from fem._materials.elastic import LinearElastic
from fem._materials.springs import PlasticSprings
from fem._mesh.node_order import EDGES
from fem.hand._pile_shaft import Shaft

_SEGMENTS = (6, 40)
"""The least and the most in a pile. Between them, a segment is about one diameter long."""
_SHAFT_STIFFNESS = 30.0
"""In G over the radius. The soil's own is about a quarter of that ratio, so the tie adds under 1 % to a settlement."""
_ANGLES = (np.arange(8) + 0.5) * math.pi / 4
_PERIMETER = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_DISC = np.vstack([math.sqrt(0.5 + side / math.sqrt(12)) * _PERIMETER for side in (-1, 1)])
"""Gauss points of equal weight on a circle of radius 1."""
_INSIDE = -1e-6


@dataclass(frozen=True)
class EmbeddedPile(Shaft):
    """In m, kN and kPa, and in the model's coordinates."""

    x: float
    y: float
    share: float
    """The part that stands inside the symmetry edges."""
    head_diameter: float
    head_capacity: float

    @property
    def end_stiffness(self) -> float:
        """Of the ties at head and base, in kN/m: that of one more diameter's length of pile."""
        return self.youngs_modulus * self.area / self.diameter

    @property
    def node_depths(self) -> Floats:
        segments = int(np.clip(round(self.length / self.diameter), *_SEGMENTS))
        return self.head_depth + np.linspace(0, self.length, segments + 1)


@dataclass(frozen=True)
class PileShafts:
    piles: tuple[EmbeddedPile, ...]

    def build(self, assembly: Assembly) -> "PileShaftGroup":
        return PileShaftGroup(self.piles, assembly)


class PileShaftGroup(ElementGroup):
    """Its unknowns are the vertical displacements of the piles' nodes. Forces are those of whole piles."""

    binds_soil = True

    def __init__(self, piles: Sequence[EmbeddedPile], assembly: Assembly) -> None:
        self._piles = piles
        self._origin = np.append(assembly.mesh.origin, 0)
        nodes = [[(pile.x, pile.y, -depth) for depth in pile.node_depths] for pile in piles]
        self.points = np.vstack(nodes) - self._origin
        self.displacement = assembly.numbering.scalar(np.zeros(len(self.points), bool))
        node_counts = np.array([len(of_pile) for of_pile in nodes])
        self._toes = np.cumsum(node_counts) - 1
        self.heads = self._toes - node_counts + 1
        """The first node of each pile."""
        self._uppers = np.delete(np.arange(len(self.points)), self._toes)
        """The upper node of each segment."""
        self._owners = np.repeat(np.arange(len(piles)), node_counts - 1)
        self._size = assembly.numbering.count
        self._soil = _SoilProbe(assembly.group(SoilGroup), self._size)
        self._shares = np.array([pile.share for pile in piles])
        self._inclusions = np.flatnonzero([pile.head_depth > 0 for pile in piles])

        self._bars, self._shafts = self._segment_blocks()
        self._bases = self._base_block()
        self._caps = [self._cap_block()] if len(self._inclusions) else []
        self.blocks = [self._bars, self._shafts, self._bases, *self._caps]

    def _at(self, nodes: Ints) -> sparse.csr_array:
        unknowns = self.displacement.of(nodes[:, None])
        return weighted_sums(np.arange(len(nodes)), unknowns, np.ones(1), (len(nodes), self._size))

    def _segment_blocks(self) -> tuple[ElementBlock, ElementBlock]:
        """The bars' stress is their axial force, and the shafts' the shear stress on their surface."""
        piles = [self._piles[owner] for owner in self._owners.tolist()]
        uppers = self._uppers
        lowers = uppers + 1
        middles = (self.points[uppers] + self.points[lowers]) / 2
        lengths = self.points[uppers, 2] - self.points[lowers, 2]
        shares = self._shares[self._owners]
        rigidities = np.array([pile.youngs_modulus * pile.area for pile in piles])
        bar_law = LinearElastic((rigidities / lengths).reshape(-1, 1, 1))
        bars = spring_block("pile_bars", bar_law, self._at(uppers) - self._at(lowers), shares, middles)

        radii = np.array([pile.diameter / 2 for pile in piles])
        soil_around, shear_moduli = self._soil.means(middles, radii, _PERIMETER)
        slips = (self._at(uppers) + self._at(lowers)) / 2 - soil_around
        limits = [
            np.interp(-z - pile.head_depth, (0, pile.length), pile.friction)
            for pile, z in zip(piles, middles[:, 2], strict=True)
        ]
        shaft_law = PlasticSprings((_SHAFT_STIFFNESS * shear_moduli / radii)[:, None], np.array(limits)[:, None])
        return bars, spring_block("pile_shafts", shaft_law, slips, shares * 2 * math.pi * radii * lengths, middles)

    def _base_block(self) -> ElementBlock:
        toes = self.points[self._toes]
        soil_below, _ = self._soil.means(toes, np.array([pile.diameter / 2 for pile in self._piles]), _DISC)
        stiffnesses = np.array([pile.end_stiffness for pile in self._piles])
        law = Bearing(stiffnesses, np.array([pile.base_resistance * pile.area for pile in self._piles]))
        return spring_block("pile_bases", law, self._at(self._toes) - soil_below, self._shares, toes)

    def _cap_block(self) -> ElementBlock:
        """The heads of the rigid inclusions."""
        piles = [self._piles[index] for index in self._inclusions.tolist()]
        nodes = self.heads[self._inclusions]
        heads = self.points[nodes]
        soil_above, _ = self._soil.means(heads, np.array([pile.head_diameter / 2 for pile in piles]), _DISC)
        stiffnesses = np.array([pile.end_stiffness for pile in piles])
        law = Bearing(stiffnesses, np.array([pile.head_capacity for pile in piles]))
        return spring_block("pile_caps", law, soil_above - self._at(nodes), self._shares[self._inclusions], heads)

    def vertical_unknowns(self) -> Ints:
        return self.displacement.free()

    def reactions(self, snapshot: Snapshot) -> Reactions:
        """What a tie passes to the fixed nodes of the soil's lowest elements is in none of the soil's stresses."""
        force = 0.0
        for block in self.blocks:
            weight_on_fixed_nodes = block.operators[0].matrix.sum(axis=3).ravel()
            force -= (block.stress(snapshot) * block.weights).ravel() @ weight_on_fixed_nodes
        return Reactions(from_fixed_ground=force)

    def cap_forces(self, snapshot: Snapshot) -> Floats:
        """(piles,) in kN, on the heads of rigid inclusions; 0 for the others."""
        forces = np.zeros(len(self._piles))
        for block in self._caps:
            forces[self._inclusions] -= block.stress(snapshot)[:, 0]
        return forces

    def base_forces(self, snapshot: Snapshot) -> Floats:
        return -self._bases.stress(snapshot)[:, 0]

    def largest_forces(self, snapshot: Snapshot) -> Floats:
        """(piles,): the largest compression along each shaft, in kN."""
        forces = self.base_forces(snapshot)
        np.maximum.at(forces, self._owners, -self._bars.stress(snapshot)[:, 0])
        return forces

    def grids(self) -> dict[str, Grid]:
        cells = np.column_stack([self._uppers, self._uppers + 1])
        return {"pile_shafts": Grid(self.points + self._origin, "line", cells)}

    def fields(self, snapshot: Snapshot) -> Fields:
        rise = self.displacement.values(snapshot.solution - snapshot.settled)
        return {
            "pile_shafts.displacement": np.pad(rise, ((0, 0), (2, 0))),
            "pile_shafts_cell.axial_force": -self._bars.stress(snapshot)[:, 0],
            "pile_shafts_cell.friction": -self._shafts.stress(snapshot)[:, 0],
        }

    def field_components(self) -> dict[str, tuple[str, ...]]:
        return {"pile_shafts.displacement": ("x", "y", "z")}


class _SoilProbe:
    """Finds points in the soil's elements."""

    def __init__(self, soil: SoilGroup, size: int) -> None:
        self._soil = soil
        self._size = size
        self._corners = soil.mesh.points[soil.mesh.cells[:, :4]]
        self._gradients, _ = simplex.barycentric_gradients(self._corners)
        self._lowest = self._corners.min(axis=1)
        self._highest = self._corners.max(axis=1)
        self._tree = shapely.STRtree(shapely.box(*self._lowest[:, :2].T, *self._highest[:, :2].T))

    def means(self, centres: Floats, radii: Floats, pattern: Floats) -> tuple[sparse.csr_array, Floats]:
        """The mean vertical displacement and shear modulus over a level `pattern` (n, 2) round each of the `centres`.

        Points behind a symmetry plane are left out, since their mirror images are among the others.
        """
        offsets = np.pad(radii[:, None, None] * pattern, ((0, 0), (0, 0), (0, 1)))
        points = (centres[:, None] + offsets).reshape(-1, 3)
        points[:, 2] = np.maximum(points[:, 2], self._lowest[:, 2].min())
        found, cells, coordinates = self._locate(points)
        owners = found // len(pattern)
        shares = 1 / np.bincount(owners, minlength=len(centres))[owners]
        vertical = self._soil.displacement[:, 2:].of(self._soil.mesh.cells[cells])
        weights = shares[:, None] * simplex.shape_functions(coordinates, EDGES)
        movements = weighted_sums(owners, vertical, weights, (len(centres), self._size))
        return movements, np.bincount(owners, shares * self._soil.shear_moduli()[cells], len(centres))

    def _locate(self, points: Floats) -> tuple[Ints, Ints, Floats]:
        """The points that lie in the soil, an element for each, and their barycentric coordinates there."""
        found, cells = self._tree.query(shapely.points(points[:, :2]))
        heights = points[found, 2]
        is_level = (self._lowest[cells, 2] - 1e-6 <= heights) & (heights <= self._highest[cells, 2] + 1e-6)
        found = found[is_level]
        cells = cells[is_level]
        coordinates = np.einsum("ncd,nd->nc", self._gradients[cells], points[found] - self._corners[cells, 0])
        coordinates[:, 0] += 1
        inside = np.flatnonzero(coordinates.min(axis=1) >= _INSIDE)
        once = inside[np.unique(found[inside], return_index=True)[1]]
        return found[once], cells[once], coordinates[once]
