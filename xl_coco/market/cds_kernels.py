"""CDS legs under piecewise-constant hazard and forward rates, and the bootstrap that inverts them.

Survival is held in a `Curve`, as discount factors are. `today` and each maturity are day numbers; or `today` is
`UNDATED` and maturities are years. Legs are the protection of a total loss, and the clean annuity.
"""

import numpy as np

from xl_coco.contracts.dates import DAYS_A_YEAR
from xl_coco.market.cds_dates import accrual_month, cash_settlement_day, premium_day, weekday_from
from xl_coco.numerics.discounting import Curve, piece_at
from xl_coco.numerics.kernel import Floats, kernel
from xl_coco.numerics.roots import MAX_STEPS, newton_step

Window = tuple[float, float]
"""Only premium periods that end after the first time, and by the second, are counted. The last ends at infinity."""
Legs = tuple[float, float]

UNDATED = 0
PREMIUM_PERIOD = 0.25
_PREMIUM_DAYS_A_YEAR = 360.0
_MAX_HAZARD = 1e6
"""At this rate default comes within a minute."""
_SPREAD_TOLERANCE = 1e-13
_WHOLE = (-1.0, np.inf)


@kernel
def _undated_legs(tenor: float, window: Window, rates: Curve, hazards: Curve) -> Legs:
    """Ritzema's eq. 3.2.4."""
    protection = annuity = start = 0.0
    while start < tenor:
        end = min(start + PREMIUM_PERIOD, tenor)
        ends = end if end < tenor else np.inf
        if ends > window[0] and ends <= window[1]:
            log_alive = piece_at(hazards, start)[0]
            worth = np.exp(piece_at(rates, end)[0] + log_alive)
            defaults = -np.expm1(piece_at(hazards, end)[0] - log_alive)
            protection += worth * defaults
            annuity += worth * (end - start) * (1 - defaults / 2)
        start = end
    return protection, annuity


@kernel
def _default_moments(start: float, end: float, rates: Curve, hazards: Curve) -> tuple[float, float]:
    """Today's value of 1, and of the time of default, paid at a default from `start` to `end`."""
    paid = timed = 0.0
    while start < end:
        log_discount, rate, rate_ends = piece_at(rates, start)
        log_alive, hazard, hazard_ends = piece_at(hazards, start)
        stop = min(end, rate_ends, hazard_ends)
        span = stop - start
        decay = (rate + hazard) * span
        if abs(decay) < 1e-3:  # the closed forms cancel; the series are good to 1e-14
            mean = 1 - decay * (1 / 2 - decay * (1 / 6 - decay / 24))
            moment = 1 / 2 - decay * (1 / 3 - decay * (1 / 8 - decay / 30))
        else:
            lost = -np.expm1(-decay)
            mean = lost / decay
            moment = (mean - 1 + lost) / decay
        weight = np.exp(log_discount + log_alive) * hazard * span
        paid += weight * mean
        timed += weight * (start * mean + span * moment)
        start = stop
    return paid, timed


@kernel
def _settlement_discount(today: int, rates: Curve) -> float:
    return float(np.exp(piece_at(rates, (cash_settlement_day(today) - today) / DAYS_A_YEAR)[0]))


@kernel
def _isda_legs(today: int, maturity: int, window: Window, rates: Curve, hazards: Curve) -> Legs:
    """The ISDA standard model. Time 0 is the end of today; a period ends the evening before it is paid."""
    month = accrual_month(today, maturity)
    start = first = premium_day(month)
    protection, annuity, last = 0.0, 0.0, False
    while not last:
        month += 3
        paid_on = premium_day(month)
        last = paid_on >= maturity
        if last:
            paid_on = weekday_from(maturity)
        since, until = max(start - 1 - today, 0) / DAYS_A_YEAR, (paid_on - 1 - today) / DAYS_A_YEAR
        ends = np.inf if last else until
        if ends > window[0] and ends <= window[1]:
            log_worth = piece_at(rates, (paid_on - today) / DAYS_A_YEAR)[0] + piece_at(hazards, until)[0]
            annuity += ((maturity + 1 if last else paid_on) - start) * np.exp(log_worth)
            paid, timed = _default_moments(since, until, rates, hazards)
            # The standard model accrues half a day more than has passed at a default.
            annuity += DAYS_A_YEAR * timed - (start - 1.5 - today) * paid
            if last:
                paid = _default_moments(since, (maturity - today) / DAYS_A_YEAR, rates, hazards)[0]
                annuity -= (today + 1 - first) * _settlement_discount(today, rates)  # the accrued premium
            protection += paid
        start = paid_on
    return protection, annuity / _PREMIUM_DAYS_A_YEAR


@kernel
def _legs(today: int, maturity: float, window: Window, rates: Curve, hazards: Curve) -> Legs:
    if today == UNDATED:
        return _undated_legs(maturity, window, rates, hazards)
    return _isda_legs(today, int(maturity), window, rates, hazards)


@kernel
def legs(today: int, maturities: Floats, rates: Curve, hazards: Curve) -> tuple[Floats, Floats]:
    protection, annuity = np.empty(len(maturities)), np.empty(len(maturities))
    for i in range(len(maturities)):
        protection[i], annuity[i] = _legs(today, maturities[i], _WHOLE, rates, hazards)
    return protection, annuity


@kernel
def _knot(today: int, maturity: float) -> float:
    """The last time at which survival matters to the contract."""
    if today == UNDATED:
        return maturity
    return (max(maturity, weekday_from(int(maturity)) - 1.0) - today) / DAYS_A_YEAR


@kernel
def _spread_with(hazard: float, earlier: Legs, today: int, maturity: float, rates: Curve, hazards: Curve) -> float:
    """Give the curve's last piece this hazard rate, and find the par spread for a total loss."""
    knots, logs = hazards
    logs[-1] = logs[-2] - hazard * (knots[-1] - knots[-2])
    protection, annuity = _legs(today, maturity, (knots[-2], np.inf), rates, hazards)
    return (earlier[0] + protection) / (earlier[1] + annuity) if earlier[1] + annuity > 0 else np.inf


@kernel
def _fit_last_piece(spread: float, guess: float, today: int, maturity: float, rates: Curve, hazards: Curve) -> float:
    """Fit by secant steps inside a bracket. Returns `spread` if it is matched, and else the nearest that can be."""
    knots, tolerance = hazards[0], _SPREAD_TOLERANCE * spread
    earlier = _legs(today, maturity, (-1.0, knots[-2]), rates, hazards)
    # The guess goes first, and stands where earlier default is so sure that any rate would fit.
    before, miss_before = guess, _spread_with(guess, earlier, today, maturity, rates, hazards) - spread
    if abs(miss_before) <= 2 * tolerance:
        return spread
    low, high = (-np.inf, guess) if miss_before > 0 else (guess, np.inf)
    # A spread is roughly the mean hazard rate, which gives the first step.
    hazard = min(max(guess - miss_before * knots[-1] / (knots[-1] - knots[-2]), 0.0), _MAX_HAZARD)
    for _ in range(MAX_STEPS):
        miss = _spread_with(hazard, earlier, today, maturity, rates, hazards) - spread
        if abs(miss) <= tolerance or high - low <= 1e-15 * low:
            return spread
        if (hazard == 0 and miss > 0) or (hazard >= _MAX_HAZARD and miss < 0):
            break
        step, low, high = newton_step(hazard, miss, (miss - miss_before) / (hazard - before), low, high)
        before, miss_before = hazard, miss
        hazard = min(max(step if step < np.inf else 4 * low + spread, 0.0), _MAX_HAZARD)
    return spread + miss


@kernel
def bootstrap(today: int, maturities: Floats, spreads: Floats, rates: Curve) -> tuple[Curve, int, float]:
    """The curve from spreads for a total loss; the first quote that no hazard rate fits, or -1; and its limit."""
    knots, logs = np.zeros(len(spreads) + 1), np.zeros(len(spreads) + 1)
    guess = spreads[0]
    for i in range(len(spreads)):
        knots[i + 1] = _knot(today, maturities[i])
        nearest = _fit_last_piece(spreads[i], guess, today, maturities[i], rates, (knots[: i + 2], logs[: i + 2]))
        if nearest != spreads[i]:
            return (knots, logs), i, nearest
        guess = (logs[i] - logs[i + 1]) / (knots[i + 1] - knots[i])
    return (knots, logs), -1, 0.0


@kernel
def upfront(today: int, maturity: float, spread: float, coupon: float, loss: float, rates: Curve) -> float:
    """The clean upfront at cash settlement, under the flat hazard rate that `spread` quotes, or NaN if none does."""
    flat, quote = (np.arange(2.0), np.zeros(2)), spread / loss
    if _fit_last_piece(quote, quote, today, maturity, rates, flat) != quote:
        return np.nan
    return (spread - coupon) * _legs(today, maturity, _WHOLE, rates, flat)[1] / _settlement_discount(today, rates)
