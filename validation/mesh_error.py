"""The stated error of the ultimate load against the true one, on random floors.

    python -m validation.mesh_error [SEED...] [--springs] [--ledger FILE]

The reference is the same floor with a tolerance of 1 %, less the error that its own mesh shows.
Exits non-zero if the stated error falls short of the true one on more than a tenth of the floors.
"""

import argparse
import sys
from pathlib import Path

from fem._model.subgrade import subgrade_modulus
from validation.ledger import figures_of
from validation.random_floors import random_floor

REFERENCE = {"mesh.tolerance": 0.01}
TARGET = 0.015


def floor(seed, on_springs):
    model = random_floor(seed).with_values({"analysis.max_load_factor": 20})
    return model.with_values({"ground": {"subgrade_modulus": subgrade_modulus(model)[0]}}) if on_springs else model


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=range(20))
    parser.add_argument("--springs", action="store_true", help="replace the soil by its subgrade modulus")
    parser.add_argument("--ledger", type=Path, help="keep finished runs in this file, and skip those in it")
    options = parser.parse_args()
    covered = within_target = 0
    for seed in options.seeds:
        model = floor(seed, options.springs)
        usual = figures_of(model, options.ledger)
        finer = figures_of(model.with_values(REFERENCE), options.ledger)
        if not (usual["ultimate"] and finer["ultimate"]):
            print(f"{seed:3} no ultimate load: {usual['status']}, and {finer['status']} on the finer mesh", flush=True)
            continue
        converged = finer["ultimate"] / (1 + finer["seen_error"])
        true_error = usual["ultimate"] / converged - 1
        covered += usual["estimated_error"] >= abs(true_error)
        within_target += abs(true_error) <= TARGET
        print(
            f"{seed:3} factor {usual['ultimate']:.4f}, finer {finer['ultimate']:.4f} ± {finer['estimated_error']:.1%}; "
            f"stated {usual['estimated_error']:.1%}, true {true_error:.1%}; "
            f"{usual['cpu_seconds']:.0f} and {finer['cpu_seconds']:.0f} s",
            flush=True,
        )
    count = len(options.seeds)
    print(f"Of {count} floors, {within_target} are within {TARGET:.1%}, and {covered} within their stated error.")
    sys.exit(covered < 0.9 * count)


if __name__ == "__main__":
    main()
