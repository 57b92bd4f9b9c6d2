"""What a temporary write-down repays later.

The ratio moves on after the trigger, until the bank defaults and the claim to a write-up is lost. So the bonds that
wait for a write-up are all bonds of a solvent bank, absorbed at the default level, less those not yet triggered.
Each of the two has its own grid, which starts at its own barrier.
"""

import math

import numpy as np

from xl_coco.models.cet1.pde.blocks import PRICED, basic_block
from xl_coco.models.cet1.pde.excursions import not_called
from xl_coco.models.cet1.pde.forward_equation import ALIVE, COUPON_PAID, TRUNCATION, YEARS_ALIVE, solve_forward
from xl_coco.models.cet1.pde.problem import Dates, Problem, threshold_edges
from xl_coco.numerics.kernel import Floats, Integers
from xl_coco.numerics.stretched_grid import STENCIL, X, weights_at, weights_below
from xl_coco.numerics.subroutine import subroutine

_Grids = tuple[Floats, Floats]
"""The grid that starts at the trigger, and the one that starts at the default level."""


@subroutine
def until_default(problem: Problem) -> Problem:
    """The problem with no trigger. Its coupon level is the write-up level, so `COUPON_PAID` is what lies above that."""
    drift, reversion, vol, low, high = problem[:5]
    barrier, level = problem.default_level, problem.write_up_level
    return Problem(drift, reversion, vol, low, high, barrier, -math.inf, 0.0, level, level, *problem[10:])


@subroutine
def interpolation(grids: _Grids) -> tuple[Integers, Floats]:
    """For each node of the first grid, the first node and the weights of its stencil on the second."""
    grid, solvent_grid = grids
    firsts, weights = np.empty(grid.shape[1], np.int64), np.empty((grid.shape[1], STENCIL))
    for i in range(len(firsts)):
        firsts[i] = weights_at(solvent_grid, grid[X, i], weights[i])
    return firsts, weights


@subroutine
def written_up(problem: Problem, dates: Dates, grids: _Grids, live: Floats, states: Floats, budget: Floats) -> Floats:
    """For each date and unit written down: the value repaid on it, and the discounted years spent waiting.

    `live` and `states` are the solution for the untriggered bonds, if there are any.
    """
    grid, solvent_grid = grids
    (firsts, weights), below = interpolation(grids), weights_below(grid, problem.write_up_level)
    result, added, weight = np.zeros((2, len(dates.times))), np.zeros((len(live), solvent_grid.shape[1])), 1.0
    for date in range(len(live)):
        result[0, date] = -weight * live[date, ALIVE, PRICED]
        result[1, date] = -weight * live[date, YEARS_ALIVE, PRICED]
        kept = not_called(grid, dates.edges[date]) if dates.is_call[date] else below
        for i in range(len(below)):
            result[0, date] += weight * below[i] * states[date, i]
            # All bonds above the level are about to be repaid, but the untriggered follow the call rule instead.
            for j in range(STENCIL):
                added[date, firsts[i] + j] += weights[i, j] * weight * (kept[i] - below[i]) * states[date, i]
        weight = live[date, TRUNCATION, 0]
    solvent, nothing, weight = until_default(problem), np.empty((0, 0)), 1.0
    write_ups = Dates(*dates[:-1], threshold_edges(dates.is_call, problem.write_up_level))
    table = solve_forward(solvent, write_ups, basic_block(problem), solvent_grid, False, nothing, added, budget)
    for date in range(len(table)):
        due = dates.is_call[date] or date == len(dates.times) - 1
        result[0, date] = weight * (result[0, date] + table[date, COUPON_PAID, PRICED]) if due else 0.0
        result[1, date] = weight * (result[1, date] + table[date, YEARS_ALIVE, PRICED])
        weight = table[date, TRUNCATION, 0]
    return result[:, : len(table)]
