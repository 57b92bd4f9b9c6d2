"""Calendar arithmetic on day numbers (`date.toordinal()`), so that kernels can build schedules."""

from xl_coco.numerics.kernel import kernel

DAYS_A_YEAR = 365.0
"""Model time is ACT/365F."""

OBSERVATIONS_A_YEAR = 252
"""Trading days, on each of which a trigger that is watched daily is tested."""
DAYS_A_MONTH = 30.436875
"""On average, in the Gregorian calendar."""
MONTH_END = 31


@kernel
def _first_of(month: int) -> int:
    # Years that start in March end with their leap day; March to January have 153 days in every five months.
    year, since_march = divmod(month - 2, 12)
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * since_march + 2) // 5 - 305


@kernel
def day_in(month: int, day_of_month: int) -> int:
    """That day of that month (counted as 12 * year + month - 1), or the month's last if it is shorter."""
    if day_of_month <= 28:
        return _first_of(month) + day_of_month - 1
    return min(_first_of(month) + day_of_month, _first_of(month + 1)) - 1


@kernel
def month_and_day(day: int) -> tuple[int, int]:
    """The inverse of `day_in`."""
    month = int((day + 368) / DAYS_A_MONTH)  # the right month or the one after
    if _first_of(month) > day:
        month -= 1
    return month, day - _first_of(month) + 1


@kernel
def is_month_end(day: int) -> bool:
    return month_and_day(day + 1)[1] == 1


@kernel
def whole_months(years: float) -> int:
    """Zero if these years are not a whole number of months."""
    months = round(12 * years)
    return months if abs(12 * years - months) <= 1e-3 else 0


@kernel
def years_after(day: int, years: float) -> int:
    """By the calendar if that is a whole number of months, else by days."""
    months = whole_months(years)
    if months == 0:
        return day + max(round(DAYS_A_YEAR * years), 1)
    month, day_of_month = month_and_day(day)
    return day_in(month + months, day_of_month)
