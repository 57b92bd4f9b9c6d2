"""The kernel that lays out a bond's payments, by merging its coupon, call and reset dates in order of time."""

import math
from typing import TypeAlias

import numpy as np

from xl_coco.contracts.calendars import FOLLOWING, UNADJUSTED, adjusted
from xl_coco.contracts.calls import Calls, call_period_after, calls_of, day_after, grid_day_after
from xl_coco.contracts.cycles import SAME, UNDATED, cycle_through, first_after, on_cycle, years_accrued
from xl_coco.contracts.dates import DAYS_A_YEAR
from xl_coco.contracts.day_counts import has_equal_periods
from xl_coco.contracts.records import NEXT_CALL, Bond, Fault, KeyDates, fault_in_dates, key_dates, on_business_day
from xl_coco.contracts.resets import coupon_fixed_at
from xl_coco.contracts.terms import FACE
from xl_coco.inputs import MAX_YEARS
from xl_coco.numerics.discounting import Curve
from xl_coco.numerics.kernel import Flags, Floats, kernel
from xl_coco.numerics.subroutine import subroutine

DAYS, TIMES, COUPONS, REDEMPTIONS, CALLS, ACCRUALS, COUPON_DATES, IN_WINDOW, DELAYS = range(9)
"""The rows of the table of payments after settlement. Each column is one date."""
_ROWS = DELAYS + 1
_Span = tuple[float, int, float, float, float]
"""What `_current_period` and `_next_call` give, and then the end of the schedule."""

Layout: TypeAlias = tuple[int, Floats, float, float, float, int]
"""Any fault, the table, and `Schedule`'s `accrued`, `settlement_time`, `running_coupon` and `next_call_end` (or -1).

A named tuple would take longer to hand to Python than most bonds take to lay out.
"""


@subroutine
def _refused(fault: int) -> Layout:
    return fault, np.empty((_ROWS, 0)), 0.0, 0.0, 0.0, -1


@subroutine
def _current_period(bond: Bond, dates: KeyDates, closed: Flags) -> tuple[float, int]:
    """When the interest that is running at settlement began, and the count on the cycle of the coupon that pays it."""
    in_first_period = on_business_day(bond.first_coupon_date, dates.coupons, closed) > dates.settlement
    count = 0 if in_first_period else first_after(dates.coupons, dates.settlement, closed)
    start = on_cycle(dates.coupons, count - 1, closed)
    if bond.issue_date > start or (in_first_period and bond.issue_date > 0):
        start = bond.issue_date
    return start, count


@subroutine
def _next_call(bond: Bond, dates: KeyDates, calls: Calls, start: float, closed: Flags) -> tuple[float, float]:
    """The first call date after settlement, and the last day on which not calling is not yet an extension."""
    opens, closes = call_period_after(calls, dates.settlement, closed)
    if opens <= dates.settlement + SAME:
        opens, day_count = day_after(dates.settlement, calls, closed), int(bond.day_count)
        accrued = years_accrued(day_count, start, dates.settlement, dates.coupons, closed)
        if years_accrued(day_count, start, opens, dates.coupons, closed) <= accrued:
            opens = day_after(opens, calls, closed)  # under 30/360 a day may count for nothing, and have no yield
        opens = min(opens, closes)
    if calls.daily:
        closes = on_business_day(dates.first_reset, dates.coupons, closed)
        if closes <= opens + SAME:
            closes = on_cycle(dates.coupons, first_after(dates.coupons, opens, closed), closed)
    return opens, closes


@subroutine
def _call_after(point: float, next_call: float, spacing: float, calls: Calls, closed: Flags) -> tuple[float, bool]:
    """The call date that is listed after this one, and whether the bond can be called on the days between them."""
    opens, closes = call_period_after(calls, point, closed)
    if opens > point + SAME:
        return opens, False
    return min(grid_day_after(point, next_call, spacing, calls, closed), closes), True


@subroutine
def _most_dates(bond: Bond, dates: KeyDates, calls: Calls, next_call: float, end: float, closed: Flags) -> int:
    """A bound on the number of columns."""
    months = 12 * (end - dates.settlement) / dates.year
    count = int(months / bond.coupon_months) + 5
    if not (calls.daily or calls.window):
        return count + (int(months / calls.cycle.months) if calls.cycle.months else 0)
    point = next_call
    while point < end:
        point, count = _call_after(point, next_call, bond.call_spacing, calls, closed)[0], count + 1
    return count + int(months / bond.reset_months)


@subroutine
def _ex_coupon_interest(bond: Bond, dates: KeyDates, next_coupon: float, closed: Flags) -> float:
    """If the next coupon is the seller's, the years of interest from settlement to it; otherwise NaN."""
    due = min(next_coupon, dates.maturity)
    if due - dates.settlement > bond.ex_coupon_days * dates.year / DAYS_A_YEAR + SAME or dates.called_on < due - SAME:
        return math.nan
    return years_accrued(int(bond.day_count), dates.settlement, due, dates.coupons, closed)


@kernel
def lay_out(bond: Bond, closed: Flags, curve: Curve) -> Layout:
    """The payments up to `bond.until`. The curve is that of the index to which the coupon resets."""
    dates = key_dates(bond, closed)
    fault = fault_in_dates(bond, dates, closed)
    if fault:
        return _refused(fault)
    start, coupon_count = _current_period(bond, dates, closed)
    if start > dates.settlement + SAME:
        return _refused(Fault.NO_ISSUE_DATE.value)
    calls = calls_of(bond, dates, closed)
    next_call, next_call_end = _next_call(bond, dates, calls, start, closed)
    end = min(dates.maturity, next_call if bond.until == NEXT_CALL else dates.horizon)
    end = dates.called_on if dates.called_on < end else end
    if end == math.inf:
        return _refused(Fault.NO_END.value)
    if end <= dates.settlement + SAME:
        return _refused(Fault.END_PASSED.value)
    if (end - dates.today) / dates.year > MAX_YEARS + 1:
        return _refused(Fault.TOO_LONG.value)
    span = start, coupon_count, next_call, next_call_end, end
    return _merged(bond, dates, calls, span, closed, curve)


@subroutine
def _merged(bond: Bond, dates: KeyDates, calls: Calls, span: _Span, closed: Flags, curve: Curve) -> Layout:
    """Walk from the start of the current coupon period to the end, stopping at settlement and at each event."""
    start, coupon_count, first_listed_call, next_call_end, end = span
    coupons, day_count, settlement = dates.coupons, int(bond.day_count), dates.settlement
    resets = cycle_through(dates.first_reset, int(bond.reset_months), coupons)
    reset_count, next_reset = 0, math.inf
    if not math.isnan(bond.reset_spread + dates.first_reset):
        reset_count = max(first_after(resets, start, closed) - 1, 0)
        next_reset = on_cycle(resets, reset_count, closed)
    next_coupon, next_call = on_cycle(coupons, coupon_count, closed), first_listed_call
    equal_periods = coupons.convention == UNADJUSTED and has_equal_periods(day_count, coupons.roll_day)
    waits_for_holidays = coupons.roll_day != UNDATED and len(closed) > 0

    table = np.empty((_ROWS, _most_dates(bond, dates, calls, next_call, end, closed)))
    size, last_of_window = 0, -1
    rate = running_coupon = bond.coupon
    accrued = math.nan
    earned = 0.0  # interest since the last coupon, up to `start`
    withheld = 0.0  # the coming coupon, if it is the seller's
    elapsed = 0.0  # years of interest from settlement to `start`
    regular = False  # whether `start` is a coupon date of the cycle
    in_window = False
    point = start
    while point < end - SAME:
        point = max(min(next_coupon, next_call, next_reset, end), start)
        settles = math.isnan(accrued) and point >= settlement
        point = settlement if settles else point
        if regular and point == next_coupon and equal_periods:
            years = coupons.months / 12  # nearly every period of a long bond
        else:
            years = years_accrued(day_count, start, point, coupons, closed)
        owed = earned + FACE * rate * years
        if settles:
            accrued, elapsed = owed, -years
        accrual_time = elapsed + years

        resets_now = next_reset <= point + SAME
        if resets_now:
            reset, reset_count = next_reset, reset_count + 1
            next_reset = on_cycle(resets, reset_count, closed)
            rate = coupon_fixed_at(bond, dates, reset, next_reset, closed, curve)
            if math.isnan(rate):
                return _refused(Fault.RESET_PASSED.value)
            earned, elapsed, start, regular = owed, accrual_time, point, False
        if settles:
            running_coupon, years_left = rate, _ex_coupon_interest(bond, dates, next_coupon, closed)
            if not math.isnan(years_left):
                accrued = 0.0 - FACE * rate * years_left
                withheld = owed - accrued
            continue

        coupon_date = min(next_coupon, dates.maturity) <= point + SAME
        pays, listed_call = coupon_date or point >= end - SAME, next_call <= point + SAME
        is_call = listed_call or (in_window and (pays or resets_now))
        if pays or is_call:
            paid_on = float(adjusted(closed, int(point), FOLLOWING)) if waits_for_holidays else point
            if size and table[DAYS, size - 1] == paid_on:  # a holiday has brought two dates together
                size -= 1
            else:
                table[COUPONS, size] = table[CALLS, size] = table[COUPON_DATES, size] = 0.0
                table[IN_WINDOW, size] = in_window
            due = 0.0 if withheld and coupon_date else owed - withheld
            coupon = max(due, 0.0) if pays else 0.0
            principal = bond.call_price if is_call and point < dates.maturity - SAME else FACE
            table[DAYS, size], table[TIMES, size] = paid_on, (paid_on - dates.today) / dates.year
            table[DELAYS, size] = (paid_on - point) / dates.year
            table[COUPONS, size] += coupon
            table[REDEMPTIONS, size] = principal + (due - coupon)
            table[CALLS, size] += is_call
            table[COUPON_DATES, size] += coupon_date
            table[ACCRUALS, size] = accrual_time
            if is_call and point <= next_call_end + SAME:
                last_of_window = size
            size += 1
        if pays:
            earned, withheld, elapsed, start, regular = 0.0, 0.0, accrual_time, point, True
            coupon_count += 1
            next_coupon = on_cycle(coupons, coupon_count, closed)
        if listed_call and point < end - SAME:
            next_call, in_window = _call_after(next_call, first_listed_call, bond.call_spacing, calls, closed)
    settlement_time = (settlement - dates.today) / dates.year
    return Fault.NONE.value, table[:, :size], accrued, settlement_time, running_coupon, last_of_window
