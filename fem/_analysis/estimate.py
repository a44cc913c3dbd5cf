"""The error of a load level, estimated from one solution, and the elements that it comes from.

It has two parts. Where a mesh is too coarse, the stresses and strains jump from one element to the next. The work of
those jumps, over the work of the loads, tells how much too stiff and too strong the floor is (after Zienkiewicz and
Zhu). And an element smears the kink of a yield line, so that the crack limit is met too late.

Both are taken near the places that govern, and the first also over the whole mechanism of a floor that gives way.
The factors are fitted; validation/mesh_error.py tests them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem._analysis.mesh_rules import Layout
from fem._arrays import Floats, Ints
from fem._elements import simplex, tetrahedron, triangle
from fem._elements.block import ElementBlock
from fem._elements.group import Assembly
from fem._elements.interpolation import nearest
from fem._elements.slab import SlabGroup
from fem._elements.soil import SoilGroup
from fem._elements.state import Snapshot
from fem._mesh.sizes import TETRAHEDRON_VOLUME, TRIANGLE_AREA
from fem._results.records import Step

SMEARING = 0.35
"""A crack is wider than it shows by this share for each gauge length of element size."""
NEAR_LIMIT = 0.8
"""From this share of the crack width limit on, the crack governs."""
_UNSEEN_ERROR = 0.0075  # of the load; the estimate has fallen short by up to so much
_SCATTER_ON_SOIL = 1.2  # on soil the true error has also been up to so many times the estimate, where a crack governs
_SCATTER_IN_COLLAPSE = 1.6  # the same where none does, on soil or in any floor that gives way
_SMEARING_OF_KINK = 0.6  # in elements of many gauge lengths, the same factor holds without the 1
_SOUND_SOIL = 0.2  # of the work of its jumps
_FAILED_SOIL = 0.6  # the same, fitted to the exact bearing capacities in validation/strip_footings.py
_REACH = 3.0  # of ℓ, or of a mechanism's length; an element so far from a governing place counts 1/e times
_LEAST_UNEVEN = 0.08  # of the loads' work
_PLACES_APART = 1.0  # of ℓ
_MOST_PLACES = 4
_RIVAL = 0.5  # of the widest crack
_AT_RISK = 0.5  # of the largest error; a place with less needs no refinement
_SECANT = 0.7  # of the widest crack; the slope of the curve is taken from there on
_GIVING_WAY = 3.0  # the deflection grows with this power of the load
_IN_MECHANISM = 0.5  # of the largest movement in the last step
_IN_TENSOR = np.array([1, 1, 2])  # how often xx, yy and xy stand there

_Weights = Callable[[Floats], Floats]
"""How much points (n, 2) count for each place, as (places, n)."""


@dataclass(frozen=True)
class Elements:
    """The slab's or the soil's elements, each with its part of the error."""

    points: Floats
    """(elements, integration points, 2 or 3) in the model's coordinates."""
    sizes: Floats
    errors: Floats


@dataclass(frozen=True)
class Estimate:
    error: float
    """Of the load factor, relative. The true load is expected to be lower."""
    places: Floats
    """(n, 2): where the widest cracks are, or else the largest deflection or the fastest movement."""
    slab: Elements
    soil: Elements | None
    load_per_width: float
    """By what share the load rises when the widest crack grows by a share; 0 if no crack governs."""
    stated_error: float
    """What a result states and the verdict allows for. The mesh follows `error`, the part that it can remove."""


@dataclass(frozen=True)
class _Body:
    blocks: Sequence[ElementBlock]
    corner_nodes: Ints
    points_to_corners: Floats
    jump_density: Callable[[Floats, Floats], Floats]
    """The work per volume of jumps (..., 6) in stress and in strain."""
    points: Floats
    sizes: Floats
    factors: Callable[[Step], Floats | float]
    """How much of each element's work of jumps is an error of the load."""


class Estimator:
    """For one mesh."""

    def __init__(self, layout: Layout, assembly: Assembly, crack_width_limit: float | None) -> None:
        self._assembly = assembly
        self._slab = assembly.group(SlabGroup)
        self._radius = layout.stiffness_radius
        self._limit = crack_width_limit
        mesh = self._slab.mesh
        self.nodes = mesh.points + assembly.mesh.origin
        self._sizes = np.sqrt(triangle.point_areas(mesh.corners).sum(axis=1) / TRIANGLE_AREA)
        gauges = layout.crack_gauge * np.array(layout.plan.thicknesses)[mesh.sections]
        self.gauges = self._nodal_means(gauges)
        self.coarseness = self._nodal_means(self._sizes / gauges)
        """At each slab node, the element size in gauge lengths."""

    def true_widths(self, step: Step) -> Floats:
        """The crack width in m that a fine mesh is expected to give at each node."""
        widening = np.maximum(1 + SMEARING * self.coarseness, _SMEARING_OF_KINK * self.coarseness)
        return step.fields["slab.crack_width"] * widening

    def is_near_limit(self, step: Step) -> bool:
        return self._limit is not None and bool(self.true_widths(step).max() >= NEAR_LIMIT * self._limit)

    def estimate(self, snapshot: Snapshot, steps: Sequence[Step]) -> Estimate:
        """Of the last of the `steps`, whose state the `snapshot` is."""
        jump_works = [body.factors(steps[-1]) * _jump_work(body, snapshot) for body in self._bodies]
        is_consolidating = bool(snapshot.stage.times)  # then the floor settles under a constant load
        is_giving_way = not is_consolidating and _is_giving_way(steps)
        estimates = [self._near_peaks(jump_works, snapshot, steps, is_giving_way)]
        # Without soil, a mechanism consists of yield lines, and their cracks have been judged if they govern.
        if is_giving_way and (self._assembly.mesh.soil or not self.is_near_limit(steps[-1])):
            estimates.append(self._over_mechanism(jump_works, snapshot, steps))
        worst = max(estimates, key=lambda estimate: estimate.error)
        return replace(worst, stated_error=max(estimate.stated_error for estimate in estimates))

    def _near_peaks(
        self, jump_works: Sequence[Floats], snapshot: Snapshot, steps: Sequence[Step], is_giving_way: bool
    ) -> Estimate:
        last = steps[-1]
        is_cracked = self.is_near_limit(last)
        widths = self.true_widths(last)
        if is_cracked:
            nodes = peaks(self.nodes, widths, _RIVAL, _PLACES_APART * self._radius, _MOST_PLACES)
        else:
            nodes = np.array([abs(_heights(last)).argmax()])
        places = self.nodes[nodes]

        def weights_at(points: Floats) -> Floats:
            return _faded(((places[:, None] - points) ** 2).sum(axis=2), self._radius)

        errors_by_body = self._errors(jump_works, weights_at, self._works(weights_at, snapshot, steps, is_cracked))
        if not is_cracked:
            return self._worst(places, errors_by_body, is_giving_way)
        # A narrower crack can still be the first to reach the limit, if its elements are coarser.
        load_per_width = self._load_per_width(steps)
        too_late = (widths[nodes] / last.fields["slab.crack_width"].max()) ** load_per_width
        return self._worst(places, errors_by_body, is_giving_way, too_late, load_per_width)

    def _over_mechanism(self, jump_works: Sequence[Floats], snapshot: Snapshot, steps: Sequence[Step]) -> Estimate:
        """Yield lines over piles, or the soil that fails along an edge, can lie far from the largest deflection."""
        movement = _last_movement(steps)
        mechanism = self.nodes[movement >= _IN_MECHANISM * movement.max()]
        length = max(self._radius, float(np.ptp(mechanism, axis=0).max()))  # the soil fails as far out

        def weights_at(points: Floats) -> Floats:
            closest = mechanism[nearest(mechanism, points)[:, 0]]
            return _faded(((closest - points) ** 2).sum(axis=1)[None], length)

        works = self._works(weights_at, snapshot, steps, is_cracked=False)
        return self._worst(
            self.nodes[[movement.argmax()]], self._errors(jump_works, weights_at, works), is_giving_way=True
        )

    def _errors(self, jump_works: Sequence[Floats], weights_at: _Weights, works: Floats) -> list[Floats]:
        """For each body, (places, elements)."""
        return [
            jump_work * weights_at(body.points.mean(axis=1)[:, :2]) / works[:, None]
            for body, jump_work in zip(self._bodies, jump_works, strict=True)
        ]

    def _worst(
        self,
        places: Floats,
        errors_by_body: list[Floats],
        is_giving_way: bool,
        too_late: Floats | float = 1.0,
        load_per_width: float = 0.0,
    ) -> Estimate:
        """`too_late` is the factor on the load by which each place meets the crack limit too late."""
        too_strong = (1 + np.sum([errors.sum(axis=1) for errors in errors_by_body], axis=0)) * too_late
        error = float(too_strong.max() - 1)
        is_at_risk = too_strong - 1 >= _AT_RISK * error
        slab, *soil = (
            Elements(body.points, body.sizes, errors[is_at_risk].max(axis=0))
            for body, errors in zip(self._bodies, errors_by_body, strict=True)
        )
        stated_error = _with_allowance(error, load_per_width > 0, bool(soil), is_giving_way)
        return Estimate(error, places[is_at_risk], slab, soil[0] if soil else None, load_per_width, stated_error)

    def _works(self, weights_at: _Weights, snapshot: Snapshot, steps: Sequence[Step], is_cracked: bool) -> Floats:
        """In kNm for each place: what an error is measured against. That is mostly the work of the rising loads."""
        slab = self._slab
        weights = weights_at(self.nodes)
        forces = snapshot.factor * slab.deflection.values(snapshot.stage.pattern.forces)[:, 0]
        movement = _heights(steps[-1]) - _heights(steps[0])
        of_loads = weights @ (forces * movement)
        of_slab = np.zeros(len(weights))  # which is all that there is in curling
        for _, block in slab.section_blocks:
            densities = abs(block.stress(snapshot) * block.total_strain(snapshot.solution)).sum(axis=1)
            positions = block.positions[:, :2] + slab.origin
            of_slab += weights_at(positions) @ (densities * block.weights.ravel())
        if is_cracked:
            # An even settlement opens no crack, and would hide the error of a fully loaded floor on deep soil.
            areas = np.bincount(slab.mesh.cells.ravel(), np.repeat(self._sizes**2, 6))
            mean_movement = weights @ (areas * movement) / (weights @ areas)
            uneven = of_loads - mean_movement * (weights @ forces)
            return np.abs([uneven, _LEAST_UNEVEN * of_loads, of_slab]).max(axis=0)
        held_forces = slab.deflection.values(snapshot.stage.base.forces)[:, 0]
        of_held_loads = weights @ (held_forces * steps[-1].fields["slab.total_displacement"][:, 2])
        return np.abs([of_loads, of_slab, of_held_loads]).max(axis=0) + 1e-30

    def _load_per_width(self, steps: Sequence[Step]) -> float:
        widths = [float(self.true_widths(step).max()) for step in steps]
        for step, width in zip(reversed(steps), reversed(widths), strict=True):
            if 0 < width <= _SECANT * widths[-1] and step.load_factor > 0:
                slope = np.log(steps[-1].load_factor / step.load_factor) / np.log(widths[-1] / width)
                return float(np.clip(slope, 0.01, 1))
        return 1.0

    @cached_property
    def _bodies(self) -> list[_Body]:
        mesh = self._assembly.mesh
        bodies = [
            _Body(
                blocks=[block for _, block in self._slab.section_blocks],
                corner_nodes=mesh.slab.cells[:, :3],
                points_to_corners=simplex.linear_fit(triangle.POINTS, triangle.WEIGHTS, np.eye(3)),
                jump_density=_in_shell,
                points=triangle.POINTS @ mesh.slab.corners + mesh.origin,
                sizes=self._sizes,
                factors=lambda _: 1.0,
            )
        ]
        if mesh.soil:
            corners = mesh.soil.points[mesh.soil.cells[:, :4]]
            _, volumes = simplex.barycentric_gradients(corners)
            soil = _Body(
                blocks=self._assembly.group(SoilGroup).blocks,
                corner_nodes=mesh.soil.cells[:, :4],
                points_to_corners=np.linalg.inv(tetrahedron.POINTS),
                jump_density=_in_soil,
                points=tetrahedron.POINTS @ corners + np.append(mesh.origin, 0),
                sizes=np.cbrt(volumes / TETRAHEDRON_VOLUME),
                factors=_soil_factors,
            )
            bodies.append(soil)
        return bodies

    def _nodal_means(self, per_element: Floats) -> Floats:
        nodes = self._slab.mesh.cells.ravel()
        return np.bincount(nodes, np.repeat(per_element, 6)) / np.bincount(nodes)


def peaks(points: Floats, values: Floats, least_share: float, apart: float, most: int) -> Ints:
    """Which `points` (n, 2) have the highest values, down to a share of the very highest and a distance `apart`."""
    is_candidate = values >= least_share * values.max()
    found: list[int] = []
    while is_candidate.any() and len(found) < most:
        found.append(int(np.where(is_candidate, values, -np.inf).argmax()))
        is_candidate &= np.linalg.norm(points - points[found[-1]], axis=1) > apart
    return np.array(found)


def _with_allowance(error: float, is_cracked: bool, is_on_soil: bool, is_giving_way: bool) -> float:
    if is_cracked:
        return (_SCATTER_ON_SOIL if is_on_soil else 1.0) * error + _UNSEEN_ERROR
    if is_on_soil or is_giving_way:
        return _SCATTER_IN_COLLAPSE * error + _UNSEEN_ERROR
    return error


def _faded(squared_distances: Floats, length: float) -> Floats:
    return np.exp(-squared_distances / (_REACH * length) ** 2)


def _heights(step: Step) -> Floats:
    return step.fields["slab.displacement"][:, 2]


def _last_movement(steps: Sequence[Step]) -> Floats:
    return abs(_heights(steps[-1]) - _heights(steps[-2]))


def _is_giving_way(steps: Sequence[Step]) -> bool:
    if len(steps) < 3 or steps[-2].load_factor <= 0:
        return False
    earlier, last = steps[-2:]
    growth = (last.load_factor / earlier.load_factor) ** _GIVING_WAY - 1
    return bool(_last_movement(steps).max() > growth * earlier.deflection)


def _soil_factors(step: Step) -> Floats:
    """Where soil flows, the jumps in stress and strain are nearly at right angles, and their work shows less."""
    return np.where(step.fields["soil_cell.plastic"] > 0, _FAILED_SOIL, _SOUND_SOIL)


def _jump_work(body: _Body, snapshot: Snapshot) -> Floats:
    """Per element in kNm: its volume times the jump in stress times the jump in strain, at its corners."""
    work = np.zeros(len(body.sizes))
    for block in body.blocks:  # a jump from one material to the next is no error
        nodes = body.corner_nodes[block.elements]
        stress = block.by_element(block.stress(snapshot) - block.initial_stress)
        strain = block.by_element(block.total_strain(snapshot.solution))
        stress_jumps = _jumps(body.points_to_corners @ stress, nodes)
        strain_jumps = _jumps(body.points_to_corners @ strain, nodes)
        density = body.jump_density(stress_jumps, strain_jumps).mean(axis=1)
        work[block.elements] = density * block.weights.sum(axis=1)
    return work


def _in_shell(stress: Floats, strain: Floats) -> Floats:
    """The product of the norms, for membrane and bending. Along a hinge the two jumps are at right angles."""
    shape = *stress.shape[:-1], 2, 3
    stress_squared = stress.reshape(shape) ** 2 @ _IN_TENSOR
    strain_squared = strain.reshape(shape) ** 2 @ (1 / _IN_TENSOR)
    return np.sqrt(stress_squared * strain_squared).sum(axis=-1)


def _in_soil(stress: Floats, strain: Floats) -> Floats:
    """The scalar product. Sand that heaves beside the slab has large strains, but they do no work."""
    return abs((stress * strain).sum(axis=-1))


def _jumps(values: Floats, nodes: Ints) -> Floats:
    """Values (elements, corners, components), less the mean of all elements at each corner's node."""
    counts = np.maximum(np.bincount(nodes.ravel()), 1)
    means = [np.bincount(nodes.ravel(), component.ravel()) / counts for component in np.moveaxis(values, -1, 0)]
    return values - np.column_stack(means)[nodes]
