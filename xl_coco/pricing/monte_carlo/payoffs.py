"""What the trigger pays on each path. The share and the time of non-viability are integrated out, not drawn."""

import math
from typing import NamedTuple

import numpy as np

from xl_coco.contracts.terms import FACE
from xl_coco.contracts.trigger import TriggerPayoff
from xl_coco.numerics.discounting import Curve, log_discount_at
from xl_coco.numerics.kernel import Floats, vector_kernel
from xl_coco.numerics.random_numbers import normal, spare_stream
from xl_coco.numerics.subroutine import subroutine
from xl_coco.pricing.monte_carlo import path_outcomes as outcome
from xl_coco.pricing.monte_carlo.contract import Contract
from xl_coco.pricing.monte_carlo.path_generator import Batch, Share

EXPECTED, DRAWN, VALUE = range(3)
"""The rows of the table of payments, which has a column for each path. They are per 100 of face.

EXPECTED is the undiscounted payment at the trigger, averaged over the share price, or 0 if there is no trigger. DRAWN
is the same with the share drawn too, for the distribution of recovery. VALUE is today's value of all that is paid at
the trigger or at non-viability.
"""

_LOG_PRICE_LIMIT = 200.0
_FAR_TAIL = 7.07
"""Beyond this many standard deviations, a continued fraction is the closer approximation."""
_MANY_SHARES = 10
"""With fewer shares for each note, rounding them down is too large to add as a correction."""


class _Payoff(NamedTuple):
    """The trigger pays `cash`, and `shares` times the share price held between `floor` and `cap`."""

    cash: float
    shares: float
    floor: float
    cap: float
    strike: float
    note: float
    """The face of one note that converts, if its shares are rounded down to a whole number, and otherwise zero."""


def trigger_payments(
    contract: Contract, share: Share, batch: Batch, outcomes: Floats, since: float = 0.0, *, draws_share: bool = True
) -> Floats:
    """The table of payments, on paths that start at `since`. A share that is not drawn takes its median."""
    payoff = _Payoff(float(contract.cash_at_trigger), 0.0, 0.0, math.inf, 1.0, 0.0)
    if terms := contract.conversion:
        note = (terms.denomination or 0.0) * contract.at_risk / FACE
        shares = TriggerPayoff(cash=payoff.cash, at_risk=contract.at_risk, conversion=terms).shares
        payoff = _Payoff(*map(float, (payoff.cash, shares, terms.value_floor, terms.cap, terms.strike, note)))
    extra_rate = float(contract.basis + contract.surprise_rate)
    paid = _payments(payoff, share, contract.curve.points, extra_rate, outcomes, batch, draws_share)
    if contract.surprise_recovery:
        ended = outcomes[outcome.ENDED]
        times = np.array([since]), np.minimum(outcomes[outcome.TRIGGERED], ended), ended
        at_start, at_trigger, at_end = (_non_viability_leg(contract, each) for each in times)
        exposure = FACE * (at_trigger - at_start) + contract.at_risk * (at_end - at_trigger)
        paid[VALUE] += contract.surprise_recovery * exposure
    return paid


@subroutine
def _paid_at(payoff: _Payoff, price: float) -> tuple[float, float]:
    """What the trigger pays at this share price, and how much of that is lost with the fractions of a share."""
    in_shares = payoff.shares * min(max(price, payoff.floor), payoff.cap)
    if not payoff.note:
        return payoff.cash + in_shares, 0.0
    due = payoff.note / (max(price, payoff.strike) if payoff.cap < math.inf else payoff.strike)
    delivered = np.floor(due * (1 + 1e-12))  # An exact multiple must not round down.
    return payoff.cash + in_shares * (delivered / due), in_shares * (1 - delivered / due)


@subroutine
def _scaled_tail(x: float) -> float:
    """The normal tail beyond x >= 0, times exp(x^2 / 2). This is Hart's rational function 5666 (1968)."""
    if x > _FAR_TAIL:
        return 1 / (math.sqrt(2 * math.pi) * (x + 1 / (x + 2 / (x + 3 / (x + 4 / (x + 0.65))))))
    top = ((0.0352624965998911 * x + 0.700383064443688) * x + 6.37396220353165) * x + 33.912866078383
    top = ((top * x + 112.079291497871) * x + 221.213596169931) * x + 220.206867912376
    bottom = ((0.0883883476483184 * x + 1.75566716318264) * x + 16.064177579207) * x + 86.7807322029461
    bottom = (((bottom * x + 296.564248779674) * x + 637.333633378831) * x + 793.826512519948) * x + 440.413735824752
    return top / bottom


@subroutine
def _mean_capped(forward: float, log_price: float, spread: float, cap: float, log_cap: float) -> float:
    """The mean of min(share price, cap), when the log price is normal with this mean and standard deviation.

    It is Black's forward * N(-d1) + cap * N(d2). Both tails share one exponential, as forward * n(d1) = cap * n(d2).
    """
    if cap == math.inf:
        return forward
    d2 = (log_price - log_cap) / spread
    d1, weight = d2 + spread, cap * math.exp(-d2 * d2 / 2)
    below, above = weight * _scaled_tail(abs(d1)), weight * _scaled_tail(abs(d2))
    return (below if d1 > 0 else forward - below) + (cap - above if d2 > 0 else above)


@vector_kernel
def _payments(
    payoff: _Payoff, share: Share, curve: Curve, extra_rate: float, outcomes: Floats, batch: Batch, draws_share: bool
) -> Floats:
    """Payments are discounted at `extra_rate` over the curve."""
    (today, scale, payout), paid, sizes = share, np.zeros((3, outcomes.shape[1])), batch.sizes
    # Each loop over the paths that triggered is short, so that the processor can overlap its rounds.
    columns, scratch = np.empty(outcomes.shape[1], np.int64), np.empty((3, outcomes.shape[1]))
    log_prices, spreads, discounts = scratch[0], scratch[1], scratch[2]
    hits, offset, log_scale = 0, 0, np.log(scale)
    for replicate, own in enumerate(batch.streams):
        first = hits
        for column in range(offset, offset + sizes[replicate]):
            columns[hits] = column
            hits += outcomes[outcome.TRIGGERED, column] < math.inf
        for column in columns[first:hits] if draws_share and payoff.shares else columns[:0]:
            paid[DRAWN, column] = normal(spare_stream(own), 2 * (column - offset))
        offset += sizes[replicate]
    for column in columns[:hits]:
        time = outcomes[outcome.TRIGGERED, column]
        log_discount = log_discount_at(curve, time)
        log_price = outcomes[outcome.LOG_SHARE, column] + log_scale - log_discount - payout * time
        log_prices[column] = min(max(log_price, -_LOG_PRICE_LIMIT), _LOG_PRICE_LIMIT)
        spreads[column] = math.sqrt(outcomes[outcome.SHARE_VARIANCE, column] + 1e-18)
        discounts[column] = math.exp(log_discount - extra_rate * time)
    log_cap, log_floor = np.log(payoff.cap), np.log(payoff.floor)
    for column in columns[:hits]:
        if payoff.shares and scale:
            log_price, spread = log_prices[column], spreads[column]
            drawn, lost = _paid_at(payoff, math.exp(min(log_price + spread * paid[DRAWN, column], _LOG_PRICE_LIMIT)))
            forward = math.exp(min(log_price + spread**2 / 2, _LOG_PRICE_LIMIT))
            mean = _mean_capped(forward, log_price, spread, payoff.cap, log_cap)
            if payoff.floor:  # max(S, floor) is S + floor - min(S, floor).
                mean += payoff.floor - _mean_capped(forward, log_price, spread, payoff.floor, log_floor)
            has_few_shares = 0.0 < payoff.note < _MANY_SHARES * payoff.strike
            expected = drawn if has_few_shares else payoff.cash + payoff.shares * mean - lost
        else:
            expected = drawn = _paid_at(payoff, today)[0]
        paid[EXPECTED, column], paid[DRAWN, column], paid[VALUE, column] = expected, drawn, expected * discounts[column]
    return paid


def _non_viability_leg(contract: Contract, times: Floats) -> Floats:
    """Today's value of 1 paid at the point of non-viability, if that comes before each time."""
    from scipy.special import exprel  # slow to load, and only a run needs it

    knots = contract.curve.knots
    decays = -np.diff(contract.log_discounts) / np.diff(knots) + contract.basis + contract.surprise_rate
    at_knots = contract.discount(knots[:-1])
    whole = at_knots * np.diff(knots) * exprel(-decays * np.diff(knots))
    piece = np.searchsorted(knots[:-1], times, side="right") - 1
    into = times - knots[piece]
    annuity: Floats = (np.cumsum(whole) - whole)[piece] + at_knots[piece] * into * exprel(-decays[piece] * into)
    return contract.surprise_rate * annuity
