"""Element sizes: one set of rules for every floor.

Two lengths govern. The thickness h sets the size under a load, where the crack width gauge is h/2. The radius of
relative stiffness ℓ sets it in the soil and where the hogging yield line forms. Growth is size gained per distance.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from fem._arrays import Flags, Floats
from fem._mesh.sizes import SizeField, Sizes, Source
from fem._model.ground import Ground
from fem._model.placement import Contact, Patch
from fem._model.plan import SNAP, Plan

_UNDER_LOAD = 0.2  # of h
_UNDER_ELASTIC_LOAD = 0.4  # of the spread patch's width
_SIZE_CLASS_RATIO = 1.3
_SLAB_GROWTH = 0.45
_FAN_GROWTH = 0.22
_HOGGING_ZONE = 1.2  # of ℓ
_IN_HOGGING_ZONE = 0.25  # of ℓ
_ELASTIC_COARSENING = 1.5  # of the size in the hogging zone
_FAR_GROWTH = 0.7
_SLAB_AT_BENT_EDGE = 0.4  # of ℓ
_LARGEST_SLAB = 2.0  # of ℓ
_SOIL_UNDER_LOAD = 0.35  # of ℓ
_SOIL_UNDER_KINK = 0.08  # of ℓ; the pressure peaks under a fan's tip and under the widest sagging crack
_KINK_REACH = 0.8  # of ℓ; the soil yields within it
_SOIL_AT_LOADED_EDGE = 0.17  # of ℓ
_SOIL_AT_BENT_EDGE = 0.6  # of ℓ
_SOIL_AT_EDGE = 1.5  # of ℓ
_SOIL_GROWTH = 0.6
_NARROW_PANEL = 3.0  # of ℓ
_WIDE_CONTACT = 0.5  # m

# A floor with many feet
_MOST_FEET_IN_DETAIL = 12
_COARSE_SLAB = 0.38  # these three act as `mesh.refinement` does
_COARSE_SOIL = 0.35
_COARSE_SOIL_GROWTH = 0.6
_SOIL_UNDER_HEAVY_FOOT = 0.1  # of ℓ; from twice that on, a fan can fold into one cell
WINDOW = 1.2  # of ℓ

# A cracking slab
_AT_CRACKS = 0.7  # of h
_NEAR_CRACKS = 1.2  # of h
_CRACKED_ZONE = 1.0  # of ℓ
_ALONG_MIRRORS = 2.5  # of ℓ
_CRACK_GROWTH = 0.25
_LARGEST_CRACKING = 1.2  # m
_LARGEST_SHORTENING = 0.7  # m; a wider band cannot soften as fast as concrete does
_SOIL_UNDER_CRACKS = 0.25  # of ℓ


@dataclass(frozen=True)
class Feature:
    """A place besides loads, edges and joints that needs small elements, such as pile heads or a zone's border."""

    shape: shapely.Geometry
    """Points or lines in the plan."""
    slab_size: float = math.inf
    soil_size: float = math.inf
    """In m, before `mesh.refinement`. The rules ask for ℓ/4 in the slab, and 0.35 ℓ in the soil, near a load."""
    depths: tuple[float, ...] = (0.0,)
    """At which the soil needs its size."""


@dataclass(frozen=True)
class Layout:
    """What the mesh depends on."""

    plan: Plan
    ground: Ground
    contacts: tuple[Contact, ...]
    area_loads: tuple[Patch, ...]
    least_rigidity: float
    subgrade_modulus: float
    slab_can_yield: bool
    curls: bool
    crack_gauge: float
    """In thicknesses."""
    refinement: float
    tolerance: float
    """The relative error of the load levels that the mesh is refined towards."""
    joint_kinds: tuple[int, ...] = ()
    """For each joint, a number that it shares with the joints of the same make."""
    features: tuple[Feature, ...] = ()
    cracks: bool = False
    """Whether the slab is a cracking one."""
    shortens: bool = False
    """Whether it has imposed strains, which may crack it anywhere."""

    @cached_property
    def stiffness_radius(self) -> float:
        """ℓ of the thinnest section, or half the slab's width if that is less."""
        radius = (self.least_rigidity / self.subgrade_modulus) ** 0.25
        return min(radius, _width(self.plan.outline, self.plan) / 2)

    @cached_property
    def starts_coarse(self) -> bool:
        """Whether the floor has so many feet and supports that only those that govern get the full rules."""
        feet = sum(contact.is_point for contact in self.contacts)
        parts = [part for feature in self.features for part in shapely.get_parts(feature.shape)]
        return feet + sum(isinstance(part, shapely.Point) for part in parts) > _MOST_FEET_IN_DETAIL


@dataclass(frozen=True)
class Refinement:
    """What one look at a solution has added to the mesh."""

    run: int
    """The number of the combination."""
    purpose: str
    windows: Floats
    """(n, 2): on a floor that starts coarse, the full rules hold round these points."""
    slab: tuple[Source, ...] = ()
    soil: tuple[Source, ...] = ()


EVERYWHERE = "everywhere"
"""The purpose of a refinement that gives every foot the full rules."""


def element_sizes(layout: Layout, refinements: Sequence[Refinement] = ()) -> Sizes:
    if layout.cracks:
        return _cracking_rules(layout)
    sizes = _full_rules(layout)
    if layout.starts_coarse and not any(refinement.purpose == EVERYWHERE for refinement in refinements):
        windows = np.vstack([np.empty((0, 2)), *(refinement.windows for refinement in refinements)])
        sizes = _coarse_outside(windows, sizes, layout)
    slab = sizes.slab.plus(source for refinement in refinements for source in refinement.slab)
    soil = sizes.soil.plus(source for refinement in refinements for source in refinement.soil)
    return Sizes(slab, soil, sizes.vertices)


def _coarse_outside(windows: Floats, full: Sizes, layout: Layout) -> Sizes:
    radius = layout.stiffness_radius
    reach = WINDOW * radius
    slab = [source.refined(_COARSE_SLAB) for source in full.slab.sources]
    slab += [source.near(windows, reach) for source in full.slab.sources]
    soil = [_coarse_soil(source) for source in full.soil.sources]
    soil += [source.near(windows, reach) for source in full.soil.sources]
    # A hogging yield line may lie far from any foot.
    in_window = _IN_HOGGING_ZONE * radius / layout.refinement
    slab.append(Source(windows, in_window, _SLAB_GROWTH, in_window, reach, _FAR_GROWTH))
    return Sizes(SizeField(full.slab.largest, tuple(slab)), replace(full.soil, sources=tuple(soil)), full.vertices)


def _coarse_soil(source: Source) -> Source:
    """The deep soil has few elements but gives much of the settlement, so the growth is raised less than the size."""
    slower = source.refined(_COARSE_SOIL_GROWTH)
    return replace(source.refined(_COARSE_SOIL), growth=slower.growth, far_growth=slower.far_growth)


def _full_rules(layout: Layout) -> Sizes:
    plan = layout.plan
    radius = layout.stiffness_radius
    feet, foot_sizes = _feet(layout)
    load_borders = _along(_load_borders(layout), radius / 4)
    loaded = np.vstack([feet, load_borders])
    edges = _along(plan.cuts, radius / 6)
    bent_edges = _bent(edges, layout)
    plateau = _IN_HOGGING_ZONE * radius * (1 if layout.slab_can_yield else _ELASTIC_COARSENING)

    def around(points: Floats, size: float, growth: float) -> Source:
        return Source(points, min(size, plateau), growth, plateau, _HOGGING_ZONE * radius, _FAR_GROWTH)

    # A lone foot forms a fan, whose hogging ring needs slower growth. Crowded feet form straight yield lines,
    # which are refined once an analysis has found them.
    forms_fan = _are_lone(feet, radius, plan.symmetry_edges) & layout.slab_can_yield
    slab = []
    for size in np.unique(foot_sizes):
        slab.append(around(feet[(foot_sizes == size) & forms_fan], size, _FAN_GROWTH))
        slab.append(around(feet[(foot_sizes == size) & ~forms_fan], size, _SLAB_GROWTH))
    slab.append(around(load_borders, plateau / 1.5, _SLAB_GROWTH))

    # Small elements in unconfined sand are slow to settle, so among many feet they wait until the estimate asks.
    has_kink = forms_fan & (not layout.starts_coarse)
    soil = [
        soil_under_kink(feet[has_kink], radius),
        Source(loaded, _SOIL_UNDER_LOAD * radius, _SOIL_GROWTH),
        Source(_near(edges, loaded, radius / 2), _SOIL_AT_LOADED_EDGE * radius, _SOIL_GROWTH),
        Source(_along(plan.cuts, radius), _SOIL_AT_EDGE * radius, _SOIL_GROWTH),
    ]
    for panel in plan.panels:
        width = _width(panel, plan)
        if width < _NARROW_PANEL * radius:  # it needs several supports across
            soil.append(Source(_along(panel.boundary, width / 2), width / 2, _SOIL_GROWTH))

    for feature in layout.features:
        points = _along(feature.shape, min(feature.slab_size, feature.soil_size, radius))
        if math.isfinite(feature.slab_size):
            slab.append(around(points, feature.slab_size, _SLAB_GROWTH))
        if math.isfinite(feature.soil_size):
            soil.append(Source(points, feature.soil_size, _SOIL_GROWTH, depths=feature.depths))

    slab.append(Source(bent_edges, _SLAB_AT_BENT_EDGE * radius, _FAN_GROWTH))
    soil.append(Source(bent_edges, _SOIL_AT_BENT_EDGE * radius, _SOIL_GROWTH))
    return Sizes(
        SizeField(_LARGEST_SLAB * radius, tuple(slab)).refined(layout.refinement),
        SizeField(max(layout.ground.depth, 4 * radius), tuple(soil)).refined(layout.refinement),
        np.column_stack([feet, np.minimum(foot_sizes, plateau) / (2 * layout.refinement)]),
    )


def _cracking_rules(layout: Layout) -> Sizes:
    """A crack band has no peak moment to converge to. It matches a real crack's in elements of h/2 to h."""
    radius = layout.stiffness_radius
    thickness = min(layout.plan.thicknesses)
    elastic = _full_rules(replace(layout, slab_can_yield=False, curls=layout.shortens))
    feet, _ = _feet(layout)
    size = min(_AT_CRACKS * thickness, radius / 3)
    plateau = min(_NEAR_CRACKS * thickness, radius / 2)
    supports = [_along(feature.shape, plateau) for feature in layout.features if math.isfinite(feature.slab_size)]
    lines = np.vstack([_along(_load_borders(layout), plateau), *supports])
    strips = [contact.shape().boundary for contact in layout.contacts if not contact.is_point]
    walls = _along(shapely.union_all(strips), size)
    # A crack on a symmetry edge spreads over an element and its image.
    mirrors = _along(shapely.MultiLineString(layout.plan.symmetry_edges), size / 2)
    slab = (
        Source(feet, size, _CRACK_GROWTH, plateau, _CRACKED_ZONE * radius, _CRACK_GROWTH),
        Source(lines, plateau, _CRACK_GROWTH),
        Source(walls, size, _CRACK_GROWTH),
        Source(_near(mirrors, walls, size / 2), size / 2, 2 * _CRACK_GROWTH),
        Source(_near(mirrors, feet, _ALONG_MIRRORS * radius), (size + plateau) / 2, 2 * _CRACK_GROWTH),
    )
    largest = min(_LARGEST_SHORTENING, radius) if layout.shortens else min(_LARGEST_CRACKING, 1.5 * radius)
    under_feet = Source(feet, _SOIL_UNDER_CRACKS * radius, _SOIL_GROWTH).refined(layout.refinement)
    return Sizes(
        SizeField(largest, slab).refined(layout.refinement),
        elastic.soil.plus([under_feet]),
        np.column_stack([feet, np.full(len(feet), size / (2 * layout.refinement))]),
    )


def soil_under_feet(points: Floats, layout: Layout) -> Source:
    """A few small elements at feet of a floor that starts coarse, which grow as fast as its other soil."""
    size = _SOIL_UNDER_HEAVY_FOOT * layout.stiffness_radius
    return Source(points, size, _SOIL_GROWTH / _COARSE_SOIL_GROWTH).refined(layout.refinement)


def soil_under_kink(points: Floats, radius: float) -> Source:
    size = _SOIL_UNDER_KINK * radius
    plateau = _SOIL_UNDER_LOAD * radius
    return Source(points, size, _SOIL_GROWTH / 2, plateau, _KINK_REACH * radius, _SOIL_GROWTH)


def _bent(edges: Floats, layout: Layout) -> Floats:
    """Curling and rising area loads bend the slab along its edges, however far away the feet are."""
    if layout.curls:
        return edges
    covered = shapely.union_all([area.shape for area in layout.area_loads if not area.permanent])
    return edges[shapely.dwithin(covered, shapely.points(edges), layout.stiffness_radius)]


def _width(shape: shapely.Polygon, plan: Plan) -> float:
    """Of a square or circle, and twice that of a strip. Symmetry edges do not bound the real slab."""
    mirrored = sum(edge.intersection(shape).length for edge in plan.symmetry_edges)
    perimeter = max(shape.length - mirrored, shape.length / 4)
    return float(4 * shape.area / perimeter)


def _feet(layout: Layout) -> tuple[Floats, Floats]:
    """Centres (n, 2) of feet and wheels, and the element size under each, rounded down into a few classes."""
    feet = [contact for contact in layout.contacts if contact.is_point]
    centres = np.array([(foot.x, foot.y) for foot in feet]).reshape(-1, 2)
    thickness = np.array(layout.plan.thicknesses)[layout.plan.section_at(centres)]
    spread = thickness * [foot.load.spread for foot in feet]
    width = np.array([min(foot.size) for foot in feet]) + spread
    size = np.minimum(_UNDER_ELASTIC_LOAD * width, _UNDER_LOAD * thickness if layout.slab_can_yield else math.inf)
    size = np.clip(size, layout.stiffness_radius / 50, layout.stiffness_radius / 3)
    least = size.min(initial=math.inf)
    size_class = np.floor(np.log(size / least) / math.log(_SIZE_CLASS_RATIO) + 1e-6)
    return centres, np.round(least * _SIZE_CLASS_RATIO**size_class, 7)


def _load_borders(layout: Layout) -> shapely.Geometry:
    """Lines inside the slab where a distributed load starts or ends."""
    lines = [patch.shape.boundary for patch in layout.area_loads]
    lines += [contact.shape().boundary for contact in layout.contacts if max(contact.size) > _WIDE_CONTACT]
    lines += [contact.shape().boundary for contact in layout.contacts if not contact.is_point]
    return shapely.union_all(lines).difference(layout.plan.slab.boundary.buffer(1e-4))


def _along(lines: shapely.Geometry, spacing: float) -> Floats:
    return shapely.get_coordinates(shapely.segmentize(lines, spacing))


def _near(points: Floats, others: Floats, distance: float) -> Floats:
    close, _ = shapely.STRtree(shapely.points(others)).query_nearest(shapely.points(points), max_distance=distance)
    return points[np.unique(close)]


def _are_lone(points: Floats, distance: float, mirrors: Sequence[shapely.LineString]) -> Flags:
    """A foot's own image behind a symmetry edge is a neighbour too, or a quarter and its whole would mesh apart."""
    spots = shapely.points(points)
    crowded, _ = shapely.STRtree(spots).query_nearest(spots, max_distance=distance, exclusive=True)
    lone = ~np.isin(np.arange(len(points)), crowded)
    for mirror in mirrors:
        to_image = 2 * shapely.distance(mirror, spots)
        lone &= (to_image <= 2 * SNAP) | (to_image > distance)
    return lone
