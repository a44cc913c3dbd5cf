"""What every material provides: its parameters, and one kernel that updates a single integration point.

Stresses and strains are whatever the element works in: kPa and strains in the soil, forces and moments per metre in
the slab. Tension is positive. The integration points of all elements stand in one row, so arrays are (points, ...).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, Self

import numpy as np

from fem._arrays import Flags, Floats
from fem._jit import kernel, parallel_kernel, prange

PointKernel = Callable[[Floats, Floats, Floats, Floats, Floats, Floats], bool]
"""`update_point(parameters, stiffness, strain_increment, stress, state, tangent) -> inelastic`, for one point.

`stress` and `state` come in as copies of their values at the start of the load step, and the kernel overwrites them
with those at its end. If the whole increment followed `stiffness`, the kernel returns False and may leave `tangent`
unset. Otherwise it fills `tangent` with ∂stress/∂strain and returns True. It reads and changes nothing else.
"""


@dataclass(frozen=True)
class Update:
    """A material's answer to a strain increment."""

    stress: Floats
    """(points, strains)."""
    tangent: Floats
    """(points, strains, strains), set only where `inelastic`."""
    state: Floats
    """(points, state variables)."""
    inelastic: Flags
    """(points,): where the increment did not follow the material's `stiffness`."""


class Material(ABC):
    """`stiffness` and `parameters` have one row that serves all points, or one row for each point."""

    update_point: ClassVar[PointKernel]
    state_variables: ClassVar[tuple[str, ...]] = ()
    """The names of what a point remembers besides its stress."""
    field_components: ClassVar[dict[str, tuple[str, ...]]] = {}
    """The names of the components of those `fields` that have several."""
    is_linear: ClassVar[bool] = False
    """True if the stress always follows `stiffness`. The solver then never calls `update`."""
    inelastic_strains: ClassVar[slice] = slice(None)
    """The strain components that can depart from `stiffness`; the others are independent of them and elastic."""
    moves_with_its_strain: ClassVar[bool] = False
    """True if a state fits only its own strain, as an open gap does. The two then go to a new mesh together."""
    forms_hinges: ClassVar[bool] = False
    """True if whole zones can lose all their stiffness. The iteration then watches each point for unloading."""
    can_heave: ClassVar[bool] = False
    """True if that holds beside a slab that is not bonded to the material."""
    least_stiffness: ClassVar[float] = 1e-4
    """The share of `stiffness` that the solver's matrix keeps so as to stay regular. It changes no converged state."""

    @property
    @abstractmethod
    def stiffness(self) -> Floats:
        """(rows, strains, strains): the elastic stiffness, which is assembled once.

        A law whose elasticity changes gives a typical value, such as that at rest, and reports its points as inelastic.
        """

    @property
    def parameters(self) -> Floats:
        """(rows, ...): whatever else the kernel needs."""
        return np.empty((1, 0))

    def placed(self, positions: Floats, initial_stress: Floats) -> Self:
        """This material at given points (points, 3). Override it if the parameters depend on depth or stress."""
        return self

    def initial_state(self, initial_stress: Floats) -> Floats:
        """(points, state variables) before any load."""
        return np.zeros((len(initial_stress), len(self.state_variables)))

    def fields(self, stress: Floats, state: Floats) -> dict[str, Floats]:
        """Output by name, each (points,) or (points, components). Results hold the mean over each element."""
        return {}

    def update(self, strain_increment: Floats, stress: Floats, state: Floats) -> Update:
        """Run the kernel at every point. The arguments stay unchanged, so a load step can be tried again."""
        points, strains = stress.shape
        new = Update(stress.copy(), np.empty((points, strains, strains)), state.copy(), np.empty(points, bool))
        update_points = _at_every_point(type(self).update_point)
        update_points(
            self.parameters, self.stiffness, strain_increment, new.stress, new.state, new.tangent, new.inelastic
        )
        return new


def parameter_rows(*parameters: Floats | float) -> Floats:
    """(rows, parameters) from values that are each one number, or an array with one for every point."""
    return np.column_stack(np.broadcast_arrays(*parameters)).astype(float)


@kernel
def row_of(table: Floats, point: int) -> int:
    """The row that serves `point`, in a table with one row in all or one for each point."""
    return min(np.int64(point), len(table) - 1)  # type: ignore[return-value]


@kernel
def add_elastic_increment(stiffness: Floats, strain_increment: Floats, stress: Floats) -> None:
    """Turn one point's `stress` into its elastic trial stress."""
    for i in range(len(stress)):
        increment = 0.0
        for j in range(len(stress)):
            increment += stiffness[i, j] * strain_increment[j]
        stress[i] += increment


@cache
def _at_every_point(update_point: PointKernel) -> Callable[..., None]:
    @parallel_kernel
    def update_points(
        parameters: Floats,
        stiffness: Floats,
        strain_increment: Floats,
        stress: Floats,
        state: Floats,
        tangent: Floats,
        inelastic: Flags,
    ) -> None:
        for point in prange(len(stress)):
            inelastic[point] = update_point(
                parameters[row_of(parameters, point)],
                stiffness[row_of(stiffness, point)],
                strain_increment[point],
                stress[point],
                state[point],
                tangent[point],
            )

    return update_points
