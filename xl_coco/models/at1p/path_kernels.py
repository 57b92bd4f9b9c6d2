"""Paths of x, the log of assets over the default barrier: dx = (shape - 1/2) dv + dW(v) (Ritzema 3.3).

The clock v is the variance of log assets, and x = 0 absorbs. A path steps exactly from one payment date to the next,
and a Brownian bridge halves the step down to days only where a day's CET1 ratio could be at the trigger. That ratio is
linear in leverage, which is assets over equity, plus a day's noise.
"""

import math
from typing import NamedTuple

import numpy as np

from xl_coco.models.at1p.formulas import equity_share
from xl_coco.numerics.brownian_bridge import FAR
from xl_coco.numerics.kernel import Floats, kernel
from xl_coco.numerics.random_numbers import Points, Stream, branch, normal, normal_quantile, quasi_uniform, uniform
from xl_coco.pricing.monte_carlo import path_outcomes as outcome
from xl_coco.pricing.monte_carlo.path_generator import Batch

TIME, VARIANCE, OPTION_VARIANCE, NOISE = range(4)
"""The columns of the table of days, whose first row is today. NOISE is the ratio's standard deviation."""
FIRST_DAY, LAST_DAY, SAFE, DATE = range(4)
"""The columns of the table of steps. No day of a step triggers above its level SAFE."""
CEILING_SPACING = 1e-3
"""Entry j of `ceilings` is the most that leverage can be, on any day, from level (j * this)^2 up."""

_ALIVE, _TRIGGERED, _DEFAULTED = range(3)


class Bank(NamedTuple):
    shape: float
    payout: float
    intercept: float
    slope: float
    correlation: float
    trigger: float
    """Minus infinity where only default is watched."""
    daily: bool
    temporary: bool
    """Whether a trigger only writes the bond down until the bank recovers."""


@kernel
def _leverage(bank: Bank, x: float, variance: float) -> float:
    return 1.0 / max(equity_share(x, bank.shape, bank.payout, variance), 1e-300)


@kernel
def leverages(bank: Bank, levels: Floats, variance: float) -> Floats:
    result = np.empty(len(levels))
    for each in range(len(levels)):
        result[each] = _leverage(bank, levels[each], variance)
    return result


@kernel
def observed_ratio(bank: Bank, leverage: float, noise: float) -> float:
    """Ritzema's 3.3.10, and zero where his proxy 3.3.9 is."""
    if bank.intercept + bank.slope * leverage <= 0.0:
        return 0.0
    return bank.intercept + bank.slope * bank.correlation * leverage + noise


@kernel
def _first_event(
    bank: Bank,
    days: Floats,
    ceilings: Floats,
    span: tuple[int, int],
    ends: tuple[float, float],
    safe: float,
    stream: Stream,
    stack: Floats,
) -> tuple[int, int, float]:
    """The first trigger or default on a bridge between two days, with its day and its level.

    Each day's draws are numbered by that day, so a second look sees the same path.
    """
    day, x, top = span[0], ends[0], 0
    stack[0, 0], stack[0, 1] = span[1], ends[1]
    while top >= 0:
        later, y = int(stack[top, 0]), stack[top, 1]
        variance = days[later, VARIANCE] - days[day, VARIANCE]
        near = x <= safe or (x - safe) * (y - safe) <= FAR * variance
        if near and later > day + 1:
            middle = (day + later) // 2
            part = (days[middle, VARIANCE] - days[day, VARIANCE]) / max(variance, 1e-300)
            spread = math.sqrt(variance * part * (1.0 - part))
            top += 1
            stack[top, 0], stack[top, 1] = middle, x + part * (y - x) + spread * normal(stream, 4 * middle)
            continue
        if near:
            bridged = not bank.daily and x * y < FAR * variance
            if y <= 0.0 or (bridged and uniform(stream, 4 * later + 1) < math.exp(-2.0 * x * y / variance)):
                return _DEFAULTED, later, 0.0
            if y < safe:
                noise = days[later, NOISE] * normal(stream, 4 * later + 2)
                ceiling = ceilings[min(int(math.sqrt(y) / CEILING_SPACING), len(ceilings) - 1)]
                if observed_ratio(bank, ceiling, noise) <= max(bank.trigger, 0.0):  # a cheap bound first
                    leverage = _leverage(bank, y, days[later, OPTION_VARIANCE])
                    if observed_ratio(bank, leverage, noise) <= bank.trigger:
                        return _TRIGGERED, later, y
        day, x, top = later, y, top - 1
    return _ALIVE, day, x


@kernel
def _stepped(bank: Bank, days: Floats, span: tuple[int, int], x: float, chance: float) -> float:
    variance = days[span[1], VARIANCE] - days[span[0], VARIANCE]
    return float(x + (bank.shape - 0.5) * variance + math.sqrt(variance) * normal_quantile(chance))


@kernel
def advance(
    bank: Bank,
    days: Floats,
    ceilings: Floats,
    span: tuple[int, int],
    safe: float,
    points: Points,
    stream: Stream,
    levels: Floats,
) -> Floats:
    """Where each level stands on the span's last day, before that day's test; 0 if it has gone by then.

    Given sorted levels, their moves are spread evenly over them.
    """
    result, stack = np.zeros(len(levels)), np.empty((20, 2))
    for each, x in enumerate(levels):
        end = _stepped(bank, days, span, x, quasi_uniform(points, each, 0, stream, 0))
        _, day, level = _first_event(bank, days, ceilings, span, (x, end), safe, branch(stream, each), stack)
        result[each] = level if day == span[1] else 0.0
    return result


@kernel
def generate(
    bank: Bank, days: Floats, ceilings: Floats, steps: Floats, dates: Floats, points: Points, batch: Batch
) -> Floats:
    """The outcomes of the batch's paths, for each replicate in turn."""
    (streams, sizes, starts, triggered_at_start), temporary = batch, bank.temporary
    outcomes, stack, column = np.zeros((outcome.ROWS, sizes.sum())), np.empty((20, 2)), 0
    for replicate, own in enumerate(streams):
        for point in range(sizes[replicate]):
            stream, day, x = branch(own, point), int(steps[0, FIRST_DAY]), starts[replicate]
            triggered = days[day, TIME] if triggered_at_start else math.inf
            closed, time = triggered_at_start and not temporary, days[day, TIME]
            coupons, principal, log_share = 0.0, -1.0, -math.inf
            for step in range(len(steps)):
                if closed or principal >= 0.0:
                    break
                span = int(steps[step, FIRST_DAY]), int(steps[step, LAST_DAY])
                chance = quasi_uniform(points, point, step, own, 4 * span[1] + 3)
                ends = x, _stepped(bank, days, span, x, chance)
                while True:
                    safe = steps[step, SAFE] if triggered == math.inf else 0.0
                    cause, day, x = _first_event(bank, days, ceilings, span, ends, safe, stream, stack)
                    time = days[day, TIME]
                    if cause == _DEFAULTED and not bank.daily:
                        time = 0.5 * (time + days[day - 1, TIME])
                    if cause:
                        triggered, closed = min(triggered, time), cause == _DEFAULTED or not temporary
                    if closed or not cause:  # else it is written down, and the step is watched for default
                        break
                leverage = _leverage(bank, x, days[day, OPTION_VARIANCE])
                if not closed:
                    ratio = observed_ratio(bank, leverage, days[day, NOISE] * normal(stream, 4 * day + 2))
                    coupon, principal = outcome.payments_on(
                        dates, int(steps[step, DATE]), ratio, x, triggered < math.inf
                    )
                    coupons += coupon
                elif x > 0.0:
                    log_share = x - bank.shape * days[day, VARIANCE] - math.log(leverage)
            outcome.record_payments(outcomes, column, coupons, principal, time, math.nan if closed else x)
            outcomes[outcome.TRIGGERED, column], outcomes[outcome.LOG_SHARE, column] = triggered, log_share
            column += 1
    return outcomes
