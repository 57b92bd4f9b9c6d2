"""The coupon that a reset fixes: the index's forward rate plus the spread, and never less than zero."""

import math

from xl_coco.contracts.cycles import SAME, UNDATED, years_accrued
from xl_coco.contracts.day_counts import ACT_360, ACT_365F
from xl_coco.contracts.par_rates import fixed_leg, par_rate
from xl_coco.contracts.records import Bond, KeyDates
from xl_coco.numerics.discounting import Curve, forward_swap_rate, log_discount_at
from xl_coco.numerics.kernel import Flags, kernel
from xl_coco.numerics.subroutine import subroutine


@subroutine
def _forward_index(bond: Bond, dates: KeyDates, reset: float, next_reset: float, closed: Flags, curve: Curve) -> float:
    tenor, period, day_count = int(bond.index_tenor_months), int(bond.index_period_months), int(bond.index_day_count)
    fixing, dated = (reset - dates.today) / dates.year, dates.coupons.roll_day != UNDATED
    if dated and tenor == period == bond.reset_months:
        # A floater's index runs over the period itself, so that with no spread the bond is worth par at each reset.
        ends = (next_reset - dates.today) / dates.year
        log_growth = log_discount_at(curve, fixing) - log_discount_at(curve, ends)
        return math.expm1(log_growth) / years_accrued(day_count, reset, next_reset, dates.coupons, closed)
    if not (bond.index_is_named or (dated and day_count == ACT_360)):
        return forward_swap_rate(curve, fixing, tenor / 12, max(round(tenor / period), 1))
    if not dated and bond.day_count == ACT_360:
        day_count = ACT_365F  # an undated bond accrues by the year, so its index must too
    times, accruals = fixed_leg(bond.valuation_date, reset, tenor / 12, period, day_count)
    return par_rate(curve, fixing, times, accruals)


@kernel
def coupon_fixed_at(bond: Bond, dates: KeyDates, reset: float, next_reset: float, closed: Flags, curve: Curve) -> float:
    """The yearly rate, on the index's own curve. NaN if the reset has passed and nothing gives its rate."""
    if reset <= dates.settlement + SAME and not math.isnan(bond.current_coupon):
        return float(bond.current_coupon)
    index: float = bond.swap_rate
    if math.isnan(index):
        if reset < dates.today - SAME:
            return math.nan
        index = _forward_index(bond, dates, reset, next_reset, closed, curve)
    rate: float = max(index + bond.reset_spread, 0.0)
    if bond.index_is_named and bond.index_period_months != bond.coupon_months:
        # The sum is quoted as the index compounds, and paid as the coupon does.
        index_period, coupon_period = bond.index_period_months / 12, bond.coupon_months / 12
        rate = math.expm1(math.log1p(rate * index_period) * coupon_period / index_period) / coupon_period
    return rate
