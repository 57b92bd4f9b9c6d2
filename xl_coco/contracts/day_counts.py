"""Day counts, as in section 4.16 of the 2006 ISDA Definitions. Tested against QuantLib."""

from enum import Enum

from xl_coco.contracts.dates import day_in, is_month_end, month_and_day
from xl_coco.numerics.subroutine import subroutine


class DayCount(Enum):
    """A `NON-EOM` form counts days as the plain one does, but its coupon dates do not keep to the ends of months."""

    THIRTY_360 = "30/360"
    THIRTY_E_360 = "30E/360"
    ACT_ACT = "ACT/ACT"
    ACT_360 = "ACT/360"
    ACT_365F = "ACT/365F"
    THIRTY_U_360 = "30U/360"
    ACT_ACT_ISDA = "ACT/ACT ISDA"
    ACT_365_CANADIAN = "ACT/365 Canadian"
    THIRTY_360_NON_EOM = "30/360 NON-EOM"
    THIRTY_E_360_NON_EOM = "30E/360 NON-EOM"
    ACT_ACT_NON_EOM = "ACT/ACT NON-EOM"
    ACT_360_NON_EOM = "ACT/360 NON-EOM"
    ACT_365F_NON_EOM = "ACT/365F NON-EOM"
    THIRTY_U_360_NON_EOM = "30U/360 NON-EOM"


NON_EOM = " NON-EOM"
THIRTY_360, THIRTY_E_360, ACT_ACT, ACT_360, ACT_365F, THIRTY_U_360, ACT_ACT_ISDA, ACT_365_CANADIAN = range(8)

CODES = {each: list(DayCount).index(DayCount(each.value.removesuffix(NON_EOM))) for each in DayCount}
"""What kernels take in place of the enum."""
# The US rule for the end of February applies only to bonds that pay at the ends of months.
CODES[DayCount.THIRTY_U_360_NON_EOM] = THIRTY_360
KEEP_TO_MONTH_ENDS = frozenset(each for each in DayCount if not each.value.endswith(NON_EOM))

_FEBRUARY = 1


@subroutine
def has_equal_periods(code: int, roll_day: int) -> bool:
    """Whether every regular period counts the same. Under 30/360, February's end would not."""
    if code in (THIRTY_360, THIRTY_E_360):
        return roll_day <= 28
    return code in (ACT_ACT, ACT_365_CANADIAN) or (code == THIRTY_U_360 and roll_day < 28)


@subroutine
def _thirty_360(code: int, start: int, end: int) -> float:
    (start_month, start_day), (end_month, end_day) = month_and_day(start), month_and_day(end)
    if code == THIRTY_U_360 and start_month % 12 == _FEBRUARY and is_month_end(start):
        start_day = 30
        if end_month % 12 == _FEBRUARY and is_month_end(end):
            end_day = 30
    start_day = min(start_day, 30)
    if code == THIRTY_E_360 or start_day == 30:
        end_day = min(end_day, 30)
    return (30 * (end_month - start_month) + end_day - start_day) / 360


@subroutine
def _calendar_years(day: int) -> tuple[int, float]:
    """The day's year, and the part of that year that has passed."""
    year = month_and_day(day)[0] // 12
    new_year = day_in(12 * year, 1)
    return year, (day - new_year) / (day_in(12 * year + 12, 1) - new_year)


@subroutine
def counts_by_period(code: int) -> bool:
    """Whether the count depends on the coupon period that the days fall in."""
    return code in (ACT_ACT, ACT_365_CANADIAN)


@subroutine
def years_between(code: int, start: int, end: int) -> float:
    """For the day counts that need no coupon period."""
    if code == ACT_360:
        return (end - start) / 360
    if code == ACT_365F:
        return (end - start) / 365
    if code == ACT_ACT_ISDA:
        (start_year, start_part), (end_year, end_part) = _calendar_years(start), _calendar_years(end)
        return end_year - start_year + end_part - start_part
    return _thirty_360(code, start, end)


@subroutine
def part_of_period(code: int, days: float, days_in_period: float, months: int) -> float:
    """The part of a regular coupon period of this many months that so many of its days earn."""
    if code == ACT_ACT or days == days_in_period:
        return days / days_in_period
    # In Canada interest accrues on ACT/365 from the last coupon, but late in a long period back from the next one.
    days_a_period = 365 * months / 12
    return days / days_a_period if days < int(days_a_period) else 1 - (days_in_period - days) / days_a_period
