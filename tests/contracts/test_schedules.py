"""Schedules and accrued interest against QuantLib."""

import random
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from tests.contracts.quantlib import DAY_COUNTS, quantlib_bond, to_quantlib
from xl_coco import InputError, Market, Terms
from xl_coco.contracts.calendars import business_days_after, check_calendar, closed_days
from xl_coco.contracts.dates import day_in, month_and_day
from xl_coco.contracts.schedule import Until
from xl_coco.market.schedules import schedule_until


def lay_out(today, until=Until.MATURITY, market=None, **terms):
    return schedule_until(
        until, Terms(**{"coupon": 0.06} | terms), Market(valuation_date=today, **market or {"rate": 0})
    )


def dates_of(bond):
    return [bond.when(index) for index in range(len(bond.times))]


def test_day_numbers_are_pythons():
    for day in range(date(1900, 1, 1).toordinal(), date(2610, 1, 1).toordinal(), 3):
        known = date.fromordinal(day)
        assert month_and_day(day) == (12 * known.year + known.month - 1, known.day)
        assert day_in(*month_and_day(day)) == day


@pytest.mark.parametrize("day_count", DAY_COUNTS)
@pytest.mark.parametrize("calendar", [None, "TARGET"])
def test_stubs_month_ends_and_accrued(day_count, calendar):
    draw = random.Random(f"{day_count} {calendar}")
    for _ in range(150):
        frequency, month_end = draw.choice([1, 2, 4, 12]), draw.random() < 0.4
        first = day_in(12 * 2016 + draw.randrange(60), 31 if month_end else draw.randrange(1, 28))
        maturity = day_in(
            month_and_day(first)[0] + 12 * draw.randrange(2, 9), 31 if month_end else month_and_day(first)[1]
        )
        issue = date.fromordinal(first - draw.randrange(5, 660 // frequency))
        today = issue + timedelta(draw.randrange(0, 500))
        terms = Terms(
            coupon=0.0625,
            frequency=frequency,
            day_count=day_count,
            issue_date=issue,
            first_coupon_date=date.fromordinal(first),
            maturity=date.fromordinal(maturity),
            calendar=calendar,
            settlement_days=2 if calendar else 0,
        )
        ours = schedule_until(Until.MATURITY, terms, Market(valuation_date=today, rate=0.0))
        theirs = quantlib_bond(terms, month_end)
        settlement = theirs.settlementDate(to_quantlib(today))
        due = [flow for flow in theirs.cashflows()[:-1] if flow.date() > settlement]
        assert today + timedelta(round(365 * ours.settlement_time)) == settlement.to_date()
        assert dates_of(ours) == [flow.date().to_date() for flow in due]
        assert ours.coupons == pytest.approx([flow.amount() for flow in due], abs=1e-11)
        assert ours.accrued == pytest.approx(theirs.accruedAmount(settlement), abs=1e-11)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("TARGET", ql.TARGET()),
        ("london", ql.UnitedKingdom()),
        ("New York", ql.UnitedStates(ql.UnitedStates.FederalReserve)),
        ("Zurich", ql.Switzerland()),
        ("Oslo", ql.Norway()),
        ("Copenhagen", ql.Denmark()),
        ("Helsinki", ql.Finland()),
        ("Frankfurt", ql.Germany(ql.Germany.Settlement)),
        ("Toronto", ql.Canada()),
        ("Wellington", ql.NewZealand()),
        ("BR", ql.Brazil()),
        ("Stockholm", ql.Sweden()),
        ("Tokyo", ql.Japan()),
        ("TARGET + London", ql.JointCalendar(ql.TARGET(), ql.UnitedKingdom())),
    ],
)
def test_calendars(name, theirs):
    closed = closed_days(check_calendar(name))
    for day in range(date(2021, 1, 1).toordinal(), date(2031, 1, 1).toordinal()):
        expected = theirs.advance(to_quantlib(date.fromordinal(day)), 1, ql.Days).to_date()
        assert date.fromordinal(business_days_after(closed, day, 1)) == expected


def test_a_later_date_decides_whether_february_28_is_a_month_end():
    plain = lay_out(date(2021, 1, 4), frequency=2, first_coupon_date=date(2021, 2, 28), maturity=date(2022, 8, 28))
    ends = lay_out(date(2021, 1, 4), frequency=2, first_coupon_date=date(2021, 2, 28), maturity=date(2022, 8, 31))
    assert [day.day for day in dates_of(plain)] == [28, 28, 28, 28]
    assert [day.day for day in dates_of(ends)] == [28, 31, 28, 31]


AT1 = {"frequency": 2, "issue_date": date(2015, 4, 16), "maturity": "perpetual", "first_call": date(2020, 4, 16)}
RESETTING = AT1 | {"call_frequency": 5, "reset_spread": 0.04}


def test_calls_and_resets_at_a_given_swap_rate():
    bond = lay_out(date(2015, 6, 30), date(2030, 4, 16), {"rate": 0.0, "swap_rate": 0.01}, **RESETTING)
    assert [bond.when(index).year for index in np.flatnonzero(bond.is_call)] == [2020, 2025, 2030]
    assert bond.coupons == pytest.approx([3.0] * 10 + [2.5] * 20)


def test_resets_follow_the_forward_swap_rate():
    today, rates = date(2015, 4, 16), {2: -0.004, 5: 0.01, 12: 0.025}
    bond = lay_out(today, 10.0, {"rate": rates}, **RESETTING)
    dates = [to_quantlib(today) + 365 * tenor for tenor in (0, *rates)]
    curve = ql.DiscountCurve(dates, [1, *(np.exp(-t * r) for t, r in rates.items())], ql.Actual365Fixed())
    start = bond.times[9]
    annuity = sum(curve.discount(start + half / 2) / 2 for half in range(1, 11))
    forward = (curve.discount(start) - curve.discount(start + 5)) / annuity
    assert bond.coupons[10:] == pytest.approx(50 * (forward + 0.04))


def test_a_reset_coupon_is_never_negative():
    bond = lay_out(date(2015, 6, 30), 9.0, {"rate": 0.0, "swap_rate": -0.05}, **RESETTING)
    assert not bond.coupons[10:].any()


def test_a_passed_reset_needs_its_rate_and_prices_to_the_next_call():
    with pytest.raises(InputError, match="current_coupon"):
        lay_out(date(2021, 1, 16), Until.NEXT_CALL, **RESETTING)
    bond = lay_out(date(2021, 1, 16), Until.NEXT_CALL, **RESETTING, current_coupon=0.048)
    assert (bond.when(-1), bond.accrued, bond.coupons[-1]) == (
        date(2025, 4, 16),
        pytest.approx(1.2),
        pytest.approx(2.4),
    )


def test_a_call_between_coupons_pays_accrued_and_splits_the_reset():
    terms = {"first_coupon_date": date(2020, 1, 15), "maturity": date(2022, 1, 15), "first_call": date(2020, 4, 15)}
    bond = lay_out(date(2020, 2, 1), market={"rate": 0, "swap_rate": 0.0}, **terms, reset_spread=0.02)
    assert dates_of(bond) == [date(2020, 4, 15), date(2021, 1, 15), date(2022, 1, 15)]
    assert bond.coupons == pytest.approx([0, 1.5 + 1.5, 2])
    assert bond.redemptions == pytest.approx([101.5, 100, 100])


def test_an_undated_bond_counts_back_from_maturity():
    bond = lay_out(None, maturity=1.6, frequency=2)
    assert bond.times == pytest.approx([0.1, 0.6, 1.1, 1.6])
    assert (bond.accrued, *bond.coupons) == pytest.approx([2.4, 3, 3, 3, 3])


def test_years_count_from_the_issue_date():
    bond = lay_out(date(2016, 1, 1), Until.NEXT_CALL, issue_date=date(2015, 4, 16), maturity="perpetual", first_call=5)
    assert bond.when(-1) == date(2020, 4, 16)


def test_on_a_coupon_date_that_coupon_is_gone():
    bond = lay_out(date(2016, 4, 16), Until.NEXT_CALL, **AT1)
    assert (bond.when(0), bond.accrued) == (date(2016, 10, 16), 0)


@pytest.mark.parametrize(
    ("today", "terms", "named"),
    [
        (None, AT1, "valuation_date"),
        (date(2020, 1, 1), {"maturity": date(2020, 1, 1)}, "repaid"),
        (None, {"maturity": 5, "first_call": 6}, "first_call"),
        (date(2021, 1, 1), AT1, "no call left"),
        (date(2015, 1, 1), {"maturity": 9, "first_coupon_date": date(2017, 1, 1)}, "issue_date is needed"),
        (date(2015, 6, 1), AT1 | {"first_coupon_date": date(2015, 1, 1)}, "first_coupon_date"),
        (date(2015, 6, 1), {"maturity": date(2300, 1, 1)}, "200 years"),
        (None, {"maturity": 5, "reset_spread": 0.04}, "first_call"),
        (None, {"maturity": 5, "calendar": "Targit"}, "Targit"),
        (None, {"maturity": 5, "frequency": 5}, "frequency"),
        (None, {"maturity": float("nan")}, "maturity"),
        (None, {"maturity": 5, "conversion_price": 1, "floor_price": 1}, "both"),
    ],
)
def test_refusals_name_the_cause(today, terms, named):
    with pytest.raises(InputError, match=named):
        lay_out(today, Until.NEXT_CALL, **terms)


@pytest.mark.parametrize(
    "label", ["issue_date", "first_coupon_date", "maturity", "first_call", "first_reset", "next_call", "called_on"]
)
def test_each_term_that_is_a_date_needs_a_valuation_date(label):
    with pytest.raises(InputError, match=f"{label} is a date, so the market needs a valuation_date"):
        lay_out(None, **{"maturity": 9.0, label: date(2030, 1, 15)})


def test_a_horizon_that_is_a_date_needs_a_valuation_date():
    with pytest.raises(InputError, match="horizon is a date"):
        lay_out(None, date(2030, 1, 15), maturity="perpetual")


@pytest.mark.parametrize(
    ("conversion", "share_price", "worth"),
    [
        ({"conversion_price": 10.0}, 4.0, 40.0),
        ({"conversion_price": 10.0, "share_value_floor": 5.0}, 4.0, 50.0),
        ({"floor_price": 10.0, "conversion_fraction": 0.5}, 12.0, 50.0),
        ({"loss_absorption": "permanent write-down"}, 4.0, 0.0),
    ],
)
def test_the_shares_delivered_at_the_trigger_are_worth_their_number_times_their_price(conversion, share_price, worth):
    assert Terms(coupon=0.06, maturity=5.0, **conversion).shares_at_trigger(share_price) == pytest.approx(worth)
