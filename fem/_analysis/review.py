"""When a run needs a finer mesh, and from which of its steps it can go on there.

A run is reviewed at the load factor that decides the verdict, and when it nears its limit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem._analysis.estimate import Estimate, Estimator, peaks
from fem._analysis.marking import aim, allowed_width_error, crack_sources, jump_sources
from fem._analysis.mesh_rules import Layout, Refinement
from fem._analysis.sinking import sources_against_sinking
from fem._analysis.windows import new_windows
from fem._arrays import Floats
from fem._mesh.sizes import Source
from fem._results.records import VISIBLE_CRACK, Geometry, Step

VERDICT = "verdict"
LIMIT = "limit"

_MOST_PASSES = {VERDICT: 2, LIMIT: 3}
_EXCESS_BY_PASS = (1.0, 2.0, math.inf)  # of the aim; the third pass is only for a verdict in doubt
_AIM_IN_DOUBT = 0.5  # of the aim, for a run that has ended within its error of the required load
_EXCESS_BELOW_LIMIT = 3.0  # of the aim; there the error is one of stiffness, and decides less
_SERVICE_WIDTH_ERROR = 3.3  # of the aim
_SERVICE_RIVAL = 0.9  # of the widest crack
_LOCKED_IN = 0.2  # of the aim; what a coarse mesh has smeared before a transfer stays smeared
_MOST_LOCKED_IN = 0.1  # of the widest crack
_ROOM_TO_SETTLE = 3.0  # of the error; the load lies this far below the one reached


@dataclass(frozen=True)
class Decision:
    refinement: Refinement
    sound_steps: int
    """So many steps from the first on owe too little to the coarse mesh to be solved again."""


@dataclass(frozen=True)
class Review:
    """Of one run on one mesh."""

    layout: Layout
    geometry: Geometry
    estimator: Estimator
    earlier: Sequence[Refinement]
    run: int
    steps: Sequence[Step]
    estimate: Estimate

    def at_verdict(self, with_jumps: bool = True) -> Decision | None:
        """The figures that the checks read have to come from fine elements, all the way from the first load."""
        if self._passes(VERDICT) >= _MOST_PASSES[VERDICT]:
            return None
        windows = self._missing_windows()
        slab = []
        soil: list[Source] = []
        service = next((step for step in self.steps if step.load_factor == 1), None)
        if service is not None and len(places := self._blunt_cracks(service)):
            widths = self.estimator.true_widths(service)
            width_error = _SERVICE_WIDTH_ERROR * aim(self.layout) / 2
            slab += crack_sources(self.layout, self.estimator, widths, places, width_error)
            windows = np.vstack([windows, places])
        is_first_look = self.layout.starts_coarse and not self.earlier
        if with_jumps and self.estimate.error > _EXCESS_BELOW_LIMIT * aim(self.layout) and not is_first_look:
            more_slab, soil = jump_sources(self.layout, self.estimate)
            slab += more_slab
        if not (slab or soil or (self.layout.starts_coarse and len(windows))):
            return None
        return Decision(Refinement(self.run, VERDICT, windows, tuple(slab), tuple(soil)), sound_steps=0)

    def at_limit(self, required_factor: float, has_verdict: bool, has_ended: bool) -> Decision | None:
        estimate = self.estimate
        passes = self._passes(LIMIT)
        if passes >= _MOST_PASSES[LIMIT]:
            return None
        could_fall_short = 0 <= self.steps[-1].load_factor / required_factor - 1 < estimate.stated_error
        excess = 1.0 if could_fall_short else _EXCESS_BY_PASS[passes]
        layout = self.layout
        if could_fall_short and has_ended:
            layout = replace(layout, tolerance=_AIM_IN_DOUBT * layout.tolerance)
        if estimate.error <= excess * aim(layout):
            return None
        slab, soil = jump_sources(layout, estimate)
        soil += sources_against_sinking(layout, self.geometry, self.steps[-1], estimate.places)
        if estimate.load_per_width:
            widths = self.estimator.true_widths(self.steps[-1])
            width_error = allowed_width_error(estimate, layout)
            slab += crack_sources(layout, self.estimator, widths, estimate.places, width_error)
        if not (slab or soil):
            return None
        refinement = Refinement(self.run, LIMIT, estimate.places, tuple(slab), tuple(soil))
        # The steps below the limit have to be judged on the mesh that they were found on, so this is the last chance.
        if not has_verdict and (other := self.at_verdict(with_jumps=False)):
            windows = np.vstack([refinement.windows, other.refinement.windows])
            return Decision(replace(refinement, windows=windows, slab=refinement.slab + other.refinement.slab), 0)
        return Decision(refinement, self._sound_steps())

    def _passes(self, purpose: str) -> int:
        return sum(refinement.run == self.run and refinement.purpose == purpose for refinement in self.earlier)

    def _missing_windows(self) -> Floats:
        if not self.layout.starts_coarse:
            return np.empty((0, 2))
        windows = np.vstack([np.empty((0, 2)), *(refinement.windows for refinement in self.earlier)])
        return new_windows(self.layout, self.geometry, self.steps, windows)

    def _blunt_cracks(self, service: Step) -> Floats:
        """(n, 2): the places of the widest cracks at service load, if the mesh shows them too narrow."""
        widths = self.estimator.true_widths(service)
        shown = service.fields["slab.crack_width"].max()
        # A second pass is for a crack that the first has missed, and not for the scatter among like feet.
        allowed = _SERVICE_WIDTH_ERROR * aim(self.layout) * (1 + 2 * self._passes(VERDICT))
        if widths.max() < VISIBLE_CRACK or shown >= (1 - allowed) * widths.max():
            return np.empty((0, 2))
        nodes = self.estimator.nodes
        return nodes[peaks(nodes, widths, _SERVICE_RIVAL, self.layout.stiffness_radius, most=2)]

    def _sound_steps(self) -> int:
        last = self.steps[-1]
        widest = self.estimator.true_widths(last).max()
        distances = np.linalg.norm(self.estimator.nodes[:, None] - self.estimate.places, axis=2).min(axis=1)
        is_near = distances < self.layout.stiffness_radius
        highest_factor = (1 - _ROOM_TO_SETTLE * self.estimate.error) * last.load_factor
        allowed_share = min(_LOCKED_IN * aim(self.layout) / max(self.estimate.load_per_width, 1e-9), _MOST_LOCKED_IN)
        for index, step in enumerate(self.steps):
            smeared = (self.estimator.true_widths(step) - step.fields["slab.crack_width"])[is_near].max()
            if smeared > allowed_share * widest or step.load_factor > highest_factor:
                return index
        return len(self.steps) - 1
