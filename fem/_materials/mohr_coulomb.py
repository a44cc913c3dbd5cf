"""Mohr-Coulomb with edges, apex, tension cut-off and non-associated flow, returned exactly in principal stresses.

Stresses are in kPa, tension positive, ordered xx, yy, zz, xy, yz, xz. Each yield plane is linear in the principal
stresses, so a return is one small linear solve for the set of planes that satisfies the loading conditions
(Clausen, Damkilde and Andersen, "An efficient return algorithm for non-associated plasticity with linear yield
criteria in principal stress space").
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem._arrays import Floats, Ints
from fem._jit import kernel
from fem._materials import elastic
from fem._materials.material import Material, add_elastic_increment
from fem._materials.principal import decompose, extreme_principal_stresses, recompose

# The parameters are a table of six planes. Planes 0 to 2 limit the shear in (σ1, σ3), (σ2, σ3) and (σ1, σ2), and
# planes 3 to 5 cut off σ1, σ2 and σ3. A row holds the plane's normal, the stress that its flow relieves, and its limit.
_SHEAR_PLANE = 0
_CUT_OFF_PLANE = 3
_RELIEF = 3
_LIMIT = 6

# The sets of planes that can be active together, the commonest first; -1 is no plane.
_ACTIVE_SETS = np.array([
    [0, -1, -1], [0, 1, -1], [0, 2, -1],
    [3, -1, -1], [0, 3, -1], [3, 4, -1], [0, 2, 3], [0, 1, 3], [0, 1, 4], [0, 3, 4], [1, 3, 4],
])  # fmt: skip
_SETS_WITHOUT_CUT_OFF = 3


@kernel
def _update(
    planes: Floats, stiffness: Floats, strain_increment: Floats, stress: Floats, state: Floats, tangent: Floats
) -> bool:
    add_elastic_increment(stiffness, strain_increment, stress)
    # The invariants spare elastic points the search for the principal axes.
    largest, smallest = extreme_principal_stresses(stress)
    rounding = 1e-7 * max(abs(largest), abs(smallest))
    shear_excess = planes[_SHEAR_PLANE, 0] * largest - smallest - planes[_SHEAR_PLANE, _LIMIT]
    tension_excess = largest - planes[_CUT_OFF_PLANE, _LIMIT]
    if max(shear_excess, tension_excess) <= rounding:
        return False
    _return_to_surface(planes, stiffness, stress, tangent)
    state[0] = 1.0
    return True


@dataclass(frozen=True, eq=False)
class MohrCoulomb(Material):
    """In kPa and degrees. The modulus and the cohesion may be arrays with a value for each point."""

    youngs_modulus: Floats | float
    poisson_ratio: float
    friction_angle: float
    dilatancy_angle: float
    cohesion: Floats | float
    tensile_strength: float | None = None

    update_point = _update
    state_variables = ("has_yielded",)
    can_heave = True

    @cached_property
    def stiffness(self) -> Floats:
        return elastic.solid(self.youngs_modulus, self.poisson_ratio)

    @cached_property
    def parameters(self) -> Floats:
        """(rows, 6, 7). The first plane is k σ1 - σ3 = 2 c √k, with k the passive earth pressure coefficient."""
        passive = _passive_coefficient(self.friction_angle)
        compressive_strength = 2 * np.reshape(self.cohesion, (-1, 1)) * math.sqrt(passive)
        apex = compressive_strength / (passive - 1) if self.friction_angle else math.inf
        tensile_strength = math.inf if self.tensile_strength is None else self.tensile_strength
        flow_directions = _normals(_passive_coefficient(self.dilatancy_angle))
        principal_stiffness = np.eye(3) + self.poisson_ratio / (1 - 2 * self.poisson_ratio)  # over 2G

        planes = np.empty((len(compressive_strength), 6, 7))
        planes[:, :, :_RELIEF] = _normals(passive)
        planes[:, :, _RELIEF:_LIMIT] = flow_directions @ principal_stiffness
        planes[:, :_CUT_OFF_PLANE, _LIMIT] = compressive_strength
        planes[:, _CUT_OFF_PLANE:, _LIMIT] = np.where(tensile_strength < apex, tensile_strength, math.inf)
        return planes

    def fields(self, stress: Floats, state: Floats) -> dict[str, Floats]:
        return {"plastic": state[:, 0]}


def _passive_coefficient(degrees: float) -> float:
    sine = math.sin(math.radians(degrees))
    return (1 + sine) / (1 - sine)


def _normals(coefficient: float) -> Floats:
    shear_planes = [[coefficient, 0, -1], [0, coefficient, -1], [coefficient, -1, 0]]
    return np.vstack([shear_planes, np.eye(3)])


@kernel
def _return_to_surface(planes: Floats, stiffness: Floats, stress: Floats, tangent: Floats) -> None:
    memory = np.zeros((18, 7))  # one allocation is much quicker than five
    trial = memory[0]
    returned = memory[1]
    axes = memory[2:5]
    derivative = memory[5:8]
    scratch = memory[8:]

    decompose(stress, trial, axes, scratch)
    cut_off = planes[_CUT_OFF_PLANE, _LIMIT]
    has_cut_off = cut_off < math.inf
    for candidate in range(len(_ACTIVE_SETS) if has_cut_off else _SETS_WITHOUT_CUT_OFF):
        if _return_to_planes(_ACTIVE_SETS[candidate], planes, trial, returned, derivative, scratch):
            break
    else:
        apex = cut_off if has_cut_off else planes[_SHEAR_PLANE, _LIMIT] / (planes[_SHEAR_PLANE, 0] - 1)
        for i in range(3):
            returned[i] = apex
            for j in range(3):
                derivative[i, j] = 0.0
    shear_modulus = stiffness[3, 3]
    lame = stiffness[0, 1]
    recompose(trial, returned, derivative, axes, shear_modulus, lame, stress, tangent, scratch)


@kernel
def _yield_function(planes: Floats, plane: int, principal: Floats) -> float:
    along_normal = planes[plane, 0] * principal[0] + planes[plane, 1] * principal[1] + planes[plane, 2] * principal[2]
    return along_normal - planes[plane, _LIMIT]


@kernel
def _return_to_planes(
    active: Ints, planes: Floats, trial: Floats, returned: Floats, derivative: Floats, system: Floats
) -> bool:
    """Fill `returned` and ∂returned/∂trial for the `active` planes. False if the loading conditions fail."""
    count = 1 + (active[1] >= 0) + (active[2] >= 0)
    _solve_for_multipliers(active, count, planes, trial, system)
    tolerance = 1e-11 * (abs(trial[0]) + abs(trial[2]))
    for i in range(count):
        if not system[i, 6] >= -tolerance:
            return False
    for k in range(3):
        returned[k] = trial[k]
        for j in range(3):
            derivative[k, j] = 1.0 if j == k else 0.0
        for i in range(count):
            relief = planes[active[i], _RELIEF + k]
            returned[k] -= relief * system[i, 6]
            for j in range(3):
                derivative[k, j] -= relief * system[i, 3 + j]
    worst = -math.inf
    for plane in range(6):
        worst = max(worst, _yield_function(planes, plane, returned))
    return worst <= tolerance


@kernel
def _solve_for_multipliers(active: Ints, count: int, planes: Floats, trial: Floats, system: Floats) -> None:
    """Gauss-Jordan elimination. It leaves each plane's plastic multiplier in column 6, and its gradient in 3 to 5."""
    for i in range(count):
        for j in range(count):
            system[i, j] = 0.0
            for k in range(3):
                system[i, j] += planes[active[i], k] * planes[active[j], _RELIEF + k]
        for k in range(3):
            system[i, 3 + k] = planes[active[i], k]
        system[i, 6] = _yield_function(planes, active[i], trial)
    for i in range(count):
        pivot = system[i, i]
        for k in range(7):
            system[i, k] /= pivot
        for j in range(count):
            factor = system[j, i] if j != i else 0.0
            for k in range(7):
                system[j, k] -= factor * system[i, k]
