"""A bond's inputs as one record of numbers, which is the form that kernels take, and its key dates.

To add a term, name it in `TERMS_AS_GIVEN` and read it by that name in the kernel that it affects. A blank is NaN, a
date is its day number, and `perpetual` and `daily` are infinity.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from xl_coco.contracts.calendars import adjusted, business_days_after
from xl_coco.contracts.cycles import SAME, UNDATED, Cycle, roll_day_of
from xl_coco.contracts.dates import DAYS_A_YEAR, month_and_day, years_after
from xl_coco.inputs import MAX_YEARS
from xl_coco.numerics.kernel import Flags
from xl_coco.numerics.subroutine import subroutine

TERMS_AS_GIVEN = (
    *("coupon", "issue_date", "first_coupon_date", "maturity", "settlement_days", "ex_coupon_days"),
    *("first_call", "call_frequency", "call_window", "next_call", "called_on", "call_price"),
    *("first_reset", "reset_spread", "current_coupon"),
)
MARKET_AS_GIVEN = ("valuation_date", "settlement_date", "swap_rate")
_WORKED_OUT = (
    *("coupon_months", "day_count", "keeps_to_month_ends", "convention", "reset_months"),
    *("index_tenor_months", "index_period_months", "index_day_count", "index_is_named"),
    *("until", "call_spacing"),
)
BOND = np.dtype((np.record, [(name, np.float64) for name in (*TERMS_AS_GIVEN, *MARKET_AS_GIVEN, *_WORKED_OUT)]))

Bond = Any
"""A record of type `BOND`."""

NEXT_CALL = -1.0
"""A value for `until`, which is otherwise a date, years, or infinity for maturity."""


class Fault(IntEnum):
    NONE = 0
    UNDATED = 1
    MATURED = 2
    CALL_AFTER_MATURITY = 3
    CALL_BEFORE_ISSUE = 4
    FIRST_COUPON_OUTSIDE = 5
    NO_ISSUE_DATE = 6
    NO_END = 7
    END_PASSED = 8
    RESET_PASSED = 9
    TOO_LONG = 10
    REDEEMED = 11
    RESET_OUTSIDE = 12
    NEXT_CALL_AFTER_MATURITY = 13
    CALLED_AFTER_MATURITY = 14


class KeyDates(NamedTuple):
    """Points in time, with blanks filled in from the terms that stand for them. The others are NaN."""

    today: float
    settlement: float
    year: float
    """The length of a year: 365 if the bond is dated, and otherwise 1."""
    maturity: float
    first_call: float
    first_reset: float
    next_call: float
    called_on: float
    horizon: float
    coupons: Cycle


@subroutine
def _point(when: float, origin: float, dated: bool) -> float:
    """A date stays as it is, and years count from the origin."""
    if not (dated and 0 <= when <= MAX_YEARS):
        return when
    return float(years_after(int(origin), when)) if when else origin


@subroutine
def on_business_day(point: float, coupons: Cycle, closed: Flags) -> float:
    """One of the bond's dates, moved by its business day convention."""
    if coupons.convention and coupons.roll_day != UNDATED and math.isfinite(point):
        return float(adjusted(closed, int(point), coupons.convention))
    return point


@subroutine
def key_dates(bond: Bond, closed: Flags) -> KeyDates:
    dated = not math.isnan(bond.valuation_date)
    today = settlement = origin = 0.0
    if dated:
        today = origin = bond.valuation_date
        settlement = bond.settlement_date
        if math.isnan(settlement):
            settlement = float(business_days_after(closed, int(today), int(bond.settlement_days)))
        if not math.isnan(bond.issue_date):
            settlement, origin = max(settlement, bond.issue_date), bond.issue_date

    maturity, next_call = _point(bond.maturity, origin, dated), _point(bond.next_call, origin, dated)
    first_call, first_reset = _point(bond.first_call, origin, dated), _point(bond.first_reset, origin, dated)
    if math.isnan(first_call):
        first_call = first_reset if math.isnan(next_call) and bond.call_window > 0 else next_call
    if math.isnan(first_reset):
        first_reset = first_call
    called_on = _point(bond.called_on, origin, dated)

    months, anchor = int(bond.coupon_months), origin
    if math.isnan(bond.issue_date) and not math.isnan(called_on):
        anchor = called_on
    for candidate in (first_reset, maturity, bond.first_coupon_date):  # the last that is given wins
        if math.isfinite(candidate):
            anchor = candidate
    month, roll_day = 0, UNDATED
    if dated:
        others = first_reset, first_call, maturity, math.nan if bond.first_coupon_date > 0 else bond.issue_date
        month = month_and_day(int(anchor))[0]
        roll_day = roll_day_of(anchor, months, others, bond.keeps_to_month_ends > 0)
    coupons = Cycle(anchor, month, roll_day, months, int(bond.convention))
    return KeyDates(
        today,
        settlement,
        DAYS_A_YEAR if dated else 1.0,
        on_business_day(maturity, coupons, closed),
        first_call,
        first_reset,
        next_call,
        on_business_day(called_on, coupons, closed),
        _point(bond.until, today, dated),
        coupons,
    )


@subroutine
def fault_in_dates(bond: Bond, dates: KeyDates, closed: Flags) -> int:
    """The first way in which the dates contradict each other. A comparison with a blank is always false."""
    if dates.coupons.roll_day == UNDATED:
        later = dates.maturity, dates.first_call, dates.first_reset, dates.next_call, dates.called_on, dates.horizon
        for when in (bond.issue_date, bond.first_coupon_date, *later):
            if MAX_YEARS < when < math.inf:
                return Fault.UNDATED.value
    last = dates.maturity + SAME
    if dates.called_on > last:
        return Fault.CALLED_AFTER_MATURITY.value
    if dates.called_on <= dates.settlement + SAME:
        return Fault.REDEEMED.value
    if dates.maturity <= dates.settlement + SAME:
        return Fault.MATURED.value
    if on_business_day(dates.next_call, dates.coupons, closed) > last:
        return Fault.NEXT_CALL_AFTER_MATURITY.value
    if on_business_day(dates.first_call, dates.coupons, closed) > last:
        return Fault.CALL_AFTER_MATURITY.value
    if dates.first_call <= bond.issue_date:
        return Fault.CALL_BEFORE_ISSUE.value
    if dates.first_reset < bond.issue_date or on_business_day(dates.first_reset, dates.coupons, closed) > last:
        return Fault.RESET_OUTSIDE.value
    first_coupon = bond.first_coupon_date
    if first_coupon <= bond.issue_date or on_business_day(first_coupon, dates.coupons, closed) > last:
        return Fault.FIRST_COUPON_OUTSIDE.value
    return Fault.NONE.value
