"""The kernel that values a bond date by date."""

import numpy as np

from xl_coco.contracts.terms import FACE
from xl_coco.models.cet1.pde import forward_equation as slots
from xl_coco.models.cet1.pde.blocks import PRICED, SHARE, UNDISCOUNTED
from xl_coco.models.cet1.pde.forward_equation import solve_forward
from xl_coco.models.cet1.pde.mesh import main_grid
from xl_coco.models.cet1.pde.problem import Dates, Fault, Problem
from xl_coco.models.cet1.pde.shares import frequency_block, option_value
from xl_coco.models.cet1.pde.write_up import until_default, written_up
from xl_coco.numerics.kernel import Floats, vector_kernel
from xl_coco.numerics.subroutine import subroutine

COUPONS, PRINCIPAL, AT_TRIGGER, AT_NON_VIABILITY, UNIT_AT_TRIGGER = range(5)
"""The result's rows of present values. The last is that of 1 paid at the trigger."""
COUPON_PAID, REPAID, ACCOUNTING, PARISIAN, YEARS_ALIVE = range(5, 10)
"""Its undiscounted rows: four probabilities and a time. They are complete only if probabilities were asked for."""


@subroutine
def _enter_values(problem: Problem, dates: Dates, table: Floats, flows: Floats) -> None:
    """What is truncated before the last date is taken as repaid."""
    weight = 1.0
    for date in range(len(table)):
        row, left = table[date, :, PRICED], table[date, slots.TRUNCATION, 0] if date < len(dates.times) - 1 else 0.0
        triggered = weight * (row[slots.ABSORBED] + row[slots.PARISIAN])
        shares = weight * (table[date, slots.ABSORBED, SHARE] + table[date, slots.PARISIAN, SHARE])
        non_viable = weight * problem.surprise_rate * row[slots.YEARS_ALIVE]
        flows[COUPONS, date] = weight * dates.coupons[date] * row[slots.COUPON_PAID]
        flows[PRINCIPAL, date] = dates.redemptions[date] * (weight * row[slots.ALIVE] - left * row[slots.NOT_CALLED])
        flows[AT_TRIGGER, date] = problem.cash * triggered + (problem.shares * shares if problem.shares else 0.0)
        flows[AT_NON_VIABILITY, date] = FACE * problem.surprise_recovery * non_viable
        flows[UNIT_AT_TRIGGER, date], weight = triggered, left


@subroutine
def _enter_probabilities(table: Floats, flows: Floats) -> None:
    for date in range(len(table)):
        row = table[date, :, UNDISCOUNTED]
        extended = row[slots.NOT_CALLED] if date < len(table) - 1 else 0.0
        flows[COUPON_PAID, date], flows[REPAID, date] = row[slots.COUPON_PAID], row[slots.ALIVE] - extended
        flows[ACCOUNTING, date], flows[PARISIAN, date] = row[slots.ABSORBED], row[slots.PARISIAN]
        flows[YEARS_ALIVE, date] = row[slots.YEARS_ALIVE]


@subroutine
def _enter_write_ups(problem: Problem, later: Floats, flows: Floats) -> None:
    for date in range(later.shape[1]):
        non_viable = problem.surprise_rate * later[1, date]
        flows[PRINCIPAL, date] += problem.written_down * later[0, date]
        flows[AT_NON_VIABILITY, date] += problem.written_down * problem.surprise_recovery * non_viable


@vector_kernel
def value_by_date(
    problem: Problem, dates: Dates, triggered: bool, probabilities: bool, budget: Floats
) -> tuple[int, Floats]:
    """The fault if any, and the rows above, up to the last date that matters.

    If already `triggered`, only a later write-up is valued.
    """
    flows, nothing = np.zeros((YEARS_ALIVE + 1, len(dates.times))), np.empty((0, 0))
    grid = main_grid(problem, dates)
    solvent_grid = main_grid(until_default(problem), dates) if problem.written_down else grid
    if not grid.size or not solvent_grid.size:
        return Fault.TOO_MANY_NODES.value, nothing
    if problem.written_down and 4 * len(dates.times) * solvent_grid.shape[1] > budget[0]:  # It keeps each date's state.
        return Fault.TOO_MANY_STEPS.value, nothing
    states = np.empty((len(dates.times), grid.shape[1])) if problem.written_down else nothing
    table, used = np.empty((0, 0, 0)), 1
    if not triggered:
        block = frequency_block(problem, dates, 0, 0)
        table = solve_forward(problem, dates, block, grid, probabilities, states, nothing, budget)
        _enter_probabilities(table, flows)
        used = priced = len(table)
        while priced > 1 and not table[priced - 2, slots.TRUNCATION, 0]:
            priced -= 1
        table = table[:priced]
        _enter_values(problem, dates, table, flows)
    if (problem.capped or problem.floored) and len(table):
        options = option_value(problem, dates, grid, table, budget)
        if budget[0] >= 0 and not len(options):
            return Fault.TOO_MANY_FREQUENCIES.value, nothing
        for date in range(len(options)):
            flows[AT_TRIGGER, date] += options[date]
    if problem.written_down:
        later = written_up(problem, dates, (grid, solvent_grid), table, states, budget)
        used = max(used, later.shape[1])
        _enter_write_ups(problem, later, flows)
    return Fault.TOO_MANY_STEPS.value if budget[0] < 0 else 0, flows[:, :used]
