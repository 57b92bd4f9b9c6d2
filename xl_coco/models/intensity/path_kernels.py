"""Paths of the log hazard, measured from its mean. Steps are exact, and the hazard is summed by the trapezoid rule.

A path is bailed in when that sum passes an exponential draw of its own.
"""

import math

import numpy as np

from xl_coco.numerics.kernel import Floats, vector_kernel
from xl_coco.numerics.random_numbers import Points, normal_quantile, quasi_uniform, shifted
from xl_coco.pricing.monte_carlo import path_outcomes as outcome
from xl_coco.pricing.monte_carlo.path_generator import Batch

START, YEARS, DECAY, DEVIATION, MEAN, COUPON, REDEMPTION, CALL, HALF_WIDTH = range(9)
"""The columns of the table of steps. MEAN is of the log hazard at the step's end, and amounts are discounted.

CALL is the step's row in the table of savings, or -1. That row holds what a call saves the issuer, with its tolerance,
at even points from HALF_WIDTH below the mean to as far above it.
"""
STEP_COLUMNS = 9


@vector_kernel
def simulate_paths(today: float, stop: float, steps: Floats, savings: Floats, points: Points, batch: Batch) -> Floats:
    """The outcome of each path, from today's hazard. A coupon is lost where the log hazard is above `stop`."""
    outcomes, column, cells = np.zeros((outcome.ROWS, batch.sizes.sum())), 0, savings.shape[1] - 1
    for replicate, own in enumerate(batch.streams):
        for point in range(batch.sizes[replicate]):
            left = -math.log(shifted(points[point, 0], own, 0))
            level, hazard, coupons, principal, time, bailed_in = 0.0, today, 0.0, 0.0, 0.0, False
            for step in range(len(steps)):
                shock = normal_quantile(quasi_uniform(points, point, step + 1, own, step))
                level = steps[step, DECAY] * level + steps[step, DEVIATION] * shock
                before, hazard = hazard, math.exp(steps[step, MEAN] + level)
                used = steps[step, YEARS] * (before + hazard) / 2
                time = steps[step, START] + steps[step, YEARS] * min(left / used, 1.0)
                left, bailed_in = left - used, used >= left
                if bailed_in:
                    break
                if steps[step, MEAN] + level <= stop:
                    coupons += steps[step, COUPON]
                repaid, row = step == len(steps) - 1, int(steps[step, CALL])
                if row >= 0:
                    place = min(max((level / steps[step, HALF_WIDTH] + 1) / 2, 0.0), 1.0) * cells
                    cell = min(int(place), cells - 1)
                    repaid = savings[row, cell] + (place - cell) * (savings[row, cell + 1] - savings[row, cell]) >= 0
                if repaid:
                    principal = steps[step, REDEMPTION]
                    break
            outcome.record_payments(outcomes, column, coupons, principal, time, math.nan)
            outcomes[outcome.TRIGGERED, column] = time if bailed_in else math.inf
            outcomes[outcome.REGULATORY, column] = bailed_in
            column += 1
    return outcomes
