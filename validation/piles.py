"""Piles: rigid mats against statics, an inner panel against yield lines, and an embedded pile."""

import math
from functools import partial

import numpy as np
from scipy import optimize

import fem
from validation.rows import Row

LENGTH, WIDTH = 6.0, 4.0
FORCE, LOAD_AT = 1200.0, (3.6, 2.3)
CENTRES = np.array([(x, y) for y in (0.5, 3.5) for x in (0.5, 3.0, 5.5)])
STIFFNESSES = np.array([4e4, 6e4, 5e4, 3e4, 8e4, 5e4])
CAPACITIES = np.array([300, 350, 420, 300, 330, 450])
MODULUS, GAP, GAP_FROM = 1e4, 0.003, 3.0


def rectangle(length, width):
    return [[0, 0], [length, 0], [length, width], [0, width]]


def rigid_mat(refinement, piles=True, capacities=False, ground=None, max_factor=1):
    listed = [
        {"at": at, "stiffness": stiffness, "capacity": capacity if capacities else None}
        for at, stiffness, capacity in zip(CENTRES, STIFFNESSES, CAPACITIES, strict=True)
    ]
    keys = {
        "slab": {"outline": rectangle(LENGTH, WIDTH), "thickness": 1.5, "youngs_modulus": 1e9, "unit_weight": 0},
        "piles": [{"listed": listed, "head_diameter": 0.5}] if piles else [],
        "ground": ground or {},
        "loads": [{"at": LOAD_AT, "force": FORCE, "plate": [0.4, 0.4], "spread": False}],
        "analysis": {"max_load_factor": max_factor},
        "mesh": {"refinement": refinement / 2},
    }
    return fem.solve(fem.Model.from_dict(keys))


def levers(points):
    return np.column_stack([np.ones(len(points)), points])


def statics(piles=True, capacities=False, modulus=0.0, gap=0.0):
    """The plane (w0, dw/dx, dw/dy) in which a rigid mat is in equilibrium. The bed is summed over a fine grid."""
    cells = (np.mgrid[:300, :200].reshape(2, -1).T + 0.5) * LENGTH / 300
    arms = levers(np.vstack([CENTRES, cells]))
    stiffnesses = np.append(STIFFNESSES * piles, np.full(len(cells), modulus * LENGTH * WIDTH / len(cells)))
    gaps = np.append(np.zeros(6), gap * (cells[:, 0] > GAP_FROM))
    limits = np.append(CAPACITIES if capacities else np.full(6, np.inf), np.full(len(cells), np.inf))

    def out_of_balance(plane):
        return arms.T @ np.clip(stiffnesses * (arms @ plane - gaps), 0, limits) - FORCE * levers([LOAD_AT])[0]

    return optimize.fsolve(out_of_balance, [0.004, 0, 0])


def last_pile_by_statics(**keys):
    return STIFFNESSES[-1] * (levers(CENTRES)[-1] @ statics(**keys))


def last_pile(refinement, **keys):
    return rigid_mat(refinement, **keys).pile_forces["force_kN"][-1]


def collapse_by_statics():
    """The largest load factor that pile forces between 0 and their capacities can balance."""
    balance = np.column_stack([levers(CENTRES).T, -FORCE * levers([LOAD_AT])[0]])
    bounds = [*((0, capacity) for capacity in CAPACITIES), (0, None)]
    return -optimize.linprog([0] * 6 + [-1], A_eq=balance, b_eq=np.zeros(3), bounds=bounds).fun


def mat_collapse(refinement):
    return rigid_mat(refinement, capacities=True, max_factor=3).load_factors.ultimate


def settlement_over_gap(refinement):
    zone = {"outline": [[GAP_FROM, 0], [LENGTH, 0], [LENGTH, WIDTH], [GAP_FROM, WIDTH]], "gap": GAP}
    ground = {"subgrade_modulus": MODULUS, "friction_coefficient": 0, "zones": [zone]}
    return 1e3 * rigid_mat(refinement, piles=False, ground=ground).service.deflection


MOMENT, HEAD = 29.05, 0.6


def panel_model(span, width):
    """A quarter of a panel in an endless floor."""
    slab = {"thickness": 0.3, "youngs_modulus": 3.3e7, "unit_weight": 0, "plastic_moment": MOMENT}
    keys = {
        "slab": slab | {"outline": rectangle(span / 2, width / 2), "edges": "symmetry"},
        "piles": [{"at": [0, 0], "head_diameter": HEAD, "stiffness": 1e6}],
        "loads": [{"type": "area", "pressure": 25}],
    }
    return fem.Model.from_dict(keys)


def inner_panel(span, width, refinement):
    """Its collapse pressure."""
    model = panel_model(span, width).with_values({"mesh.refinement": refinement})
    return model.loads[0].pressure * fem.solve(model).load_factors.ultimate


def fan(span, width):
    head_share = math.pi * HEAD**2 / 4 / (span * width)
    return 2 * math.pi * 2 * MOMENT / (span * width * (1 - head_share ** (1 / 3)))


def folded_plate(span):
    return 8 * 2 * MOMENT / (span - 0.7 * HEAD) ** 2


def fold_over_even_pressure(span):
    """With hinges at midspan and over the piles' centres. Half a head's force acts 2 D/3π from its centre."""
    return 2 * MOMENT / (span**2 / 8 - span / 2 * 2 * HEAD / (3 * math.pi))


DIAMETER, SHEAR_MODULUS, POISSON_RATIO = 0.5, 1e4, 0.3


def embedded_pile(length, pile_modulus, refinement):
    """Head stiffness in MN/m, of a quarter under a cap that is clear of soil ten times as deep as the pile."""
    cap = rectangle(0.3, 0.3)
    soil = {"thickness": 10 * length, "youngs_modulus": 2 * SHEAR_MODULUS * (1 + POISSON_RATIO)}
    pile = {"at": [0, 0], "head_diameter": DIAMETER, "length": length, "youngs_modulus": pile_modulus}
    keys = {
        "slab": {
            "outline": cap,
            "edges": ["symmetry", "free", "free", "symmetry"],
            "thickness": 0.5,
            "concrete": "C30/37",
        },
        "ground": {"layers": [soil], "extent": 10 * length, "zones": [{"outline": cap, "subgrade_modulus": 0}]},
        "piles": [pile | {"shaft_friction": 1e4, "base_resistance": 1e5}],
        "loads": [{"type": "area", "pressure": 100 / 0.36}],
        "analysis": {"max_load_factor": 1},
        "mesh": {"refinement": refinement},
    }
    return 100 / fem.solve(fem.Model.from_dict(keys)).pile_forces["settlement_mm"][0]


def randolph_and_wroth(length, pile_modulus):
    """In uniform soil, from "Analysis of deformation of vertically loaded piles" (recalled)."""
    radius = DIAMETER / 2
    slenderness = length / radius
    stiffness_ratio = pile_modulus / SHEAR_MODULUS
    zeta = math.log(2.5 * (1 - POISSON_RATIO) * slenderness)
    compressibility = math.sqrt(2 / (zeta * stiffness_ratio)) * slenderness
    working_length = math.tanh(compressibility) / compressibility * slenderness
    base = 4 / (1 - POISSON_RATIO)
    ratio = (base + 2 * math.pi / zeta * working_length) / (1 + base / (math.pi * stiffness_ratio) * working_length)
    return ratio * SHEAR_MODULUS * radius / 1e3


BED = {"subgrade_modulus": MODULUS, "friction_coefficient": 0}
FAR_CORNER = levers([(LENGTH, WIDTH)])[0]

# fmt: off
ROWS = [
    Row("Rigid mat on six unequal piles, corner pile, kN", last_pile_by_statics(), "statics", 0.01, last_pile),
    Row("Rigid mat on piles and springs, corner pile, kN", last_pile_by_statics(modulus=MODULUS), "statics", 0.01,
        partial(last_pile, ground=BED)),
    Row("Rigid mat with a yielded pile, corner pile, kN", last_pile_by_statics(capacities=True), "statics", 0.01,
        partial(last_pile, capacities=True)),
    Row("Rigid mat on yielding piles, collapse factor", collapse_by_statics(), "statics", 0.01, mat_collapse),
    Row("Rigid mat over a closing gap, mm", 1e3 * FAR_CORNER @ statics(piles=False, modulus=MODULUS, gap=GAP),
        "statics", 0.01, settlement_over_gap),
    Row("Inner panel on piles, 3 m by 3 m, kPa", min(fan(3, 3), folded_plate(3)), "yield lines, the fan", 0.05,
        partial(inner_panel, 3, 3), converges=False),
    Row("Inner panel on piles, 4 m by 2 m, kPa", min(fan(4, 2), fold_over_even_pressure(4)), "yield lines, the fold",
        0.05, partial(inner_panel, 4, 2), quick=False, converges=False),
    Row("Embedded pile, L/D = 20, MN/m", randolph_and_wroth(10, 3e7), "Randolph and Wroth", 0.1,
        partial(embedded_pile, 10, 3e7), converges=False),
    Row("Embedded pile, L/D = 40 and softer, MN/m", randolph_and_wroth(20, 1e7), "Randolph and Wroth", 0.1,
        partial(embedded_pile, 20, 1e7), quick=False, converges=False),
]
# fmt: on
