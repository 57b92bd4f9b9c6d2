"""The time steps: the bond's dates, the dates that stand for daily calls, and enough steps between them.

For a perpetual with no horizon, they end with a cycle that repeats for ever.
"""

import math

import numpy as np

from xl_coco.models.intensity.pde.problem import Problem
from xl_coco.numerics.kernel import Floats, Integers
from xl_coco.numerics.subroutine import subroutine

TIME, COUPON, REDEMPTION, CALLABLE, CALL_SPACING, DELAY = range(6)
"""The columns of a table of steps, whose first row is today. Each row describes the end of its step.

CALL_SPACING is the time to the next call where that stands for daily calls, and zero elsewhere. A table of dates has
the same columns, but there CALL_SPACING is 1 if the bond is callable on every day since the row before, and DELAY
is the wait for a business day.
"""
STEP_COLUMNS = 6

DAY = 1 / 365
_NEAR_YEARS, _MIDDLE_YEARS = 8.0, 20.0
"""The spacing that stands for daily calls doubles this long after the first call, and doubles again after that."""
_GRADING = 0.6
"""That spacing is at most this fraction of the time from today, because at first the distribution is narrow."""
_LISTED_DAYS = 4.5
"""In an interval shorter than this, extrapolation would gain nothing over a call on every day."""
_SLACK = 1.03
"""A step may be this much too long, so that periods which differ by a few days are divided alike."""
AVERAGING_YEARS = 20
"""The tail's coupon is the mean over about this long, which evens out leap years and holidays."""
_SHORTEST_CYCLE = 4.9
"""Years. A shorter cycle is repeated, because the search for the tail's value converges faster on a long one."""
_HOLIDAY_YEARS = 0.02
"""A date may be this far from where an exact cycle would put it."""


@subroutine
def table_of_dates(problem: Problem) -> tuple[Floats, int]:
    """The table of dates, and its last row that is one of the schedule's dates.

    A perpetual's schedule is followed to the last coupon before its end. The cycle of dates that ends there is then
    stretched to its exact length and repeated.
    """
    times, coupons, redemptions, is_coupon_date, is_call, daily, delays = problem[:7]
    cycle = problem.cycle
    last, in_cycle, repeats, coupon_scale = len(times), 0, 0, 0.0
    if cycle:
        last -= 1
        while last > 1 and not is_coupon_date[last - 1]:
            last -= 1
        averaged, paid_in_all, paid_in_cycle = max(round(AVERAGING_YEARS / cycle), 1), 0.0, 0.0
        for date in range(last):
            years_before = times[last - 1] - times[date] + _HOLIDAY_YEARS
            paid_in_all += coupons[date] if years_before < averaged * cycle else 0.0
            if years_before < cycle:
                in_cycle, paid_in_cycle = in_cycle + 1, paid_in_cycle + coupons[date]
        repeats = math.ceil(_SHORTEST_CYCLE / cycle)
        coupon_scale = paid_in_all / (averaged * paid_in_cycle) if paid_in_cycle else 0.0
    dates = np.zeros((1 + last + repeats * in_cycle, STEP_COLUMNS))
    for row in range(1, len(dates)):
        date = row - 1 if row <= last else last - in_cycle + (row - 1 - last) % in_cycle
        dates[row, TIME], dates[row, COUPON], dates[row, REDEMPTION] = times[date], coupons[date], redemptions[date]
        dates[row, CALLABLE], dates[row, CALL_SPACING], dates[row, DELAY] = is_call[date], daily[date], delays[date]
        if row > last:
            start, end = dates[last - in_cycle, TIME], dates[last, TIME]
            dates[row, TIME] = end + cycle * ((row - 1 - last) // in_cycle + (times[date] - start) / (end - start))
            dates[row, COUPON] *= coupon_scale
    return dates, last


@subroutine
def lay_out_steps(
    dates: Floats, longest: float, spacing: float, split: int, tolerant: bool, stops: bool
) -> tuple[Floats, Integers]:
    """The table of steps, none longer than `longest`, and the step that ends on each date.

    Daily calls become calls about `spacing` apart, with each of those intervals then divided into `split`.
    A `tolerant` issuer has a call on every day of an interval that is short. If the coupon `stops`, it has one on the
    day before each coupon too, because a call then pays the interest that the stop would cancel.
    """
    first_call, size = math.inf, 1
    steps, on_date = np.zeros((size, STEP_COLUMNS)), np.zeros(len(dates), np.int64)
    for writing in range(2):  # the first pass only counts the rows
        if writing:
            steps, size = np.zeros((size, STEP_COLUMNS)), 1
        for row in range(1, len(dates)):
            start, end, daily = dates[row - 1, TIME], dates[row, TIME], dates[row, CALL_SPACING] > 0
            if dates[row, CALLABLE]:
                first_call = min(first_call, end)
            eve = tolerant and stops and daily and dates[row, COUPON] > 0 and end - start > 2 * DAY
            until = end - DAY if eve else end
            waited, widest = start - first_call, until - start
            if daily:
                wanted = spacing * (1 if waited < _NEAR_YEARS else 2 if waited < _MIDDLE_YEARS else 4)
                widest /= math.ceil(widest / (_SLACK * wanted))
            time, length = start, widest
            while daily and length > max(_GRADING * start, (_LISTED_DAYS if tolerant else 2 * _SLACK) * DAY):
                length /= 2
            while time < until - length / 2:
                calls = split if daily and length > _SLACK * DAY else 1
                if daily and tolerant and length < _LISTED_DAYS * DAY:
                    calls = max(round(length / DAY), 1)
                parts = math.ceil(length / calls / (_SLACK * longest))
                for part in range(1, calls * parts + 1):
                    if writing:
                        steps[size, TIME] = time + length * part / (calls * parts)
                        if daily:
                            # Interest accrues evenly, up to the coupon that the next date pays.
                            before, after = dates[row - 1, REDEMPTION], dates[row, REDEMPTION] + dates[row, COUPON]
                            since = start - dates[row - 1, DELAY]
                            elapsed = min((steps[size, TIME] - since) / (end - dates[row, DELAY] - since), 1.0)
                            steps[size, REDEMPTION] = before + elapsed * (after - before)
                            steps[size, CALLABLE] = part % parts == 0
                            if (part - 1) % parts == 0:
                                steps[size - 1, CALL_SPACING] = length / calls
                    size += 1
                time += length
                # Doubling only at a multiple of the doubled length brings the last interval to the date exactly.
                if length < widest and 2 * length <= _GRADING * time and round((time - start) / length) % 2 == 0:
                    length *= 2
            size += eve
            if writing:
                for column in range(CALL_SPACING):
                    steps[size - 1, column] = dates[row, column]
            on_date[row] = size - 1
    return steps, on_date
