"""The fixed leg of a swap, or the coupons of a government bond, and the rate at which it is worth par.

A leg starts on the day named, with no spot lag, and its dates are not moved for holidays.
"""

import math

import numpy as np

from xl_coco.contracts.calendars import UNADJUSTED
from xl_coco.contracts.cycles import SAME, UNDATED, Cycle, first_after, on_cycle, years_accrued
from xl_coco.contracts.dates import DAYS_A_YEAR, month_and_day, whole_months, years_after
from xl_coco.contracts.day_counts import ACT_360
from xl_coco.numerics.discounting import Curve, log_discount_at
from xl_coco.numerics.kernel import Floats, kernel


@kernel
def fixed_leg(today: float, start: float, years: float, months: int, day_count: int) -> tuple[Floats, Floats]:
    """The payments' times in years from today, and the years of interest in each. Any short period comes first.

    `today` and `start` are day numbers; or `today` is NaN, and `start` is in years.
    """
    no_holidays = np.zeros(0, np.bool_)
    if math.isnan(today):
        cycle, today, year = Cycle(start + years, 0, UNDATED, months, UNADJUSTED), 0.0, 1.0
    else:
        end, year = years_after(int(start), years), DAYS_A_YEAR
        roll_day = month_and_day(int(start) if whole_months(years) else end)[1]
        cycle = Cycle(float(end), month_and_day(end)[0], roll_day, months, UNADJUSTED)
    # Years of model time have 365 days, each of which earns 1/360 of the rate under ACT/360.
    scale = DAYS_A_YEAR / 360 if cycle.roll_day == UNDATED and day_count == ACT_360 else 1.0
    first = min(first_after(cycle, start + SAME, no_holidays), 0)
    times, accruals = np.empty(1 - first), np.empty(1 - first)
    for payment in range(1 - first):
        paid = on_cycle(cycle, first + payment, no_holidays)
        times[payment] = (paid - today) / year
        accruals[payment] = scale * years_accrued(day_count, start, paid, cycle, no_holidays)
        start = paid
    return times, accruals


@kernel
def par_rate(curve: Curve, start_time: float, times: Floats, accruals: Floats) -> float:
    """Of a leg that starts `start_time` years from today."""
    at_start = log_discount_at(curve, start_time)
    annuity = log_discount = 0.0
    for payment in range(len(times)):
        log_discount = log_discount_at(curve, times[payment]) - at_start
        annuity += accruals[payment] * math.exp(log_discount)
    return -math.expm1(log_discount) / annuity
