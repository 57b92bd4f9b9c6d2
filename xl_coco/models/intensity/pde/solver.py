"""The price and the table by date, from one solution on one set of steps and grids."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xl_coco.models.intensity.pde import forward
from xl_coco.models.intensity.pde.backward import Tables
from xl_coco.models.intensity.pde.claims import ON_COUPON, ON_LOSS, ON_REPAYMENT, ON_STARTING, ON_YEARS_LOST, bond_claim
from xl_coco.models.intensity.pde.grids import NODES, choose_grids
from xl_coco.models.intensity.pde.problem import Problem
from xl_coco.models.intensity.pde.regions import STARTS_INSIDE
from xl_coco.models.intensity.pde.steps import CALL_SPACING, CALLABLE, TIME, lay_out_steps, table_of_dates
from xl_coco.models.intensity.pde.tail import value_claim
from xl_coco.models.intensity.pde.transitions import Transitions, transitions_of
from xl_coco.numerics.discounting import log_discount_at
from xl_coco.numerics.kernel import Floats, Integers, kernel

PAID, REPAID, TRIGGERED, COUPONS, PRINCIPAL, RECOVERY, YEARS_ALIVE = range(7)
"""The rows of a table by date: three probabilities, three present values, and the mean years alive since the last."""
_Fields: TypeAlias = tuple[float, Tables, Transitions, Floats, Integers, int, float, float]
"""The fields of `Solution` after its problem."""

_LEAST_VOL = 1e-6
"""Stands in for a volatility of zero, which would leave the grid no width."""
_LONGEST_STEP, _MOST_VARIANCE, _MOST_REVERSION = 0.5, 0.14, 0.3
"""Limits on a step's years, on its variance and on its years times the reversion, for the survival on its bridge."""


@kernel
def solve(problem: Problem, spacing: float, split: int, refinement: float, passes: int) -> _Fields:
    """Lay out the steps and grids, with `spacing` and `split` as for `lay_out_steps`, and roll the bond back.

    The first pass is under the optimal policy, and finds the call regions. A second values a tolerant issuer's bond.
    All this is one kernel, so that a book's prices can run on every core.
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
    claim, paying = bond_claim(steps, grids, problem)
    transitions = transitions_of(steps, grids, log_target, reversion, most_nodes)
    tables, values, price = (steps, grids, paying, np.zeros(paying.shape)), np.empty(most_nodes), math.nan
    final_value = problem.final_redemption * math.exp(at_start - problem.basis * start)
    for each in range(passes):
        for node in range(most_nodes):
            values[node] = final_value
        found = value_claim(tables, transitions, claim, values, (0, last), (tail_rate, reversion), each == 0)
        price = values[0] if found else math.nan
    return price, tables, transitions, claim, on_date[: last_date + 1], most_nodes, tail_rate, final_value


@dataclass(frozen=True, slots=True, eq=False)
class Solution:
    problem: Problem
    price: float
    tables: Tables
    transitions: Transitions
    claim: Floats
    on_date: Integers
    """The step that ends on each of the schedule's dates that is followed, after a zero for today."""
    most_nodes: int
    tail_rate: float
    final_value: float
    """Today's value of what is repaid on the last date."""

    @property
    def last(self) -> int:
        """The last step of the schedule. Any after it are one cycle of the tail."""
        return int(self.on_date[-1])

    def value(self) -> float:
        """The dirty price, or NaN if it is infinite."""
        return math.nan if self._diverges_beyond_the_grid(self.claim, self.tail_rate) else self.price

    def by_date(self) -> Floats:
        """The table for the schedule's dates. The last date holds all that comes later. Values are NaN if infinite."""
        steps, times, last = self.tables[0], self.problem.times, self.last
        mass = np.empty(self.most_nodes)
        events = forward.roll_forward(self.tables, self.transitions, mass, last).T
        paid, called, lost, years_lost, outstanding = events
        claim, by_step = self.claim[: last + 1].T, np.zeros((YEARS_ALIVE + 1, last + 1))
        by_step[REPAID], by_step[TRIGGERED] = called, lost
        by_step[COUPONS], by_step[PRINCIPAL] = paid * claim[ON_COUPON], called * claim[ON_REPAYMENT]
        by_step[RECOVERY] = lost * claim[ON_LOSS] + years_lost * claim[ON_YEARS_LOST]
        by_step[YEARS_ALIVE, 1:] = outstanding[:-1] * np.diff(steps[: last + 1, TIME]) - years_lost[1:]
        table, followed = np.zeros((YEARS_ALIVE + 1, len(times))), len(self.on_date) - 1
        table[:, :followed] = np.add.reduceat(by_step, self.on_date[:-1] + 1, axis=1)
        table[PAID, :followed] = paid[self.on_date[1:]]
        if self.problem.cycle:
            table[:, -1] += self._tail_column(mass[: int(self.tables[1][last, NODES])], outstanding[-1])
        else:
            table[REPAID, -1] += outstanding[-1]
            table[PRINCIPAL, -1] += outstanding[-1] * self.final_value
        return table

    def _tail_column(self, mass: Floats, outstanding: float) -> Floats:
        """What the tail adds to each row of the table, for a bond that reaches it with this mass at each node."""

        def total(claim: Floats, rate: float) -> float:
            values, rates = np.zeros(self.most_nodes), (rate, self.problem.hazard.reversion)
            found = value_claim(self.tables, self.transitions, claim, values, (self.last, self.last), rates, False)
            is_finite = found and not self._diverges_beyond_the_grid(claim, rate)
            return float(mass @ values[: len(mass)]) if is_finite else math.nan

        column, steps = np.zeros(YEARS_ALIVE + 1), self.tables[0]
        for row, parts in ((COUPONS, [ON_COUPON]), (PRINCIPAL, [ON_REPAYMENT]), (RECOVERY, [ON_LOSS, ON_YEARS_LOST])):
            claim = np.zeros_like(self.claim)
            claim[:, parts] = self.claim[:, parts]
            if claim.any() and (row != PRINCIPAL or self._tail_has_calls()):
                column[row] = total(claim, self.tail_rate)
        if self._tail_has_calls():
            claim = np.zeros_like(self.claim)
            claim[:, ON_REPAYMENT] = 1.0
            column[REPAID] = total(claim, 0.0)
        column[TRIGGERED] = outstanding - column[REPAID]
        claim = np.zeros_like(self.claim)
        claim[1:, ON_STARTING], claim[:, ON_YEARS_LOST] = np.diff(steps[:, TIME]), -1.0
        column[YEARS_ALIVE] = total(claim, 0.0)
        return column

    def _tail_has_calls(self) -> bool:
        return bool(self.tables[0][self.last + 1 :, CALLABLE].any())

    def _diverges_beyond_the_grid(self, claim: Floats, rate: float) -> bool:
        """With no reversion, and no call when the hazard is low, survival falls only as a power of time.

        A sum that is not discounted is then infinite, though it converges on any grid of finite span.
        """
        hazard, tail = self.problem.hazard, slice(self.last + 1, None)
        if rate > 0 or hazard.reversion or not hazard.vol or self.tables[3][tail, STARTS_INSIDE].any():
            return False
        return bool(claim[tail, [ON_COUPON, ON_STARTING]].any() or (rate < 0 and claim[tail, ON_LOSS].any()))
