"""When the issuer may call: on single dates (Bermudan), in a window before each of them, or on any day (American).

All three are a series of call periods, each with a first and a last day. A schedule lists both of those days, and a
grid of days between them.
"""

import math
from typing import NamedTuple

from xl_coco.contracts.calendars import business_days_after
from xl_coco.contracts.cycles import SAME, UNDATED, Cycle, cycle_through, first_after, months_on, on_cycle
from xl_coco.contracts.dates import DAYS_A_YEAR, whole_months
from xl_coco.contracts.records import Bond, KeyDates, on_business_day
from xl_coco.numerics.kernel import Flags
from xl_coco.numerics.subroutine import subroutine

HOLIDAY_DAYS = 5
"""A vendor's `next_call` this many days after a call date is that call, moved for a weekend or a holiday."""
_WINDOW_SLACK_DAYS = 31
"""A `first_call` this long before the first window opens is taken as its opening."""


class Calls(NamedTuple):
    cycle: Cycle
    """Of the last days of the call periods. With zero months there is one period only, and with a NaN anchor none."""
    window: float
    """Years."""
    first_opening: float
    """The first day of the first period."""
    earlier_call: float
    """A `first_call` that comes well before the first window, or NaN."""
    earliest: float
    """There is no call before this."""
    daily: bool
    day: float
    """The length of a day."""


@subroutine
def _opening(cycle: Cycle, count: int, window: float, closed: Flags) -> float:
    """The first day of the window before this call date."""
    months = whole_months(window)
    if months or not window:
        return months_on(cycle, count * cycle.months - months, closed)
    return on_cycle(cycle, count, closed) - (window if cycle.roll_day == UNDATED else round(DAYS_A_YEAR * window))


@subroutine
def call_period_after(calls: Calls, point: float, closed: Flags) -> tuple[float, float]:
    """The first and last days of the first call period that ends after this point. Both are infinite if none does."""
    cycle, point = calls.cycle, max(point, calls.earliest - calls.day / 2)
    if math.isnan(cycle.anchor):
        return math.inf, math.inf
    if calls.daily:
        return max(calls.first_opening, calls.earliest), math.inf
    if calls.earlier_call > point + SAME:
        return calls.earlier_call, calls.earlier_call
    count = max(first_after(cycle, point, closed), 0) if cycle.months else 0
    closes = on_cycle(cycle, count, closed)
    if closes <= point + SAME:
        return math.inf, math.inf
    opens = closes if count else calls.first_opening
    if count and calls.window:
        opens = _opening(cycle, count, calls.window, closed)
    return min(max(opens, calls.earliest), closes), closes


@subroutine
def _calls_from(anchor: float, months: int, window: float, daily: bool, dates: KeyDates, closed: Flags) -> Calls:
    """The calls as they were at issue."""
    cycle, day = cycle_through(anchor, months, dates.coupons), dates.year / DAYS_A_YEAR
    first_call = on_business_day(dates.first_call, dates.coupons, closed)
    opening, earlier_call = _opening(cycle, 0, window, closed), math.nan
    if window and dates.first_call < anchor - SAME:
        if first_call < opening - _WINDOW_SLACK_DAYS * day:
            earlier_call = first_call
        else:
            opening = first_call
    return Calls(cycle, window, opening, earlier_call, -math.inf, daily, day)


@subroutine
def calls_of(bond: Bond, dates: KeyDates, closed: Flags) -> Calls:
    """The calls that are left once `called_on` and `next_call` are allowed for."""
    if not math.isnan(dates.called_on):
        return _calls_from(dates.called_on, 0, 0.0, False, dates, closed)
    daily = bond.call_frequency == math.inf
    months = round(12 * bond.call_frequency) if bond.call_frequency > 0 and not daily else 0
    window = bond.call_window if bond.call_window > 0 and not daily else 0.0
    anchor = dates.first_call
    if window and dates.first_reset > anchor:
        anchor = dates.first_reset
    elif window and months and dates.first_reset < anchor:
        resets = cycle_through(dates.first_reset, months, dates.coupons)
        unadjusted = Cycle(resets.anchor, resets.month, resets.roll_day, months, 0)
        anchor = on_cycle(unadjusted, first_after(unadjusted, anchor - 2 * SAME, closed), closed)
    calls = _calls_from(anchor, months, window, daily, dates, closed)
    if math.isnan(bond.first_call) or not dates.next_call > dates.first_call:
        return calls

    closes = call_period_after(calls, dates.next_call - (HOLIDAY_DAYS + 0.5) * calls.day, closed)[1]
    if closes == math.inf and not daily:
        # The terms leave no call at all, so the one that the vendor lists is taken as the only one.
        return _calls_from(dates.next_call, months, 0.0, False, dates, closed)
    earliest = min(closes, dates.next_call)
    return Calls(calls.cycle, window, calls.first_opening, calls.earlier_call, earliest, daily, calls.day)


@subroutine
def day_after(point: float, calls: Calls, closed: Flags) -> float:
    """The next business day, or with no calendar the next day."""
    has_calendar = calls.cycle.roll_day != UNDATED and len(closed) > 0
    return float(business_days_after(closed, int(point), 1)) if has_calendar else point + calls.day


@subroutine
def grid_day_after(point: float, next_call: float, spacing: float, calls: Calls, closed: Flags) -> float:
    """The next day that is listed inside a call period. An infinite `spacing` lists none, and zero lists all.

    The step is the largest power of two, in days, that is within `spacing` times the callable time since the next call.
    Steps count from a date that is fixed in the terms, so a later valuation keeps every day and only adds some.
    """
    if spacing == math.inf:
        return math.inf
    step, callable_time = 1.0, point - next_call
    if calls.window and calls.cycle.months:
        callable_time *= min(12 * calls.window / calls.cycle.months, 1.0)
    while 2 * step * calls.day <= spacing * callable_time:
        step *= 2
    steps = math.floor((point + SAME - calls.first_opening) / (step * calls.day)) + 1
    return day_after(calls.first_opening + (steps * step - 1) * calls.day, calls, closed)
