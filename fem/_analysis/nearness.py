"""Whether a run that has met no limit might have met one on a finer mesh."""

import math

from fem._analysis.estimate import Estimator
from fem._analysis.inputs import AnalysisInput
from fem._analysis.run import Position, Run

LEAST_MARGIN = 0.1
"""The error grows towards a limit, so a run looks at least this share of its load ahead."""
_LOOK_AHEAD = 2.0  # of the error; the curve grows flatter than its last step shows
_KNEE = 2.5  # once a mechanism forms, a crack grows with a power of the load that is so many times higher
_LEAST_POWER = 12.0  # and at least with this one, however slowly it grew before
_FLAT_CURVE = 3.0  # the work grows with this power of the load, and with the 40th at collapse
_TOP_YIELDS = "first_yield_top"


def is_limit_in_reach(given: AnalysisInput, run: Run, estimator: Estimator, position: Position, error: float) -> bool:
    """Extends the last step by the `error` of its load factor, and looks for the crack limit, collapse or top yield."""
    last = position.steps[-1]
    margin = max(_LOOK_AHEAD * error, LEAST_MARGIN)
    if estimator.is_near_limit(last):
        return True
    if given.has_plain_top and _TOP_YIELDS not in position.path.events:
        top_utilisation = run.structure.gauges(run.snapshot(position), [_TOP_YIELDS])[_TOP_YIELDS]
        if top_utilisation * (1 + margin) ** 2 >= 1:
            return True
    if len(position.steps) < 3 or run.stages[-1].times:  # a clay that consolidates settles without nearing a limit
        return False
    (earlier_work, earlier_factor), (work, factor) = position.path.trace[-2:]
    if not 0 < earlier_factor < factor:
        return True
    load_growth = math.log(factor / earlier_factor)
    if math.log(work / earlier_work) >= _FLAT_CURVE * load_growth:
        return True
    earlier_width, width = (float(estimator.true_widths(step).max()) for step in position.steps[-2:])
    limit = given.slab.crack_width_limit
    if not (limit and earlier_width and width):
        return False
    width_power = math.log(width / earlier_width) / load_growth
    return max(_KNEE * width_power, _LEAST_POWER) * math.log(1 + margin) >= math.log(limit / width)
