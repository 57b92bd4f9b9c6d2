"""Where the nodes and the time steps go. Every choice is continuous in the inputs, so that greeks are smooth.

Each spacing is a length over which the solution varies, which is derived, times a fraction, which is empirical: the
fractions together hold the error to 0.005 per 100 over the seeded contracts of tests/cet1.
"""

import math

import numpy as np

from xl_coco.models.cet1.pde.problem import SAME_TIME, Dates, Problem
from xl_coco.numerics.discounting import piece_at
from xl_coco.numerics.kernel import Floats
from xl_coco.numerics.ornstein_uhlenbeck import decay_integral, deviation
from xl_coco.numerics.stretched_grid import closed_grid, open_grid
from xl_coco.numerics.subroutine import subroutine

_AT_START, _AT_BARRIER, _AT_CALL, _AT_WARNING, _ANYWHERE = 0.28, 0.13, 0.4, 0.1, 0.42  # the fractions for nodes
_GROWTH = 0.15  # by which each spacing may exceed its neighbour's
_TRAVEL_ERROR, _TRAVEL_ONSET = 6.0, 2.0  # the error that travel adds, and the travel in deviations at which it sets in
_TRAVEL_POWER = 0.2  # of that error, by which the widest spacing shrinks
_LEAST_GAP = 3e-4  # of a length scale: a level closer than this to the start gets no finer nodes
_SOONEST_DATE = 1e-4  # in years, or about an hour: a first date sooner than this gets no finer nodes
_EXCURSION_NODES, _EXCURSION_DEVIATIONS = 56, 6.0  # a fall of six deviations has a probability of 1e-9

_MOST_TRAVEL = 0.25  # in one step, as a fraction of the density's width
_MOST_GROWTH = 0.25  # in one step, of the log of a solution that negative rates make grow
_MOST_UNDAMPED = 0.22  # share_vol times years in one step, at a correlation of 1 or -1
_CORRELATION_POWER = 8  # confines that limit to correlations near 1 or -1
_LEAST_CARRY_STEP = 5e-4  # carry times years, in a step that is allowed however small share_vol is
_MARGIN = 1.01  # lets a leap year pass in one step
_FIRST_STEPS, _STEP_OVER_TIME = 3, 2.5  # the first period takes three steps, or steps of 2.5 times the time so far
_TINY = 1e-100  # avoids a division by zero

# With a Parisian trigger a step is at most half the period, since the delay term must already be known. It is
# shorter, by these fractions of the period, after each event that leaves the solution rough.
_AFTER_START, _AFTER_CALL, _AFTER_CUT = 1 / 200, 1 / 16, 1 / 12
_PARISIAN_STEP, _PARISIAN_STEP_GROWTH = 0.04, 1 / 30  # the longest step today, in years, and its rise in each year


@subroutine
def _deviation(problem: Problem, years: float) -> float:
    return deviation(problem.reversion, problem.vol, years)


@subroutine
def _widest(problem: Problem, years: float) -> float:
    """A density that travels many times its own width needs more nodes across it."""
    width, drift_shift = _deviation(problem, years), abs(problem.correlation) * problem.share_vol * problem.vol
    travel = (abs(problem.drift) + drift_shift) * decay_integral(problem.reversion, years) / width
    error = 1 + _TRAVEL_ERROR * travel**4 / (travel**2 + _TRAVEL_ONSET**2)
    return float(_ANYWHERE * width / error**_TRAVEL_POWER / problem.refinement)


@subroutine
def _warning_layer(problem: Problem) -> float:
    """Width of the boundary layer at the Parisian barrier: the lesser of a period's deviation and vol^2 / 2 drift."""
    if not problem.period:
        return 0.0
    steepness = 2 * (problem.drift - problem.reversion * problem.warning) / problem.vol**2
    return 1 / math.hypot(1 / _deviation(problem, problem.period), steepness)


@subroutine
def _fine_points(problem: Problem, low: float, first_date: float, call_gap: float, warning_layer: float) -> Floats:
    """At the barrier the solution varies over the lesser of its distance from the start and vol^2 / drift."""
    steepness = abs(problem.drift - problem.reversion * low) / problem.vol**2
    call_level = problem.write_up_level if problem.written_down else problem.call_level
    wanted = (
        (0.0, _AT_START * _deviation(problem, first_date)),
        (low, _AT_BARRIER / math.hypot(1 / (_LEAST_GAP * problem.vol - low), steepness)),
        (call_level, _AT_CALL * _deviation(problem, call_gap)),
        (problem.warning, _AT_WARNING * warning_layer),
    )
    points, count = np.empty((len(wanted), 3)), 0
    for point, spacing in wanted:
        if math.isfinite(point) and spacing > 0:
            points[count, 0], points[count, 1] = point, spacing / problem.refinement
            points[count, 2] = _GROWTH / problem.refinement
            count += 1
    return points[:count]


@subroutine
def main_grid(problem: Problem, dates: Dates) -> Floats:
    """A grid whose first node is on the barrier."""
    times, call_gap = dates.times, math.inf
    for date in range(len(times) - 1):
        if dates.is_call[date]:
            call_gap = min(call_gap, times[date + 1] - times[date])
    # The solution has a kink at the warning level, which must not fall among the nodes that hold the start.
    layer, first_date = _warning_layer(problem), max(times[0], _SOONEST_DATE)
    layer = min(layer, abs(problem.warning) + _LEAST_GAP * layer)
    points = _fine_points(problem, problem.barrier, first_date, call_gap if call_gap < math.inf else 0.0, layer)
    return open_grid(problem.barrier, problem.high, points, _widest(problem, times[-1]))


@subroutine
def excursion_grid(problem: Problem, dates: Dates) -> Floats:
    """A grid from the warning level down, as far as one excursion can go."""
    top, origin, period = problem.warning, min(problem.warning, 0.0), problem.period
    fall = min(problem.drift - problem.reversion * origin - problem.share_vol * problem.vol, 0.0)
    lowest_mean = origin + fall * decay_integral(problem.reversion, period)
    low = max(lowest_mean - _EXCURSION_DEVIATIONS * _deviation(problem, period), problem.barrier)
    points = _fine_points(problem, low, min(max(dates.times[0], _SOONEST_DATE), period), 0.0, _warning_layer(problem))
    widest = min(_widest(problem, period) / 2, _ANYWHERE * (top - low))  # halved, as excursions start at a point
    return closed_grid(low, top, points, widest, int(_EXCURSION_NODES * problem.refinement))


@subroutine
def longest_step(problem: Problem, time: float, rate: float) -> float:
    """In one step the density may not travel far, and no solution may grow much or turn far in the complex plane."""
    speed = abs(problem.drift) * math.exp(-problem.reversion * time) + _TINY
    step = _MOST_TRAVEL * (_deviation(problem, time) + problem.vol**2 / speed) / speed
    if problem.capped or problem.floored:
        # Frequency u turns at the rate u carry and decays at (u share_vol)^2 / 2. So in this step, the frequency
        # that turns by one radian has decayed by exp(-2). Correlation takes that damping away.
        carry = abs(rate - problem.dividend_yield) + _TINY
        step = min(step, (_LEAST_CARRY_STEP + problem.share_vol**2 / (4 * carry)) / carry)
        step = min(step, _MOST_UNDAMPED / min(problem.correlation**_CORRELATION_POWER * problem.share_vol + _TINY, 1.0))
    growth = max(-rate - problem.basis, 0.0) + max(-problem.dividend_yield - problem.basis, 0.0)
    return min(step, 1 / (1 + growth / _MOST_GROWTH)) * _MARGIN / problem.refinement


@subroutine
def step_end(problem: Problem, dates: Dates, time: float, gap: float) -> float:
    """Where a step forward from `time` may end, between two dates `gap` apart. It stops at the curve's knots."""
    _, rate, next_knot = piece_at(dates.curve, time + SAME_TIME)
    # All the probability starts at one point, so the first steps are short.
    step = min(longest_step(problem, time, rate), max(gap / _FIRST_STEPS, _STEP_OVER_TIME * time) / problem.refinement)
    return min(time + step, next_knot)


@subroutine
def parisian_step_end(problem: Problem, time: float, last_call: float, cutting_call: float) -> float:
    """Steps are short after today, after the first period ends, and after each call, and then grow geometrically.

    `cutting_call` is the earliest call that has cut into the excursions now ending, or infinity.
    """
    period, in_first_period = problem.period, time < problem.period - SAME_TIME
    since = time if in_first_period else max(time - period, 0.0)
    step = min(period / 2, _PARISIAN_STEP + _PARISIAN_STEP_GROWTH * time)
    step = min(step, since / 2 + _AFTER_START * period, time - last_call + _AFTER_CALL * period)
    step = (min(step, _AFTER_CUT * period) if cutting_call < math.inf else step) / problem.refinement
    return min(time + step, period if in_first_period else cutting_call + period)
