"""Footings and one-dimensional compression: the solid elements, Mohr-Coulomb and the interface."""

import math
from functools import partial

import numpy as np
from scipy import integrate, special

import fem
from fem._analysis.solve import model_mesh, solve_mesh
from fem._mesh.sizes import SizeField, Sizes, Source
from validation.rigid_footing import rigid_footing
from validation.rows import Row


def bearing_capacity(outline, layer, pressure, refinement, stages=()):
    """Of a smooth footing, on a mesh that is graded to its edge."""
    width = outline[1][0]
    model = rigid_footing(outline, layer, pressure, stages=stages)
    edge = np.linspace(outline[1], outline[2], 12)
    soil = SizeField(2 * width, (Source(edge, width / 50, 0.3, width / 4, 3 * width, 0.6),)).refined(refinement)
    result = solve_mesh(model, model_mesh(model, Sizes(SizeField(width / 3), soil, np.empty((0, 3)))))
    return pressure * result.load_factors.ultimate


def strip_footing(friction, refinement, undrained=False):
    layer = {
        "youngs_modulus": 1e4,
        "cohesion": 1,
        "friction_angle": friction,
        "dilatancy_angle": friction * (not undrained),
    }
    stages = [{"factors": {"live": 1}, "drainage": "undrained"}] if undrained else []
    outline = [[0, 0], [10, 0], [10, 0.1], [0, 0.1]]
    return bearing_capacity(
        outline, layer | {"unit_weight": 0}, 10 if friction and not undrained else 2, refinement, stages
    )


def circular_footing(refinement):
    """A wedge of 1° with the area of that sector. R = 10 m with γ = 1.6 is similar to Cox's 1 m with γ = 16."""
    half = math.radians(0.5)
    radius = 10 * math.sqrt(half / math.tan(half))
    layer = {"youngs_modulus": 2400, "poisson_ratio": 0.2, "cohesion": 1.6, "unit_weight": 1.6, "k0": 0.5}
    outline = [[0, 0], [radius, -radius * math.tan(half)], [radius, radius * math.tan(half)]]
    return bearing_capacity(outline, layer | {"friction_angle": 30, "dilatancy_angle": 30}, 80, refinement)


def compression(stages, refinement):
    """Settlement in mm of 10 m of soil under 100 kPa."""
    slab = {"outline": [[0, 0], [4, 0], [4, 3], [0, 3]], "edges": "symmetry", "thickness": 0.3, "concrete": "C30/37"}
    ground = {"layers": [{"thickness": 10, "youngs_modulus": 2e4, "poisson_ratio": 0.3}]}
    data = {
        "slab": slab,
        "ground": ground,
        "loads": [{"type": "area", "pressure": 100}],
        "mesh": {"refinement": refinement},
    }
    stages = [{"factors": {"live": 1}, "drainage": drainage} for drainage in stages]
    return 1e3 * fem.solve(fem.Model.from_dict(data | {"stages": stages})).service.deflection


def oedometer(poisson_ratio):
    shear = 2e4 / 2.6
    return 1e3 * 100 * 10 * (1 - 2 * poisson_ratio) / (2 * shear * (1 - poisson_ratio))


THICKNESS, MODULUS, SOIL, RADIUS = 0.1, 3e7, 5e3, 0.3


def half_space(refinement):
    """Deflection in mm under 100 kN. The soil is 400 ℓ deep and wide; the slab's weight keeps it in smooth contact."""
    slab = {"outline": [[0, 0], [25, 0], [25, 25], [0, 25]], "edges": ["symmetry", "free", "free", "symmetry"]}
    slab |= {"thickness": THICKNESS, "youngs_modulus": MODULUS, "unit_weight": 100}
    ground = {"friction_coefficient": 0, "layers": [{"thickness": 400, "youngs_modulus": SOIL, "poisson_ratio": 0.3}]}
    loads = [{"at": [0, 0], "force": 100, "diameter": 2 * RADIUS, "spread": False}]
    data = {"slab": slab, "ground": ground, "loads": loads, "mesh": {"refinement": refinement}}
    return 1e3 * fem.solve(fem.Model.from_dict(data | {"analysis": {"max_load_factor": 1}})).service.deflection


def hogg():
    rigidity = MODULUS * THICKNESS**3 / (12 * 0.96)
    cubed = 2 * rigidity * (1 - 0.3**2) / SOIL
    spectrum = integrate.quad(
        lambda x: 2 * special.j1(x * RADIUS) / (x * RADIUS) / (x**3 + 1 / cubed), 0, 100, limit=500
    )
    return 1e3 * 100 / (2 * math.pi * rigidity) * spectrum[0]


ROWS = [
    Row("Plate on a half-space, refinement 1.5, mm", hogg(), "Hogg", 0.01, lambda finer: half_space(1.5 * finer)),
    Row("Drained compression, mm", oedometer(0.3), "closed form", 0.01, partial(compression, ["drained"])),
    Row("Undrained compression, mm", oedometer(0.495), "closed form", 0.01, partial(compression, ["undrained"])),
    Row(
        "Undrained, then drained, mm",
        oedometer(0.3),
        "closed form",
        0.01,
        partial(compression, ["undrained", "drained"]),
    ),
    Row("Strip footing, Nc at φ = 0", 2 + math.pi, "Prandtl", 0.05, partial(strip_footing, 0)),
    Row("Strip footing, Nc at φ = 30°", 30.14, "Prandtl", 0.05, partial(strip_footing, 30), quick=False),
    Row("Circular footing, kPa", 225.6, "Cox, second-hand", 0.05, circular_footing, quick=False),
]
