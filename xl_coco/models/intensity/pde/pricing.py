"""The whole backward solution in one kernel, so that a book's prices can run on every core."""

import math
from typing import TypeAlias

import numpy as np

from xl_coco.models.intensity.pde.backward import Tables
from xl_coco.models.intensity.pde.claims import bond_claim
from xl_coco.models.intensity.pde.dates import table_of_dates
from xl_coco.models.intensity.pde.grids import choose_grids
from xl_coco.models.intensity.pde.problem import Problem
from xl_coco.models.intensity.pde.steps import CALL_SPACING, TIME, lay_out_steps
from xl_coco.models.intensity.pde.tail import value_claim
from xl_coco.models.intensity.pde.transitions import Transitions, transitions_of
from xl_coco.numerics.discounting import log_discount_at
from xl_coco.numerics.kernel import Floats, Integers, kernel

Solution: TypeAlias = tuple[float, Tables, Transitions, Floats, Integers, int, float, float]
"""The fields of `Solver` after its problem."""

_LEAST_VOL = 1e-6
"""Stands in for a volatility of zero, which would leave the grid no width."""
_LONGEST_STEP, _MOST_VARIANCE, _MOST_REVERSION = 0.5, 0.14, 0.3
"""Limits on a step's years, on its variance and on its years times the reversion, for the survival on its bridge."""


@kernel
def solve(problem: Problem, spacing: float, split: int, refinement: float, passes: int) -> Solution:
    """Lay out the steps and grids, with `spacing` and `split` as for `lay_out_steps`, and roll the bond back.

    The first pass is under the optimal policy, and finds the call regions. A second values a tolerant issuer's bond.
    """
    (today, target, vol, reversion), curve = problem.hazard, problem.curve
    vol, log_target, (dates, last_date) = max(vol, _LEAST_VOL), math.log(target), table_of_dates(problem)
    longest = 1 / max(1 / _LONGEST_STEP, vol**2 / _MOST_VARIANCE, reversion / _MOST_REVERSION)
    tolerant, stops = problem.call_tolerance > 0, problem.coupon_stop < math.inf
    steps, on_date = lay_out_steps(dates, longest / refinement, spacing, split, tolerant, stops)
    last, tail_rate = on_date[last_date], 0.0
    start, end = steps[last, TIME], steps[-1, TIME]
    at_start = log_discount_at(curve, start)
    if problem.cycle:
        steps[-1, CALL_SPACING] = steps[last, CALL_SPACING]
        tail_rate = (at_start - log_discount_at(curve, end)) / (end - start) + problem.basis
    process = math.log(today) - log_target, log_target, reversion, vol
    grids, most_nodes = choose_grids(steps, last, process, tail_rate, refinement)
    amounts = problem.basis, problem.paid_at_loss, problem.call_tolerance, math.log(problem.coupon_stop) - log_target
    claim, paying = bond_claim(steps, grids, curve, amounts)
    transitions = transitions_of(steps, grids, log_target, reversion, most_nodes)
    tables, values, price = (steps, grids, paying, np.zeros(paying.shape)), np.empty(most_nodes), math.nan
    final_value = problem.final_redemption * math.exp(at_start - problem.basis * start)
    for each in range(passes):
        for node in range(most_nodes):
            values[node] = final_value
        found = value_claim(tables, transitions, claim, values, (0, last), (tail_rate, reversion), each == 0)
        price = values[0] if found else math.nan
    return price, tables, transitions, claim, on_date[: last_date + 1], most_nodes, tail_rate, final_value
