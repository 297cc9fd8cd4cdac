"""The other structures that the record supports about as well as the winner. The intervals are widened to hold them."""

from dataclasses import replace

import numpy as np

from recursid.identification.choose.finalists import Finalists
from recursid.identification.fit.covariance import HALF_WIDTH
from recursid.identification.fit.estimation import Fit, evaluate, ranked
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.output_fit import Alternative

_CLOSE = 14.0  # In the criterion. That is a little over the price of a parameter, so one more is always tried.
_MOST_ALTERNATIVES = 6


def alternatives(finalists: Finalists) -> list[Alternative]:
    best = finalists.winner
    by_shape = {_shape(best): best}
    for fit in ranked(finalists.tried):
        if _is_close(fit, best):
            by_shape.setdefault(_shape(fit), fit)
    others = list(by_shape.values())[1 : 1 + _MOST_ALTERNATIVES]
    found = []
    for fit in others:
        behind = max(fit.criterion - best.criterion, 0)
        found.append(Alternative(optimise(fit.signals, fit.structure), (1 - behind / _CLOSE) ** 0.5))
    if finalists.rival:
        found.append(Alternative(finalists.rival, 0.0))
    return found


def other_dead_times(winner: Fit) -> list[Alternative]:
    """For each path that jumps, the earliest and the latest whole dead time that fits as well. A gap may hide it."""
    found = []
    for group, path in winner.structure.paths:
        for step in (-1, 1) if group.jumps(path) else ():
            farthest = []
            while 0 < path.dead_time + step <= winner.signals.longest_dead_time:
                moved = replace(path, dead_time=path.dead_time + step)
                fit = evaluate(winner.signals, winner.structure.with_path(moved))
                if fit.loss > winner.loss + HALF_WIDTH**2:
                    break
                farthest = [Alternative(fit, 0.0)]
                step *= 2
            found += farthest
    return found


def _is_close(fit: Fit, best: Fit) -> bool:
    """One that is no larger is behind for its errors, and so must be closer. Behind another actuator, gains differ."""
    limit = _CLOSE if fit.size > best.size else _CLOSE / 2
    is_comparable = _actuators(fit) == _actuators(best) and fit.structure.order <= best.structure.order + 2
    return is_comparable and fit.criterion < best.criterion + limit and _unseen_poles(fit) <= _unseen_poles(best)


def _unseen_poles(fit: Fit) -> int:
    """Those that die out within a sample. They are only dead time, and would leave that without bounds."""
    return int(np.sum(np.abs(fit.structure.poles) > np.pi))


def _actuators(fit: Fit) -> dict[int, str]:
    return {path.input: path.actuator.kind for _, path in fit.structure.paths}


def _shape(fit: Fit) -> tuple:
    """The structure of the plant, without the values of its parameters."""
    shape = []
    for group, path in fit.structure.paths:
        poles = replace(group.denominator, logarithms=())
        shape.append((group.order, len(group.paths), poles, path.zeros))
    return tuple(shape)
