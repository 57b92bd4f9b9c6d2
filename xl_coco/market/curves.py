"""Discount curves from zero rates, or bootstrapped from par swap or government rates. Tested against QuantLib.

One curve gives both discount factors and forward rates, so a swap is at par when its fixed leg, with the principal,
is worth 1. Each quote fixes the flat forward rate from the maturity before it to its own.
"""

import math
from datetime import date
from functools import lru_cache

import numpy as np

from xl_coco.contracts.dates import DAYS_A_YEAR, years_after
from xl_coco.contracts.day_counts import CODES
from xl_coco.contracts.indices import Convention
from xl_coco.contracts.par_rates import fixed_leg, par_rate
from xl_coco.errors import InputError
from xl_coco.inputs import RATE, ByTenor, When, as_curve, needed, tenor_name
from xl_coco.numerics.discounting import Curve, ZeroCurve, log_discount_at
from xl_coco.numerics.kernel import Floats, kernel

_PART_OF_A_DAY = 0.25 / DAYS_A_YEAR
_NEWTON_STEPS = 60
_TOLERANCE = 1e-12
"""On a step in the logarithm of the discount factor. The error left after such a step is its square."""


@lru_cache(maxsize=512)
def zero_curve(rate: float | ByTenor) -> ZeroCurve:
    """From a flat continuous rate, or continuous zero rates by tenor."""
    rates = as_curve(rate)
    knots = np.array((0.0, *rates.tenors))
    return ZeroCurve(knots, -knots * (0.0, *rates.values))


def _leg(convention: Convention, years: float, today: date | None, start: float = 0.0) -> tuple[Floats, Floats]:
    """`start` is in years from today."""
    day_count = convention.day_count if 12 * years > convention.months - 1e-3 else convention.money_market
    if today is None:
        return fixed_leg(math.nan, start, years, convention.months, CODES[day_count])
    day = float(today.toordinal())
    return fixed_leg(day, day + round(DAYS_A_YEAR * start), years, convention.months, CODES[day_count])


@kernel
def _fit_last_knot(curve: Curve, rate: float, times: Floats, accruals: Floats) -> bool:
    """Set the last discount factor so that this leg is at par, by Newton's method. False if none does that."""
    knots, log_discounts = curve
    log_discounts[-1] = log_discounts[-2] - rate * (knots[-1] - knots[-2])
    for _ in range(_NEWTON_STEPS):
        value = slope = 0.0
        for payment in range(len(times)):
            amount = rate * accruals[payment] + (payment == len(times) - 1)
            worth = amount * math.exp(log_discount_at(curve, times[payment]))
            value += worth
            slope += worth * max(times[payment] - knots[-2], 0.0) / (knots[-1] - knots[-2])
        step = (value - 1) / slope
        log_discounts[-1] -= min(max(step, -1.0), 1.0)
        if abs(step) < _TOLERANCE:
            return True
    return False


@lru_cache(maxsize=1024)
def bootstrap(label: str, quotes: ByTenor, convention: Convention, today: date | None) -> ZeroCurve:
    """`label` names the quotes in a refusal."""
    knots, log_discounts = np.zeros(len(quotes.tenors) + 1), np.zeros(len(quotes.tenors) + 1)
    for knot, (tenor, rate) in enumerate(quotes.items(), 1):
        times, accruals = _leg(convention, tenor, today)
        knots[knot] = times[-1]
        if knots[knot] <= knots[knot - 1]:
            shorter = tenor_name(quotes.tenors[knot - 2])
            raise InputError(f"{label} {shorter} and {label} {tenor_name(tenor)} mature on the same day. Keep one.")
        if not _fit_last_knot((knots[: knot + 1], log_discounts[: knot + 1]), rate, times, accruals):
            raise InputError(
                f"{label} {tenor_name(tenor)} is {RATE.show(rate)}, which no discount factor gives after the "
                "shorter quotes. Check the quotes and their units, or leave one out."
            )
    return ZeroCurve(knots, log_discounts)


def par_rate_on(curve: ZeroCurve, convention: Convention, tenor: When, today: date | None, start: float) -> float:
    """The par rate of a swap or bond that starts in `start` years, and runs for this many years or to this date."""
    if isinstance(tenor, date):
        first = needed(today, "valuation_date", "a date").toordinal() + round(DAYS_A_YEAR * start)
        tenor = (tenor.toordinal() - first) / DAYS_A_YEAR
        if years_after(first, tenor) != first + round(DAYS_A_YEAR * tenor):
            tenor += _PART_OF_A_DAY  # so that 365 days in a leap year are not read as twelve months
    return par_rate(curve.points, start, *_leg(convention, tenor, today, start))
