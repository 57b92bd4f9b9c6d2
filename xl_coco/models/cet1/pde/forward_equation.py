"""Solve the Fokker-Planck equations of one block through the bond's dates, until nothing that matters is left."""

import math

import numpy as np

from xl_coco.models.cet1.pde import blocks, excursions
from xl_coco.models.cet1.pde.mesh import parisian_step_end, step_end
from xl_coco.models.cet1.pde.problem import EDGES, SAME_TIME, Dates, Problem, forward_rate
from xl_coco.numerics.diffusion import COARSE, FINE, STATE, deposit, scale_state, weighted_sum
from xl_coco.numerics.kernel import Floats
from xl_coco.numerics.simd import WIDTH, Vector, complex_vector, store
from xl_coco.numerics.stretched_grid import weights_below
from xl_coco.numerics.subroutine import subroutine

ABSORBED, PARISIAN, YEARS_ALIVE, COUPON_PAID, ALIVE, NOT_CALLED, TRUNCATION = range(0, 14, 2)
"""A solution's slots, for each date. Since the date before: the moment absorbed at the barrier, that taken by the
Parisian trigger, and the years alive. On the date: the moment above the coupon level, alive, and alive after any
call. The truncation weight falls smoothly from 1 to 0 as what is still alive stops mattering to the price."""

_NEGLIGIBLE_VALUE, _NEGLIGIBLE_PROBABILITY = 8e-5, 1e-7


@subroutine
def _advance_to_date(
    system: excursions.System, problem: Problem, dates: Dates, date: int, last_call: float, budget: Floats
) -> tuple[Vector, Vector, Vector]:
    """Step from the date before to this one. Returns the first three of its slots."""
    (block, grid, work, below), times, period = system, dates.times, problem.period
    time, end = times[date - 1] if date else 0.0, times[date]
    absorbed = parisian = years_alive = zero = complex_vector(0.0, 0.0)
    # The start and each call leave a rough density. The choice rests on dates alone, so it cannot cause a jump.
    gap = end - time
    scheme = FINE if time < 3 * gap or gap > 0.6 or dates.is_call[date - 1] else COARSE
    while time < end - SAME_TIME and budget[0] >= 0:
        until, mean, rise = step_end(problem, dates, time, gap), zero, zero
        if period:
            call = excursions.call_within(problem, dates, time - period, time + 3 * SAME_TIME)
            until = min(until, parisian_step_end(problem, time, last_call, math.inf if call < 0 else times[call]))
            budget[0] -= 0 if call < 0 else 8 * len(below.work)
        until = end if until > end - SAME_TIME else until
        if period and time > period - SAME_TIME:
            mean, rise, moment = excursions.delay_term(system, problem, dates, (time, until))
            parisian += moment
        rate, sources = forward_rate(dates, time, until), (mean, rise, 0.0)
        lost, years, mean, rise = blocks.step(work, block, rate, until - time, scheme, below.coupling, sources)
        absorbed, years_alive, budget[0] = absorbed + lost, years_alive + years, budget[0] - len(work)
        if period and not excursions.record_density(below, until, mean, rise):
            budget[0] = -1.0
        if problem.warning > 0 and time <= period - SAME_TIME < until:  # The excursion that began today ends.
            discount = excursions.discount_over_period(period, dates, block, 0.0)
            parisian += discount * excursions.last_whole_period(system, problem, dates, 0.0, True)
            excursions.add_to_main_grid(below, grid, work, STATE, 0.0 - discount)
        time = until
    return absorbed, parisian, years_alive


@subroutine
def _same_region(edges: Floats, date: int, other: int) -> bool:
    same = other >= 0
    for edge in range(EDGES):
        same = same and edges[date, edge] == edges[other, edge]
    return same


@subroutine
def _truncation_weight(problem: Problem, dates: Dates, block: Floats, work: Floats, date: int) -> float:
    """A smoothstep in a bound on what is still alive, which allows for growth where rates are negative."""
    bound, rest = 0.0, dates.times[-1] - dates.times[date]
    for i in range(len(work)):
        for equation in range(WIDTH):
            size = abs(work[i, STATE, equation]) + abs(work[i, STATE + 1, equation])
            bound += block[0, blocks.PRICE_WEIGHT, equation] * size
    rate = forward_rate(dates, dates.times[date], dates.times[-1]) if rest else 0.0
    rate = min(rate, problem.dividend_yield) if problem.shares else rate
    bound *= math.exp(max(-(rate + problem.basis) * rest, 0.0))
    left = min(max((bound * problem.refinement**4 / _NEGLIGIBLE_VALUE - 1) / 3, 0.0), 1.0)
    return float(left * left * (3 - 2 * left))


@subroutine
def solve_forward(
    problem: Problem,
    dates: Dates,
    block: Floats,
    grid: Floats,
    probabilities: bool,
    states: Floats,
    added: Floats,
    budget: Floats,
) -> Floats:
    """A table of the slots above, for each date reached. With `probabilities`, it goes on while they still change.

    `states`, unless empty, receives the priced equation's state before each date's call; `added` joins it after.
    The nodes stepped are taken from `budget`; if that runs out, the result is empty.
    """
    _, _, work, below = system = excursions.set_up(problem, dates, block, grid, True)
    deposit(work, STATE, grid, 0.0, complex_vector(1.0, 0.0))
    table, edges = np.empty((len(dates.times), TRUNCATION + 1, WIDTH)), dates.edges
    if problem.period and not below.grid.size:
        budget[0] = -1.0
    everywhere, cancelled = weights_below(grid, math.inf), weights_below(grid, problem.coupon_level)
    kept, last_call, weight = everywhere, -1, 1.0
    for date in range(len(table)):
        since = dates.times[last_call] if last_call >= 0 else -math.inf
        figures = _advance_to_date(system, problem, dates, date, since, budget)
        if budget[0] < 0:
            return table[:0]
        alive = weighted_sum(work, everywhere)
        for slot, figure in enumerate((*figures, alive - weighted_sum(work, cancelled), alive, alive)):
            store(table, date, 2 * slot, figure)
        for i in range(len(work) if len(states) else 0):
            states[date, i] = work[i, STATE, blocks.PRICED]
        if edges[date, 0] < math.inf:
            kept = kept if _same_region(edges, date, last_call) else excursions.not_called(grid, edges[date])
            last_call = date
            scale_state(work, kept)
            store(table, date, NOT_CALLED, weighted_sum(work, everywhere))
        for i in range(len(work) if date < len(added) else 0):
            work[i, STATE, blocks.PRICED] += added[date, i]
        table[date, TRUNCATION, 0] = weight = min(_truncation_weight(problem, dates, block, work, date), weight)
        if not weight and (not probabilities or table[date, NOT_CALLED, blocks.UNDISCOUNTED] < _NEGLIGIBLE_PROBABILITY):
            return table[: date + 1]
    return table
