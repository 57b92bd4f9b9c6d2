"""The backward equation: the value of a claim at each node, one step earlier, and where the issuer calls."""

import math

import numpy as np

from xl_coco.models.intensity.pde.claims import ON_COUPON, ON_LOSS, ON_REPAYMENT, ON_STARTING, ON_YEARS_LOST, TOLERANCE
from xl_coco.models.intensity.pde.grids import NODES, SPACING, VOL
from xl_coco.models.intensity.pde.regions import (
    BOUNDARIES,
    BOUNDARY_REACH,
    FIRST_BOUNDARY,
    REGION_COLUMNS,
    STARTS_INSIDE,
    find_region,
    weigh_region,
)
from xl_coco.models.intensity.pde.steps import CALL_SPACING, CALLABLE, DAY
from xl_coco.models.intensity.pde.transitions import (
    FIRST_NODE,
    FIRST_ROW,
    FIRST_WEIGHT,
    LOSS,
    WIDTH,
    YEARS_LOST,
    Transitions,
)
from xl_coco.numerics.kernel import Floats
from xl_coco.numerics.subroutine import subroutine

Tables = tuple[Floats, Floats, Floats, Floats]
"""The steps, the grids, the regions where coupons are paid, and the regions where the issuer calls."""

_MEAN_OVERSHOOT = 0.5826
"""Standard deviations by which a normal random walk overshoots a level: -zeta(1/2) / sqrt(2 pi)."""


@subroutine
def _widen_for_daily_calls(calls: Floats, step: int, optimal: Floats, overshoot: float) -> None:
    """Move a tolerant issuer's boundaries, so that a few call dates catch the paths that daily calls would.

    Far from the optimal boundary this is the continuity correction of Broadie, Glasserman and Kou. The optimal
    boundary includes that shift already, so the correction fades as the two meet.
    """
    outwards = 2 * calls[step, STARTS_INSIDE] - 1
    for boundary in range(FIRST_BOUNDARY, FIRST_BOUNDARY + int(calls[step, BOUNDARIES])):
        gap = math.inf
        for other in range(FIRST_BOUNDARY, FIRST_BOUNDARY + int(optimal[0, BOUNDARIES])):
            gap = min(gap, abs(calls[step, boundary] - optimal[0, other]))
        if gap > 0:
            calls[step, boundary] += outwards * 2 * overshoot / (1 + math.sqrt(1 + 2 * overshoot / gap))
        outwards = -outwards


@subroutine
def roll_back(
    tables: Tables, transitions: Transitions, claim: Floats, values: Floats, since: int, until: int, decide: bool
) -> None:
    """Turn the values of going on after step `until` into those of going on after step `since`, in place.

    With `decide`, the claim is valued under the optimal policy, and the regions of the tolerant one are written.
    Without it, the claim is valued under the regions as they stand.
    """
    steps, grids, paying, calls = tables
    index, rows, weights = transitions
    later, share, optimal = np.empty(len(values)), np.empty(len(values)), np.empty((1, REGION_COLUMNS))
    for step in range(until, since, -1):
        nodes, coupon, repayment = int(grids[step, NODES]), claim[step, ON_COUPON], claim[step, ON_REPAYMENT]
        if steps[step, CALLABLE]:
            if decide:
                find_region(values, nodes, repayment - claim[step, TOLERANCE], calls, step)
            if decide and claim[step, TOLERANCE]:
                find_region(values, nodes, repayment, optimal, 0)
                if steps[step, CALL_SPACING] > DAY:
                    excess = grids[step, VOL] * (math.sqrt(steps[step, CALL_SPACING]) - math.sqrt(DAY))
                    _widen_for_daily_calls(calls, step, optimal, _MEAN_OVERSHOOT * excess / grids[step, SPACING])
                weigh_region(optimal, 0, nodes, share)
            else:
                weigh_region(calls, step, nodes, share)
            for node in range(nodes):
                values[node] += share[node] * (repayment - values[node])
        if coupon and paying[step, BOUNDARIES]:
            weigh_region(paying, step, nodes, share)
            for node in range(nodes):
                later[node] = values[node] + coupon * share[node]
        else:
            coupon *= paying[step, STARTS_INSIDE]
            for node in range(nodes):
                later[node] = values[node] + coupon

        # With nothing paid at bail-in, the bond's value only rises as the hazard falls. So once the nodes are well
        # inside the region where the issuer will call, those below need no value of their own.
        on_loss, on_years_lost, on_starting = claim[step, ON_LOSS], claim[step, ON_YEARS_LOST], claim[step, ON_STARTING]
        skips = decide and step - 1 > since and steps[step - 1, CALLABLE] > 0 and not on_loss
        called_above, called_nodes = claim[step - 1, ON_REPAYMENT] if skips else math.inf, 0
        first_row, first_weight, width = index[step, FIRST_ROW], index[step, FIRST_WEIGHT], index[step, WIDTH]
        for origin in range(int(grids[step - 1, NODES]) - 1, -1, -1):
            if called_nodes > BOUNDARY_REACH:
                called = values[origin + 1]
                for node in range(origin + 1):
                    values[node] = called
                break
            row, place = np.uint64(first_row + origin), np.uint64(first_weight + origin * width)
            first, total = np.uint64(np.int64(rows[row, FIRST_NODE])), 0.0
            for entry in range(np.uint64(width)):
                total += weights[place + entry] * later[first + entry]
            total += on_loss * rows[row, LOSS] + on_years_lost * rows[row, YEARS_LOST] + on_starting
            values[np.uint64(origin)] = total
            called_nodes += total >= called_above
