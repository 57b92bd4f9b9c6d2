"""How a bond's reset spread follows its coupon while the bond is being launched."""

import math
from dataclasses import replace

from xl_coco.contracts.indices import convention_of, reset_index_named
from xl_coco.contracts.schedule import Until
from xl_coco.contracts.terms import Terms
from xl_coco.market.curves import par_rate_on
from xl_coco.market.schedules import schedule_until, setting_for
from xl_coco.market.snapshot import Market
from xl_coco.numerics.discounting import forward_swap_rate
from xl_coco.pricing.case import Case


def at_coupon(case: Case, coupon: float, *, over_swaps: bool = False) -> Case:
    """The bond at another coupon. A new issue's reset spread moves with it, as it would at launch.

    With `over_swaps`, that spread is set afresh, by `spread_at_launch`.
    """
    terms, market = case.terms, case.market
    if terms.reset_spread is None or not _is_new_issue(terms, market):
        return case.with_inputs(coupon=coupon)
    if over_swaps:
        return case.with_inputs(coupon=coupon, reset_spread=spread_at_launch(terms, market, coupon))
    return case.with_inputs(coupon=coupon, reset_spread=coupon - (terms.coupon - terms.reset_spread))


def _is_new_issue(terms: Terms, market: Market) -> bool:
    if terms.issue_date is not None and market.valuation_date is not None:
        return market.valuation_date <= terms.issue_date
    return abs(schedule_until(Until.NEXT_CALL, replace(terms, coupon=0.01), market).accrued) < 1e-6


def spread_at_launch(terms: Terms, market: Market, coupon: float) -> float:
    """The coupon less the reset index's rate for the years to the first reset, as a lead manager fixes it.

    Where `reset_index` is named, the coupon is first converted to that index's compounding.
    """
    first_reset = terms.first_reset or terms.first_call
    if first_reset is not None:
        terms = replace(terms, first_call=first_reset, next_call=None, call_window=None)
    fixed, setting = schedule_until(Until.NEXT_CALL, terms, market), setting_for(terms, market)
    start, curve = fixed.settlement_time, setting.index_curve
    years = float(fixed.times[-1]) - start
    if terms.reset_index is None:
        rate = forward_swap_rate(curve.points, start, years, len(fixed.times))
    else:
        index = reset_index_named(terms.reset_index)
        quoted = index.convention or convention_of(index.curve, market.curve_currency)
        rate = par_rate_on(
            curve, quoted, fixed.when(-1) if fixed.days is not None else years, market.valuation_date, start
        )
        if not index.is_overnight:
            frequency, index_frequency = terms.frequency.value, 12 / quoted.months
            coupon = index_frequency * math.expm1(math.log1p(coupon / frequency) * frequency / index_frequency)
    return coupon - (rate if setting.index_rate is None else setting.index_rate)
