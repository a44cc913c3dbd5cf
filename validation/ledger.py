"""Long series of runs that can be stopped and taken up again."""

import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

import fem

FORMAT = 2


def figures_of(model, ledger: Path | None = None, until_verdict: bool = False, progress=None):
    """The main figures of a run. With a `ledger` file, a model that stands in it is not solved again."""
    key = {"format": FORMAT, "model": json.loads(json.dumps(model.to_dict())), "until_verdict": until_verdict}
    if ledger and ledger.exists():
        for line in ledger.read_text("utf-8").splitlines():
            if (entry := json.loads(line))["key"] == key:
                return entry["figures"]
    figures = _solved(model, until_verdict, progress)
    if ledger:
        with ledger.open("a", encoding="utf-8") as file:
            file.write(json.dumps({"key": key, "figures": figures}) + "\n")
    return figures


def _peak_gigabytes():
    """Of this process, on Linux and macOS."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20)


def _clocks():
    """Processor seconds and seconds on the wall."""
    return np.array([time.process_time(), time.perf_counter()])


def _solved(model, until_verdict, progress):
    start = _clocks()
    verdict_times = []
    result = fem.solve(
        model,
        progress=progress,
        until_verdict=until_verdict,
        on_verdict=lambda _: verdict_times.append(_clocks()),
    )
    to_end = _clocks() - start
    to_verdict = verdict_times[0] - start if verdict_times else to_end
    service = result.service
    last_widths = result.steps[-1].fields["slab.crack_width"] if result.steps else np.zeros(1)
    return {
        "status": result.status,
        "fe_verdict": result.fe_verdict,
        "ultimate": result.load_factors.ultimate,
        "first_yield_bottom": result.load_factors.first_yield_bottom,
        "first_yield_top": result.load_factors.first_yield_top,
        "deflection_mm": service and 1e3 * service.deflection,
        "crack_width_mm": service and 1e3 * (service.crack_width or 0.0),
        "last_crack_mm": 1e3 * float(last_widths.max()),
        "last_crack_at": result.slab_points[last_widths.argmax()].round(2).tolist(),
        "joint_shear": service and max(service.joint_shear, default=0.0),
        "last_factor": result.steps[-1].load_factor if result.steps else 0.0,
        "equilibrium_error": result.equilibrium_error,
        "estimated_error": result.estimated_error,
        "seen_error": result._statistics.get("seen_error"),
        "unknowns": result.unknowns,
        "iterations": result._statistics.get("iterations", 0),
        "refinements": result._statistics["refinements"],
        "cpu_seconds_to_verdict": to_verdict[0],
        "cpu_seconds": to_end[0],
        "wall_seconds_to_verdict": to_verdict[1],
        "wall_seconds": to_end[1],
        "peak_gb_so_far": _peak_gigabytes(),
        "phases": result._statistics["seconds"],
        "warnings": [str(warning) for warning in result.warnings],
    }
