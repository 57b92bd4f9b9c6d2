"""Prices and probabilities under a random hazard, by quadrature on a grid.

Let x be the log of the hazard, with dx = kappa (theta - x) dt + sigma dW (Black and Karasinski, 1991). Between dates
the bond's value V solves

    dV/dt + kappa (theta - x) dV/dx + sigma^2 / 2 d2V/dx2 - (r(t) + basis + e^x) V + e^x R = 0,

where R is paid at bail-in. On a call date the optimal value is min(V, redemption), and the coupon is then added.
The grid ends 4.5 or more standard deviations from the mean, where paths are turned back.

There are no finite differences. Each step applies the process's own transition density by the trapezoid rule, which
converges faster than any power of the spacing: the QUAD method of Andricopoulos and others (2003). `regions` keeps
that accuracy at a call's kink or jump. Daily calls are priced twice, on dates weeks apart and on dates half as far
apart, and Richardson extrapolation takes the spacing to one day. `tail` values a perpetual's distant future.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from xl_coco.models.intensity.pde.problem import Hazard, Problem
from xl_coco.models.intensity.pde.solver import PAID, Solution, solve
from xl_coco.models.intensity.pde.steps import DAY
from xl_coco.numerics.kernel import Floats

_Figure = TypeVar("_Figure", float, Floats)

_CALL_SPACING, _TOLERANT_CALL_SPACING = 1 / 8, 1 / 48
"""Years between the calls that stand for daily ones, in the coarser of the two solutions.

An optimal issuer loses little by calling late. A tolerant one's timing moves the price at first order.
"""
_FASTEST_FOLLOWED = 4.0
"""The spacing is divided by a reversion above 1, which moves the hazard faster, but by no more than this."""


def dirty_price(problem: Problem, refinement: float = 1.0) -> float:
    """NaN if it is infinite. A `refinement` above 1 divides the time steps and the grid's spacing, as a check."""
    return _solve(problem, Solution.value, refinement, 2 if problem.call_tolerance else 1)


def by_date(problem: Problem, refinement: float = 1.0) -> Floats:
    """The table of `Solution.by_date`."""
    return _solve(problem, Solution.by_date, refinement, int(problem.is_call.any()))


def survival(hazard: Hazard, times: Floats) -> Floats:
    """The chance of no loss by each of these rising times, which are above zero."""
    nothing, never = np.zeros(len(times)), np.zeros(len(times), np.bool_)
    problem = Problem(
        times=times,
        coupons=nothing,
        redemptions=nothing,
        is_coupon_date=never,
        is_call=never,
        daily=never,
        holiday_delays=nothing,
        curve=(np.array([0.0, 1.0]), np.zeros(2)),
        hazard=hazard,
    )
    chances: Floats = by_date(problem)[PAID].clip(0.0, 1.0)
    return chances


def _solve(problem: Problem, figure: Callable[[Solution], _Figure], refinement: float, passes: int) -> _Figure:
    spacing = (_TOLERANT_CALL_SPACING if problem.call_tolerance else _CALL_SPACING) / refinement**2
    to_one_day = max(1 - 2 * DAY / spacing, 0.0)
    spacing /= min(max(problem.hazard.reversion, 1.0), _FASTEST_FOLLOWED)
    coarse = figure(Solution(problem, *solve(problem, spacing, 1, refinement, passes)))
    if not problem.daily.any():
        return coarse
    fine = figure(Solution(problem, *solve(problem, spacing, 2, refinement, passes)))
    return fine + (fine - coarse) * to_one_day
