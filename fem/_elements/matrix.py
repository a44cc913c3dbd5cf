"""The sparse stiffness matrix, whose pattern is fixed before the first value is added."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem._arrays import Flags, Floats, Ints, Pattern
from fem._jit import kernel, parallel_kernel, prange


@dataclass(frozen=True)
class SparseMatrix:
    values: Floats
    pattern: Pattern

    def copy(self) -> "SparseMatrix":
        return SparseMatrix(self.values.copy(), self.pattern)

    def add(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """Add to entries that are in the pattern. An entry may be named more than once."""
        slots = np.empty(len(rows), np.int32)
        find_slots(self.pattern, rows, columns, slots)
        np.add.at(self.values, slots, values)

    def times(self, vector: Floats) -> Floats:
        product = np.empty(len(vector))
        _multiply(self.values, self.pattern, vector, product)
        return product

    def rows_times(self, rows: Ints, vector: Floats) -> Floats:
        """The product in the given `rows`, and 0 in the others."""
        product = np.zeros(len(vector))
        _multiply_rows(self.values, self.pattern, rows, vector, product)
        return product

    def rows_that_differ(self, other_values: Floats, rows: Ints) -> Ints:
        """Those of the `rows` in which the matrix with the `other_values` has another entry."""
        differs = np.zeros(len(rows), bool)
        _compare_rows(self.values, other_values, self.pattern, rows, differs)
        return rows[differs]


class Connections:
    """Collects which unknowns are coupled."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._elements: list[Ints] = []
        self._entries: list[tuple[Ints, Ints]] = []

    def add_elements(self, dofs: Ints) -> None:
        """Couple all the unknowns in each row of `dofs` (elements, unknowns), where -1 is a fixed one."""
        self._elements.append(dofs)

    def add_entries(self, rows: Ints, columns: Ints) -> None:
        """Couple single pairs. The mirror image of each pair must be among them."""
        self._entries.append((rows, columns))

    def empty_matrix(self) -> SparseMatrix:
        members = np.concatenate([dofs[dofs >= 0] for dofs in self._elements])
        counts = np.concatenate([(dofs >= 0).sum(axis=1) for dofs in self._elements])
        starts = np.append(0, np.cumsum(counts)).astype(np.int32)
        incidence = sparse.csr_array((np.ones(len(members), bool), members, starts), shape=(len(counts), self._size))
        coupled = incidence.T.tocsr() @ incidence
        for rows, columns in self._entries:
            coupled += sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=coupled.shape)
        coupled = coupled.tocsc()  # it is symmetric, and the conversion sorts the indices faster than a sort
        pattern = coupled.indptr.astype(np.int32), coupled.indices.astype(np.int32)
        return SparseMatrix(np.zeros(coupled.nnz), pattern)


@kernel
def find_slots(pattern: Pattern, rows: Ints, wanted_columns: Ints, slots: Ints) -> None:
    """Fill `slots` with the places among the values of entries that are known to be in the pattern."""
    row_starts, columns = pattern
    for entry in range(len(rows)):
        low = row_starts[rows[entry]]
        high = row_starts[rows[entry] + 1] - 1
        while low < high:
            middle = (low + high) // 2
            if columns[middle] < wanted_columns[entry]:
                low = middle + 1
            else:
                high = middle
        slots[entry] = low


@kernel
def _row_times(values: Floats, pattern: Pattern, row: int, vector: Floats) -> float:
    row_starts, columns = pattern
    total = 0.0
    for slot in range(np.uint32(row_starts[row]), np.uint32(row_starts[row + 1])):  # unsigned: no wrap-around test
        total += values[slot] * vector[np.uint32(columns[slot])]
    return total


@parallel_kernel
def _multiply(values: Floats, pattern: Pattern, vector: Floats, product: Floats) -> None:
    for row in prange(len(product)):
        product[row] = _row_times(values, pattern, row, vector)


@parallel_kernel
def _multiply_rows(values: Floats, pattern: Pattern, rows: Ints, vector: Floats, product: Floats) -> None:
    for index in prange(len(rows)):
        product[rows[index]] = _row_times(values, pattern, rows[index], vector)


@kernel
def _compare_rows(values: Floats, other_values: Floats, pattern: Pattern, rows: Ints, differs: Flags) -> None:
    row_starts, _ = pattern
    for index, row in enumerate(rows):
        for slot in range(row_starts[row], row_starts[row + 1]):
            if values[slot] != other_values[slot]:
                differs[index] = True
                break
