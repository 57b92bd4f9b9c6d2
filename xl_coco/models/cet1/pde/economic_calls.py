"""The issuer's Bermudan call: it is exercised where the extended bond would cost more, found in one backward pass.

In this comparison the trigger pays a constant, so the region depends on the ratio alone. The pass solves for U: the
bond's value, less that constant and less what a written-down bond would be worth. U is zero at either trigger.
"""

import math

import numpy as np

from xl_coco.contracts.terms import FACE
from xl_coco.models.cet1.pde import blocks, excursions
from xl_coco.models.cet1.pde.excursions import System
from xl_coco.models.cet1.pde.mesh import longest_step, main_grid
from xl_coco.models.cet1.pde.problem import EDGES, SAME_TIME, Dates, Problem, forward_rate
from xl_coco.models.cet1.pde.write_up import interpolation, until_default
from xl_coco.numerics.diffusion import COARSE, PROBE, SOLVED, STATE, times_mass
from xl_coco.numerics.kernel import Floats, vector_kernel
from xl_coco.numerics.roots import chandrupatla
from xl_coco.numerics.simd import complex_vector
from xl_coco.numerics.stretched_grid import STENCIL, X, weights_below
from xl_coco.numerics.subroutine import subroutine


@subroutine
def _cubic(at: float, x: Floats, gain: Floats, first: int) -> float:
    """Lagrange's cubic through four nodes."""
    value = 0.0
    for i in range(first, first + 4):
        term = gain[i]
        for j in range(first, first + 4):
            term *= (at - x[j]) / (x[i] - x[j]) if j != i else 1.0
        value += term
    return value


@subroutine
def _find_region(x: Floats, gain: Floats, level: float, edges: Floats) -> None:
    """Fill in the edges of the region where `gain` is positive and x is above `level`."""
    count = 0
    for cell in range(-1, len(x) - 1):
        if count < EDGES and (cell >= 0 and gain[cell] > 0) != (gain[cell + 1] > 0):
            edges[count], nodes = level, (x, gain, min(max(cell - 1, 0), len(x) - 4))
            if cell >= 0:
                edges[count] = max(chandrupatla(_cubic, nodes, x[cell], gain[cell], x[cell + 1], gain[cell + 1]), level)
            count += 1
            if count % 2 == 0 and edges[count - 1] == level:  # This part lies wholly below the level.
                edges[0], edges[1], count = math.inf, math.inf, 0


@subroutine
def _roll_back(
    system: System, problem: Problem, dates: Dates, values: Floats, date: int, paid: tuple[float, float], budget: Floats
) -> None:
    """Take `values` from a date back to the one before. `paid` is what the trigger and non-viability pay."""
    block, _, work, below = system
    times_mass(work, values, work, STATE, False)
    time, end, horizon = dates.times[date], dates.times[date - 1], dates.times[-1]
    rate, period = forward_rate(dates, end, time), problem.period if len(below.work) else 0.0
    uniform = problem.surprise_rate * (paid[1] - paid[0]) - (rate + problem.basis) * paid[0]
    while time > end and budget[0] >= 0:
        length, mean, rise = longest_step(problem, end, rate), complex_vector(0.0, 0.0), complex_vector(0.0, 0.0)
        until = time - (min(length, period / 2 / problem.refinement) if period else length)
        until = end if until < end + SAME_TIME else until
        if period:
            discount = excursions.discount_over_period(period, dates, block, (time + until) / 2)
            mean, rise = excursions.past_density(below, horizon - time - period, horizon - until - period, discount)
        step_rate, sources = forward_rate(dates, time, until), (mean, rise, uniform)
        _, _, mean, rise = blocks.step(work, block, step_rate, time - until, COARSE, below.coupling, sources)
        time, budget[0] = until, budget[0] - len(work)
        if period and not excursions.record_density(below, horizon - until, mean, rise):
            budget[0] = -1.0
    for i in range(len(work)):
        values[i] = work[min(i, len(work) - 2), SOLVED, blocks.PRICED]


@vector_kernel
def find_economic_calls(problem: Problem, dates: Dates, at_trigger: float, budget: Floats) -> None:
    """Fill in each date's call region, which must start empty. It means nothing if `budget` runs out.

    `waiting` is the value of a bond that awaits its write-up. It is zero at the default level, where its grid starts.
    """
    grid, edges = main_grid(problem, dates), dates.edges
    solvent_grid = main_grid(until_default(problem), dates) if problem.written_down else grid
    if not grid.size or not solvent_grid.size:
        return
    block, nodes, (firsts, weights) = blocks.basic_block(problem), grid.shape[1], interpolation((grid, solvent_grid))
    live = excursions.set_up(problem, dates, block, grid, False)
    solvent = excursions.set_up(until_default(problem), dates, block, solvent_grid, False)
    if problem.period:
        if not live.below.grid.size:
            return
        excursions.last_whole_period(live, problem, dates, 0.0, False)
        excursions.add_to_main_grid(live.below, grid, live.below.coupling, PROBE, complex_vector(-1.0, 0.0))
    cancelled, waits = weights_below(grid, problem.coupon_level), weights_below(grid, problem.write_up_level)
    solvent_waits, down = weights_below(solvent_grid, problem.write_up_level), problem.written_down
    values, waiting, at_nodes, gain = np.zeros(nodes), np.zeros(len(solvent.work)), np.zeros(nodes), np.zeros(nodes)
    last, recovery = len(dates.times) - 1, problem.surprise_recovery
    live_pays, waiting_pays = (at_trigger, recovery * (FACE - down)), (0.0, recovery * down)
    for date in range(last, np.argmax(dates.is_call) - 1, -1):
        if date < last:
            _roll_back(live, problem, dates, values, date + 1, live_pays, budget)
        if date < last and down:
            _roll_back(solvent, problem, dates, waiting, date + 1, waiting_pays, budget)
            for i in range(nodes):
                at_nodes[i] = 0.0
                for j in range(STENCIL):
                    at_nodes[i] += weights[i, j] * waiting[firsts[i] + j]
        if date < last and dates.is_call[date]:
            for i in range(nodes):
                gain[i] = values[i] + at_trigger + at_nodes[i] - dates.redemptions[date]
            _find_region(grid[X], gain, max(problem.call_level, problem.warning), edges[date])
        if date == last or dates.is_call[date]:
            kept = excursions.not_called(grid, edges[date])
            for i in range(nodes):
                values[i] = dates.redemptions[date] + kept[i] * gain[i] - at_trigger
                values[i] -= down + waits[i] * (at_nodes[i] - down)
            for i in range(len(waiting)):
                waiting[i] = down + solvent_waits[i] * (waiting[i] - down)
        for i in range(nodes):
            values[i] += dates.coupons[date] * (1 - cancelled[i])
