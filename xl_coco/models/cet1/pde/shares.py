"""The value of the shares delivered at the trigger where a floor makes it an option, by Fourier inversion."""

import cmath
import math

import numpy as np

from xl_coco.models.cet1.pde.blocks import FIRST_FREQUENCY, PHASE, PRICED, SHARE, basic_block, set_equation
from xl_coco.models.cet1.pde.forward_equation import ABSORBED, PARISIAN, TRUNCATION, solve_forward
from xl_coco.models.cet1.pde.problem import Dates, Problem
from xl_coco.numerics.fourier import capped_mean_weights, frequency, importance
from xl_coco.numerics.kernel import Complexes, Floats
from xl_coco.numerics.simd import WIDTH
from xl_coco.numerics.stretched_grid import X
from xl_coco.numerics.subroutine import subroutine

_STEP, _SCALE = 0.25, 3.0
"""Frequencies are this step apart in asinh(frequency / scale). The scale is this many over the share's deviation."""
_HALVINGS = 5
_HIGHEST = 24.0
"""Beyond this asinh(frequency / scale), the integral's tail is below rounding."""
_TAIL, _TOLERANCE = 2e-5, 1e-3
"""Per 100 of face: what the last frequency may be worth, and the estimated error of interpolation."""


@subroutine
def _sampling(problem: Problem, dates: Dates, halvings: int) -> tuple[float, float]:
    years = min(dates.times[-1], 25.0)
    spread = problem.share_vol * math.sqrt(years) + problem.share_vol**2 * years / 8
    return _SCALE / math.hypot(spread, 0.02), _STEP / problem.refinement / 2**halvings


@subroutine
def _sensitivity(problem: Problem) -> float:
    """How much a unit error in the moments moves the price."""
    return problem.capped * math.exp(problem.cap_shift / 2) - problem.floored * math.exp(problem.floor_shift / 2)


@subroutine
def frequency_block(problem: Problem, dates: Dates, number: int, halvings: int) -> Floats:
    block = basic_block(problem)
    if problem.capped or problem.floored:
        scale, step = _sampling(problem, dates, halvings)
        for equation in range(0 if number else FIRST_FREQUENCY, WIDTH):
            index = number * WIDTH + equation - FIRST_FREQUENCY
            price_weight = _sensitivity(problem) * importance(index, scale, step)
            set_equation(block, equation, problem, complex(0.5, frequency(index, scale, step)), price_weight)
    return block


@subroutine
def _collect(table: Floats, block: Floats, barrier: float, moments: Complexes) -> None:
    """Fill a row for each equation with its moments at the trigger, date by date, and their total in last place."""
    for equation in range(WIDTH):
        phase, weight, row = cmath.exp(1j * block[0, PHASE, equation] * barrier), 1.0, moments[equation]
        row[:] = 0.0
        for date in range(min(len(table), len(row) - 1)):
            absorbed = complex(table[date, ABSORBED, equation], table[date, ABSORBED + 1, equation])
            parisian = complex(table[date, PARISIAN, equation], table[date, PARISIAN + 1, equation])
            row[date] = weight * (phase * absorbed + parisian)
            row[-1] += row[date]
            weight = table[date, TRUNCATION, 0]


@subroutine
def _invert(problem: Problem, moments: Complexes, scale: float, step: float) -> tuple[Floats, float]:
    """The value for each date, and an estimate of their sum's error. `moments` has a row for each equation."""
    totals = np.empty(len(moments) - FIRST_FREQUENCY, np.complex128)
    for index in range(len(totals)):
        totals[index] = moments[FIRST_FREQUENCY + index, -1]
    values, error = np.zeros(moments.shape[1] - 1), 0.0
    centre = math.log((abs(moments[SHARE, -1]) + 1e-30) / (abs(moments[PRICED, -1]) + 1e-30))
    for amount, shift in ((problem.capped, problem.cap_shift), (problem.floored, problem.floor_shift)):
        if amount:
            weights, miss = capped_mean_weights(totals, scale, step, shift, centre)
            error += abs(amount) * miss
            for index in range(len(totals)):
                for date in range(len(values)):
                    values[date] += amount * (weights[index] * moments[FIRST_FREQUENCY + index, date]).real
    return values, error


@subroutine
def option_value(problem: Problem, dates: Dates, grid: Floats, first: Floats, budget: Floats) -> Floats:
    """The capped and floored terms' value for each date of `first`, the first block's solution; empty on failure.

    Frequencies are added until they stop mattering. Where they prove too far apart their step is halved,
    and the finer answer is blended in gradually, so that the price does not jump.
    """
    result, unsettled, nothing = np.zeros(len(first)), 1.0, np.empty((0, 0))
    for halvings in range(_HALVINGS + 1):
        scale, step = _sampling(problem, dates, halvings)
        moments, solved = np.empty((int(_HIGHEST / step / WIDTH) * WIDTH, len(first) + 1), np.complex128), 0
        while solved < len(moments):
            block, table = frequency_block(problem, dates, solved // WIDTH, halvings), first
            if solved or halvings:
                table = solve_forward(problem, dates, block, grid, False, nothing, nothing, budget)
            _collect(table, block, grid[X, 0], moments[solved:])
            solved += WIDTH
            last = max(abs(moments[solved - 1, -1]), abs(moments[solved - 2, -1]), abs(moments[solved - 3, -1]))
            top = frequency(solved - FIRST_FREQUENCY - 1, scale, step)
            if budget[0] < 0 or not last * _sensitivity(problem) / (math.pi * top) > _TAIL / problem.refinement**4:
                break
        values, error = _invert(problem, moments[:solved], scale, step)
        if budget[0] < 0 or not math.isfinite(error):
            break
        doubt = min(max(error * problem.refinement**4 / _TOLERANCE - 1, 0.0), 1.0)
        doubt *= doubt * (3 - 2 * doubt)
        for date in range(len(result)):
            result[date] += unsettled * (1 - doubt) * values[date]
        unsettled *= doubt
        if not unsettled:
            return result
    return result[:0]
