"""A rigid, weightless footing under an even pressure, for comparison with exact bearing capacities."""

import fem


def rigid_footing(outline, layer, pressure, roughness=0.0, stages=()):
    """The `outline` starts on the axis, and its second side is its only free one."""
    half_width = outline[1][0]
    slab = {
        "outline": outline,
        "edges": ["free" if side == 1 else "symmetry" for side in range(len(outline))],
        "thickness": half_width / 2,
        "youngs_modulus": 1e9,
        "unit_weight": 0,
    }
    ground = {
        "friction_coefficient": roughness,
        "extent": 11 * half_width,
        "layers": [layer | {"thickness": 6 * half_width}],
    }
    loads = [{"type": "area", "pressure": pressure}]
    analysis = {"max_load_factor": 10}
    return fem.Model.from_dict({"slab": slab, "ground": ground, "loads": loads, "stages": stages, "analysis": analysis})
