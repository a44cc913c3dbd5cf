"""Robustness: seeded random floors solved on default settings.

    python -m validation.random_floors [--count 100] [--workers 2] [--ledger FILE]

Exits non-zero unless 98 % reach a limit or the largest load in equilibrium and none crashes or hangs.
"""

import argparse
import math
import multiprocessing
import os
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import fem
from validation.ledger import figures_of

HANG_SECONDS = 1800
EQUILIBRIUM_TOLERANCE = 1e-3
SOILS = {
    # name: Young's modulus in MPa, friction angle, cohesion in kPa
    "soft clay": ((4, 10), (20, 25), (2, 8)),
    "stiff clay": ((20, 60), (25, 32), (8, 25)),
    "loose sand": ((15, 30), (29, 32), (0, 0)),
    "dense sand": ((50, 120), (35, 40), (0, 0)),
}


def random_floor(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return round(float(random.uniform(low, high)), 3)

    thickness, length, width = between(0.15, 0.5), between(7, 18), between(6, 12)
    outline = [[0, 0], [length, 0], [length, width], [0, width]]
    if random.random() < 0.25:
        outline[2:3] = [[length, 0.75 * width], [0.8 * length, 0.75 * width], [0.8 * length, width]]
    edges = ["free"] * len(outline)
    if random.random() < 0.3:
        edges[-1] = "symmetry"
    joint_x, joint_y = between(0.4, 0.6) * length, between(0.4, 0.6) * width
    lines = [[[joint_x, 0], [joint_x, width]], [[0, joint_y], [length, joint_y]]][: random.integers(3)]
    joints = [{"line": line, "type": random.choice(["dowelled", "dowelled", "saw-cut", "free"])} for line in lines]

    plate, gap = between(0.1, 0.2), between(0.0, 0.3)
    clear = plate / 2 + gap
    spots = {
        "edge": [0.25 * length, clear],
        "corner": [length - clear, clear],
        "joint": [joint_x - clear, joint_y - clear],
        "interior": [0.2 * length, 0.8 * width],
    }
    loads = []
    for name in random.choice(list(spots), size=random.integers(1, 4), replace=False):
        towards = 1 if name == "edge" else -1
        count = [1 if name == "interior" else int(random.integers(1, 3)), int(random.integers(1, 3))]
        spacing = [towards * between(0.3, 2.0), between(0.3, 1.1) * (1 if name in ("edge", "corner") else -1)]
        force = between(0.6, 1.4) * 1000 * thickness**2
        loads.append({"name": name, "at": spots[name], "force": force, "plate": [plate, plate]})
        loads[-1] |= {"count": count, "spacing": spacing}
    if random.random() < 0.2:
        loads.append({"type": "area", "pressure": between(2, 15), "permanent": True})

    soil = random.choice(list(SOILS))
    modulus, friction, cohesion = (between(*limits) for limits in SOILS[soil])
    layer = {"name": soil, "thickness": between(4, 15), "youngs_modulus": 1e3 * modulus, "cohesion": cohesion}
    layers = [layer | {"friction_angle": friction, "dilatancy_angle": max(friction - 30, 0) if not cohesion else 0}]
    if random.random() < 0.5:
        sub_base = {"name": "sub-base", "thickness": between(0.2, 0.5), "youngs_modulus": 1e3 * between(80, 150)}
        layers.insert(0, sub_base | {"friction_angle": 40, "dilatancy_angle": 10})
    ground = {"layers": layers} | ({"water_depth": between(1, 5)} if random.random() < 0.5 else {})

    first = between(2.0, 5.0) * 1e3
    fibres = {"residual_strengths": [first, first, 0.9 * first, between(0.6, 0.9) * first]}
    concrete = random.choice(["C25/30", "C30/37", "C35/45"])
    slab = {"outline": outline, "edges": edges, "thickness": thickness, "concrete": concrete, "fibre_concrete": fibres}
    return fem.Model.from_dict({"slab": slab, "ground": ground, "joints": joints, "loads": loads})


def solve_floor(seed, ledger):
    model = random_floor(seed)
    figures = figures_of(model, ledger)
    ground = " on ".join(layer.name for layer in model.ground.layers)
    print(
        f"{seed:3} {1e3 * model.slab.thickness:3.0f} mm on {ground:22} {figures['status']:13} "
        f"factor {figures['last_factor']:5.2f} {figures['unknowns']:6} unknowns {figures['iterations']:4} iterations "
        f"{figures['cpu_seconds']:5.1f} s, error {figures['estimated_error'] or 0:.1%}",
        *(f"[{warning.partition(',')[0]}]" for warning in figures["warnings"]),
        flush=True,
    )
    error = math.inf if figures["equilibrium_error"] is None else figures["equilibrium_error"]
    return figures["status"], error, figures["cpu_seconds"], bool(figures["warnings"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--ledger", type=Path, help="keep finished runs in this file, and skip those in it")
    options = parser.parse_args()
    os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"))
    outcomes = []
    with multiprocessing.get_context("spawn").Pool(options.workers) as pool:
        seeds = range(options.first, options.first + options.count)
        for seed, job in [(seed, pool.apply_async(solve_floor, [seed, options.ledger])) for seed in seeds]:
            try:
                outcomes.append(job.get(HANG_SECONDS))
            except Exception as error:
                print(f"{seed:3} crashed or hung: {error!r}", flush=True)
                outcomes.append(("crashed", math.inf, 0.0, False))
    statuses, errors, seconds, warned = zip(*outcomes, strict=True)
    counts = Counter(statuses)
    misses = sum(status == "not_converged" or error > EQUILIBRIUM_TOLERANCE for status, error, *_ in outcomes)
    print(f"{dict(counts)}; largest equilibrium error {max(errors):.1e}")
    print(f"median {np.median(seconds):.0f} s, longest {max(seconds):.0f} s of processor time; {sum(warned)} warn")
    sys.exit(bool(counts["crashed"]) or misses > math.floor(0.02 * options.count))


if __name__ == "__main__":
    main()
