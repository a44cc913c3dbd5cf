"""Ordinary halls of 36 x 30 m on default settings, and cut-outs with a fine mesh to judge them by.

    python -m benchmarks.halls [NAME...] [--until-verdict] [--refinement FACTOR] [--progress] [--ledger FILE]

Processor seconds compare only on one thread: set OMP_NUM_THREADS, MKL_NUM_THREADS and NUMBA_NUM_THREADS to 1.
"""

import argparse
import time
from pathlib import Path

import fem
from validation.ledger import figures_of

SLAB = {
    "outline": [[0, 0], [36, 0], [36, 30], [0, 30]],
    "thickness": "180 mm",
    "concrete": "C32/40",
    "fibre_concrete": {"residual_strengths": ["2.6 MPa", "2.7 MPa", "2.5 MPa", "2.2 MPa"]},
}
FOOT = {"force": "65 kN", "plate": ["120 mm", "120 mm"]}
RACK = FOOT | {"type": "rack", "bay_width": 2.7, "frame_depth": 1.1, "back_to_back": 0.25, "aisle": 3.2}
SOIL = [
    {"thickness": 0.25, "youngs_modulus": "150 MPa", "friction_angle": 40, "dilatancy_angle": 8, "cohesion": 0},
    {"thickness": 8, "youngs_modulus": "35 MPa", "friction_angle": 31, "cohesion": 3},
]
ON_SOIL = {"ground": {"layers": SOIL}}
HALL = {
    "slab": SLAB,
    "ground": {"subgrade_modulus": "0.05 N/mm3"},
    "loads": [RACK | {"at": [4, 4], "bays": 10, "rows": 4}],
    "analysis": {"required_factor": 1.2, "max_load_factor": 2.0},
}


def uneven_hall():
    """Each rack has its own load, two stand near an edge, and saw cuts divide the floor."""
    racks = [((0.4, 0.4), 42), ((3.1, 7.3), 65), ((5.0, 14.2), 50), ((8.5, 22.4), 58)]
    loads = [RACK | {"at": at, "force": force, "bays": 10} for at, force in racks]
    lines = [[[x, 0], [x, 30]] for x in (9.7, 18, 26.3)] + [[[0, y], [36, y]] for y in (6, 12, 18, 26)]
    return HALL | {"loads": loads, "joints": [{"line": line, "type": "saw-cut"} for line in lines]}


def inner_bay():
    """A quarter of one bay far inside the even hall, with a tight tolerance."""
    slab = SLAB | {"outline": [[0, 0], [1.35, 0], [1.35, 2.825], [0, 2.825]], "edges": "symmetry"}
    loads = [FOOT | {"at": [0, y]} for y in (0.125, 1.225)]
    return HALL | {"slab": slab, "loads": loads, "mesh": {"tolerance": 0.012}}


def rack_end():
    """The corner of the even hall with the end of its first rack, with a tight tolerance."""
    outline = [[0, 0], [10.75, 0], [10.75, 8.05], [0, 8.05]]
    slab = SLAB | {"outline": outline, "edges": ["free", "symmetry", "symmetry", "free"]}
    return HALL | {"slab": slab, "loads": [RACK | {"at": [4, 4], "bays": 2}], "mesh": {"tolerance": 0.012}}


def uneven_strip():
    """Half a bay of the uneven hall's heaviest rack with the saw cuts beside it, with a tight tolerance."""
    slab = SLAB | {"outline": [[0, 3], [1.35, 3], [1.35, 14], [0, 14]], "edges": "symmetry"}
    loads = [FOOT | {"at": [0, y]} for y in (7.3, 8.4, 8.65, 9.75)]
    joints = [{"line": [[0, y], [1.35, y]], "type": "saw-cut"} for y in (6, 12)]
    return HALL | {"slab": slab, "loads": loads, "joints": joints, "mesh": {"tolerance": 0.012}}


def strip_on_soil():
    """Half a bay across the whole even hall, which keeps the dish of its settlement, with a tight tolerance."""
    outline = [[0, 0], [1.35, 0], [1.35, 30], [0, 30]]
    slab = SLAB | {"outline": outline, "edges": ["free", "symmetry", "free", "symmetry"]}
    loads = [FOOT | {"at": [0, 4 + 5.65 * row + y]} for row in range(4) for y in (0, 1.1, 1.35, 2.45)]
    return HALL | ON_SOIL | {"slab": slab, "loads": loads, "mesh": {"tolerance": 0.012}}


def wide_plate():
    """A heavy item on a spreader plate 0.1 m from a free edge, which cracks a wide zone at once."""
    fibres = {"residual_strengths": [3000, 3000, 2800, 2500]}
    slab = {"outline": [[0, 0], [8, 0], [8, 8], [0, 8]], "thickness": 0.15, "concrete": "C30/37"}
    loads = [{"at": [0.7, 4], "force": 380, "plate": [1.2, 1.2]}]
    return {"slab": slab | {"fibre_concrete": fibres}, "ground": HALL["ground"], "loads": loads}


MODELS = {
    "springs": HALL,
    "inner-bay": inner_bay(),
    "rack-end": rack_end(),
    "uneven": uneven_hall(),
    "uneven-strip": uneven_strip(),
    "wide-plate": wide_plate(),
    "soil": HALL | ON_SOIL,
    "uneven-on-soil": uneven_hall() | ON_SOIL,
    "inner-bay-on-soil": inner_bay() | ON_SOIL,
    "rack-end-on-soil": rack_end() | ON_SOIL,
    "strip-on-soil": strip_on_soil(),
}


def _print_with_time(line):
    print(f"{time.process_time():7.0f} s  {line}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", default=list(MODELS), help=", ".join(MODELS))
    parser.add_argument("--until-verdict", action="store_true")
    parser.add_argument("--refinement", type=float, help="divide all element sizes by this")
    parser.add_argument("--progress", action="store_true")
    parser.add_argument("--ledger", type=Path, help="keep finished runs in this file, and skip those in it")
    options = parser.parse_args()
    for name in options.names:
        progress = _print_with_time if options.progress else None
        model = fem.Model.from_dict(MODELS[name])
        if options.refinement:
            model = model.with_values({"mesh.refinement": options.refinement})
        figures = figures_of(model, options.ledger, options.until_verdict, progress)
        shown = (
            f"{key} {value:.4g}" if isinstance(value, float) else f"{key} {value}" for key, value in figures.items()
        )
        print(f"{name}: {', '.join(shown)}", flush=True)


if __name__ == "__main__":
    main()
