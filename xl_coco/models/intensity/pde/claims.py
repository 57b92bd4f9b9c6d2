"""A bond's payments, laid out on the steps and discounted to today."""

import math

import numpy as np

from xl_coco.models.intensity.pde.grids import LOWEST, NODES, SPACING
from xl_coco.models.intensity.pde.problem import Problem
from xl_coco.models.intensity.pde.regions import BOUNDARIES, FIRST_BOUNDARY, REGION_COLUMNS, STARTS_INSIDE
from xl_coco.models.intensity.pde.steps import COUPON, REDEMPTION, TIME
from xl_coco.numerics.discounting import log_discount_at
from xl_coco.numerics.kernel import Floats
from xl_coco.numerics.subroutine import subroutine

ON_COUPON, ON_REPAYMENT, ON_LOSS, ON_YEARS_LOST, ON_STARTING, TOLERANCE = range(6)
"""The columns of a claim, which has a row for each step. All amounts are discounted to today.

A claim pays for a coupon, for repayment, for a bail-in in the step, for each year of the step that is lost to a
bail-in, and for starting the step. TOLERANCE is what the issuer will give up in order to call.
"""


@subroutine
def bond_claim(steps: Floats, grids: Floats, problem: Problem) -> tuple[Floats, Floats]:
    """The bond as a claim, and the regions where its coupons are paid."""
    curve, basis, paid_at_loss, tolerance = problem.curve, problem.basis, problem.paid_at_loss, problem.call_tolerance
    coupon_stop = math.log(problem.coupon_stop) - math.log(problem.hazard.target)  # in the grid's own measure
    claim, paying, before = np.zeros((len(steps), TOLERANCE + 1)), np.zeros((len(steps), REGION_COLUMNS)), 1.0
    for step in range(1, len(steps)):
        start, end = steps[step - 1, TIME], steps[step, TIME]
        discount = math.exp(log_discount_at(curve, end) - basis * end)
        claim[step, ON_COUPON] = discount * steps[step, COUPON]
        claim[step, ON_REPAYMENT], claim[step, TOLERANCE] = discount * steps[step, REDEMPTION], discount * tolerance
        if paid_at_loss:
            # Within the step the discount factor is taken as linear, about its mean by Simpson's rule.
            middle = (start + end) / 2
            mean = (before + 4 * math.exp(log_discount_at(curve, middle) - basis * middle) + discount) / 6
            claim[step, ON_LOSS] = paid_at_loss * (mean + (discount - before) / 2)
            claim[step, ON_YEARS_LOST] = paid_at_loss * (before - discount) / (end - start)
        place = (coupon_stop - grids[step, LOWEST]) / grids[step, SPACING]
        paying[step, STARTS_INSIDE] = place >= 0
        if 0 <= place < grids[step, NODES] - 1:
            paying[step, BOUNDARIES], paying[step, FIRST_BOUNDARY] = 1, place
        before = discount
    return claim, paying
