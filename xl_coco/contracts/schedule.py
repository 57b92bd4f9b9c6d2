"""A term sheet resolved into dated payments: all that pricers see of it."""

import math
import struct
from dataclasses import dataclass
from datetime import date
from enum import Enum
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xl_coco.contracts import calendars, payments, records
from xl_coco.contracts.day_counts import CODES, KEEP_TO_MONTH_ENDS
from xl_coco.contracts.indices import ParCurve, ResetIndex, convention_of, reset_index_named
from xl_coco.contracts.records import Fault
from xl_coco.contracts.terms import DATES_OR_YEARS, BusinessDayConvention, CallFrequency, Maturity, Terms
from xl_coco.errors import InputError, Redeemed
from xl_coco.inputs import MAX_YEARS, When
from xl_coco.numerics.discounting import ZeroCurve
from xl_coco.numerics.kernel import Flags, Floats, Integers

CALL_SPACING = 1 / 4096
"""The engines' grid of days in call windows: every day for 22 callable years, then every second day, and so on.

A call threshold is a discretely monitored barrier, whose error grows as the square root of the step. A coarser grid
misses 0.005 per 100 on a bank that reverts slowly: at 1 / 2048 by 0.02, and at 1 / 64 by 0.8.
"""
NO_GRID = math.inf
"""Lists only a window's first and last days, and the coupon and reset dates in it."""

_CONVENTIONS = {each: getattr(calendars, each.name) for each in BusinessDayConvention}
_WORDS: dict[Any, float] = {Maturity.PERPETUAL: math.inf, CallFrequency.DAILY: math.inf}
_RECORD = struct.Struct(f"{records.BOND.itemsize // 8}d")
_terms_as_given = attrgetter(*records.TERMS_AS_GIVEN)


class Until(Enum):
    NEXT_CALL = records.NEXT_CALL
    """Or maturity, if no call is left."""
    MATURITY = math.inf


class Setting(NamedTuple):
    """What a schedule needs of the market."""

    valuation_date: date | None
    settlement_date: date | None
    index_rate: float | None
    """The index at every reset. With none, resets follow `index_curve`."""
    index_curve: ZeroCurve
    curve_currency: str | None


@dataclass(frozen=True, slots=True, eq=False)
class Schedule:
    """A bond's remaining payments.

    One entry for each coupon or call date after settlement. On the last, whatever is left is repaid.
    """

    terms: Terms
    times: Floats
    """Years from the valuation date, ACT/365F: above zero and strictly rising."""
    coupons: Floats
    """Per 100 of face. Zero on a call date that is not a coupon date, and where the coupon is the seller's."""
    redemptions: Floats
    """Paid, besides the coupon, if the bond is repaid that day: par or the call price, and any accrued interest."""
    is_call: Flags
    days: Floats | None
    """Day numbers of the payments; None if the bond is undated."""
    accrued: float
    """Negative while the bond trades ex-coupon."""
    settlement_time: float
    """Years from the valuation date to settlement."""
    accrual_times: Floats
    """Years from settlement by the bond's own day count, without waiting for holidays: the clock of its yield."""
    is_coupon_date: Flags
    callable_daily: Flags
    """Whether the bond can be called on every day since the date before, whether or not those days are listed."""
    holiday_delays: Floats
    """Years for which each payment waits for a business day, and earns no interest."""
    running_coupon: float
    """The yearly rate at which interest accrues from settlement."""
    next_call_end: int | None
    """The index of the last date in the next call's window; `next_call` itself if there is no window.

    For a bond that is callable daily it is the first reset, or once that has come, the coupon date after `next_call`.
    """

    @property
    def next_call(self) -> int | None:
        """The index of the next call date."""
        return None if self.next_call_end is None else int(self.is_call.argmax())

    def when(self, index: int) -> When:
        """The date of this entry; or its time in years, if the bond is undated."""
        return float(self.times[index]) if self.days is None else date.fromordinal(int(self.days[index]))

    def up_to(self, index: int) -> "Schedule":
        """The same bond, repaid on that date at the latest."""
        window_end = self.next_call_end if self.is_call[: index + 1].any() else None
        return at_dates(self, slice(index + 1), next_call_end=window_end and min(window_end, index))


def at_dates(schedule: Schedule, dates: slice | Integers, **changes: Any) -> Schedule:
    """With the entries of these dates alone, and then with these fields changed."""
    fields = {name: getattr(schedule, name) for name in Schedule.__slots__}
    fields |= {name: each[dates] for name, each in fields.items() if isinstance(each, np.ndarray)}
    return Schedule(**fields | changes)


def _numbers(values: tuple[Any, ...]) -> list[float]:
    """As a record holds them."""
    return [
        math.nan if each is None else each.toordinal() if type(each) is date else _WORDS.get(each, each)
        for each in values
    ]


def _index_quote(index: ResetIndex, terms: Terms, curve_currency: str | None) -> tuple[int, int, int]:
    """The index's tenor and the time between its payments, in months, and the code of its day count."""
    convention = index.convention or convention_of(index.curve, curve_currency)
    tenor = index.months or terms.months_between_resets
    if tenor >= convention.months:
        return tenor, convention.months, CODES[convention.day_count]
    has_basis = index.currency or curve_currency or index.curve is ParCurve.GOVERNMENT
    return tenor, tenor, CODES[convention.money_market if has_basis else terms.day_count]


def pack(terms: Terms, setting: Setting, until: Until | When, call_spacing: float = CALL_SPACING) -> NDArray[np.void]:
    """A read-only array of one `records.BOND`."""
    coupon_months, reset_months = 12 // terms.frequency.value, terms.months_between_resets
    day_count = CODES[terms.day_count]
    if terms.reset_index is None:
        index = reset_months, min(coupon_months, reset_months), day_count
    else:
        index = _index_quote(reset_index_named(terms.reset_index), terms, setting.curve_currency)
    values = (
        *_numbers((*_terms_as_given(terms), setting.valuation_date, setting.settlement_date, setting.index_rate)),
        coupon_months,
        day_count,
        terms.day_count in KEEP_TO_MONTH_ENDS,
        _CONVENTIONS[terms.business_day_convention],
        reset_months,
        *index,
        terms.reset_index is not None,
        until.value if isinstance(until, Until) else until.toordinal() if isinstance(until, date) else until,
        call_spacing,
    )
    return np.frombuffer(_RECORD.pack(*values), records.BOND)


def resolve(terms: Terms, setting: Setting, until: Until | When, call_spacing: float = CALL_SPACING) -> Schedule:
    """Payments up to `until`, `called_on` or maturity, whichever is first."""
    bond, curve = pack(terms, setting, until, call_spacing)[0], setting.index_curve.points
    fault, table, accrued, settlement_time, running_coupon, next_call_end = payments.lay_out(
        bond, calendars.closed_days(terms.calendar), curve
    )
    if fault:
        raise _refusal(Fault(fault), terms, setting, until)
    return Schedule(
        terms,
        table[payments.TIMES],
        table[payments.COUPONS],
        table[payments.REDEMPTIONS],
        table[payments.CALLS].astype(np.bool_),
        None if setting.valuation_date is None else table[payments.DAYS],
        accrued,
        settlement_time,
        table[payments.ACCRUALS],
        table[payments.COUPON_DATES].astype(np.bool_),
        table[payments.IN_WINDOW].astype(np.bool_),
        table[payments.DELAYS],
        running_coupon,
        None if next_call_end < 0 else next_call_end,
    )


def _refusal(fault: Fault, terms: Terms, setting: Setting, until: Until | When) -> InputError:
    points = {name: getattr(terms, name) for name in ("issue_date", "first_coupon_date", *DATES_OR_YEARS)}
    points["horizon"] = until
    dated = next((name for name, point in points.items() if isinstance(point, date)), None)
    shown = {
        name: f"{name} ({point:g} years)" if isinstance(point, float) else f"{name} ({getattr(point, 'value', point)})"
        for name, point in points.items()
    }
    issue, first_coupon, maturity = shown["issue_date"], shown["first_coupon_date"], shown["maturity"]
    first_call = shown["first_call" if terms.next_call is None or terms.first_call else "next_call"]
    first_reset = first_call if terms.first_reset is None else shown["first_reset"]
    today = setting.valuation_date
    settlement = "the valuation" if today is None else f"settlement for valuation_date {today}"
    if setting.settlement_date is not None:
        settlement = f"settlement_date ({setting.settlement_date})"
    message = {
        Fault.UNDATED: f"{dated} is a date, so the market needs a valuation_date.",
        Fault.MATURED: f"The bond has been repaid: {maturity} is not after {settlement}.",
        Fault.REDEEMED: f"The bond has been redeemed: {shown['called_on']} is not after {settlement}.",
        Fault.CALL_AFTER_MATURITY: f"{first_call} is after {maturity}.",
        Fault.NEXT_CALL_AFTER_MATURITY: f"{shown['next_call']} is after {maturity}.",
        Fault.CALLED_AFTER_MATURITY: f"{shown['called_on']} is after {maturity}.",
        Fault.CALL_BEFORE_ISSUE: f"{first_call} is not after {issue}.",
        Fault.RESET_OUTSIDE: f"{first_reset} must be no earlier than {issue} and no later than {maturity}.",
        Fault.FIRST_COUPON_OUTSIDE: f"{first_coupon} must be after {issue} and no later than {maturity}.",
        Fault.NO_ISSUE_DATE: f"{first_coupon} is more than one period away, so issue_date is needed.",
        Fault.NO_END: "This model prices to the next call or to maturity, and this perpetual has no call left. "
        "Give first_call (with call_frequency, if it has passed), or a maturity.",
        Fault.END_PASSED: f"{shown['horizon']} is not after {settlement}.",
        Fault.RESET_PASSED: f"The coupon was reset on or after {first_reset}, before valuation_date "
        f"{today}. Give the rate then fixed as current_coupon.",
        Fault.TOO_LONG: f"The bond runs for over {MAX_YEARS:g} years, which is the limit. Check its maturity, "
        "first_call and horizon; for no maturity, type perpetual.",
    }[fault]
    return Redeemed(message) if fault is Fault.REDEEMED else InputError(message)
