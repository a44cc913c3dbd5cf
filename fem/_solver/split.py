"""A preconditioner that treats the slab and the soil apart, whose factors together cost a fraction of the whole's.

Each sees the other as a bed of springs under the contact tractions (a Schwarz method with Robin conditions). The soil
is factorised once, as if elastic. Only the slab and the soil's yielding zone need fresh factors in each iteration.
"""

from dataclasses import dataclass

import numpy as np

from fem._arrays import Floats, Ints
from fem._elements.matrix import SparseMatrix
from fem._solver.factors import Factors
from fem._solver.structure import Partition, Structure, Tangent, blocks_times

_LEFT_OUT = 0.02
"""The yielding zone is widened when more than this share of the yielding unknowns lies outside it."""


@dataclass(frozen=True)
class _Part:
    unknowns: Ints
    factors: Factors


class SplitFactors:
    def __init__(self, structure: Structure, partition: Partition) -> None:
        self._structure = structure
        self._partition = partition
        self._plate = self._part(partition.plate, symmetric=True, single=False)
        self._membrane = self._part(partition.membrane, symmetric=True, single=False)
        self._elastic_soil = self._part(np.append(partition.soil, partition.tractions), symmetric=True, single=True)
        self._zone: _Part | None = None
        self._is_in_zone = np.zeros(structure.size, bool)
        self._soil_parts: list[_Part] = []
        self._matrix = SparseMatrix(structure.elastic, structure.pattern)
        self._inverse_blocks: Floats | None = None
        self._settlement: Floats | None = None

    def factorise(self, tangent: Tangent) -> bool:
        """False if a part is singular."""
        if self._settlement is None:
            if not self._elastic_soil.factors.factorise(Tangent(self._structure.elastic)):
                return False
            self._settlement = self._unit_settlement()
        self._matrix = SparseMatrix(tangent.values, self._structure.pattern)
        self._inverse_blocks = None if tangent.row_blocks is None else np.linalg.inv(tangent.row_blocks)
        yielding = self._matrix.rows_that_differ(self._structure.elastic, self._partition.soil)
        zones = [self._zone_around(yielding)] if len(yielding) else []
        self._soil_parts = [*zones, self._elastic_soil]
        return all(part.factors.factorise(Tangent(tangent.values)) for part in (self._plate, self._membrane, *zones))

    def solve(self, right: Floats, border: Floats | None = None) -> Floats:
        """An approximation of (x, λ) from `LinearSolver.solve`."""
        right = blocks_times(self._inverse_blocks, right.copy())
        solution = np.zeros(len(right) + 1)
        self._correct_slab(solution, right, border)
        for part in self._soil_parts:
            step = part.factors.solve(self._residual(part, solution, right, border))
            step[self._partition.tractions] = 0.0  # they are those of the springs that stand in for the slab
            solution += step
        self._correct_slab(solution, right, border)
        return solution

    def balancing_step(self, residual: Floats) -> Floats:
        """The settlement (x, 0) that makes the soil's vertical `residual` vanish in sum, which `solve` does not."""
        assert self._settlement is not None
        return self._settlement * residual[self._partition.soil_verticals].sum()

    def _correct_slab(self, solution: Floats, right: Floats, border: Floats | None) -> None:
        """Friction follows the pressure, so the plate goes first."""
        solution += self._plate.factors.solve(self._residual(self._plate, solution, right, border), border)
        solution += self._membrane.factors.solve(self._residual(self._membrane, solution, right, border))

    def _residual(self, part: _Part, solution: Floats, right: Floats, border: Floats | None) -> Floats:
        """Only its entries at the `part` are meaningful."""
        residual = right - self._matrix.rows_times(part.unknowns, solution[:-1])
        return residual if border is None else residual + solution[-1] * border

    def _part(self, unknowns: Ints, symmetric: bool, single: bool) -> _Part:
        shift = self._partition.springs[unknowns]
        return _Part(unknowns, Factors(self._structure.pattern, symmetric, unknowns, shift, single))

    def _unit_settlement(self) -> Floats:
        """(x, 0): the elastic soil's movement under an even pressure, scaled to vertical forces that sum to 1."""
        partition = self._partition
        even_pressure = np.zeros(self._structure.size)
        even_pressure[partition.plate] = partition.springs[partition.plate]
        settlement = self._elastic_soil.factors.solve(even_pressure)
        settlement[partition.tractions] = 0.0
        forces = self._structure.product(self._structure.elastic, settlement[:-1])
        return settlement / forces[partition.soil_verticals].sum()

    def _zone_around(self, yielding: Ints) -> _Part:
        """A new zone needs a new ordering, so it keeps all that has yielded before."""
        if self._zone is None or np.count_nonzero(~self._is_in_zone[yielding]) > _LEFT_OUT * len(yielding):
            self._is_in_zone[yielding] = True
            unknowns = np.append(np.flatnonzero(self._is_in_zone), self._partition.tractions)
            self._zone = self._part(unknowns, symmetric=False, single=True)
        return self._zone
