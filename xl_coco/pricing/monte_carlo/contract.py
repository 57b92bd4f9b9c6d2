"""What a simulation needs of a bond, its discounting and the rules that every model shares, and no more."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from xl_coco.contracts.dates import OBSERVATIONS_A_YEAR
from xl_coco.contracts.resolved import CallRule, Levels, ResolvedBond
from xl_coco.contracts.trigger import Conversion
from xl_coco.numerics.discounting import ZeroCurve
from xl_coco.numerics.kernel import Floats, Integers


@dataclass(frozen=True, slots=True, kw_only=True)
class Contract:
    """A `ResolvedBond` and its curve, as plain values that can be compared.

    Stored results are keyed by these fields' names and values. Rename none, and give any new one a default that
    keeps today's meaning.
    """

    times: tuple[float, ...]
    coupons: tuple[float, ...]
    redemptions: tuple[float, ...]
    calls: tuple[int, ...]
    """The numbers of the call dates, other than the last date."""
    cut_short: bool
    accrued: float
    carry: float
    knots: tuple[float, ...]
    log_discounts: tuple[float, ...]
    basis: float
    call_rule: CallRule
    coupon_threshold: float
    call_threshold: float
    trigger: float | None
    cash_at_trigger: float
    at_risk: float
    temporary: bool
    conversion: Conversion | None
    surprise_rate: float
    surprise_recovery: float
    triggered: bool = field(compare=False)
    """Whether it is through its trigger today. That follows from the rest of a run's inputs, so it is in no key."""
    window_dates: int = 0
    """How many dates of the next call's window follow its first."""

    @classmethod
    def of(cls, bond: ResolvedBond, curve: ZeroCurve) -> Self:
        schedule, levels, payoff = bond.schedule, bond.levels, bond.payoff
        return cls(
            times=tuple(schedule.times.tolist()),
            coupons=tuple(schedule.coupons.tolist()),
            redemptions=tuple(schedule.redemptions.tolist()),
            calls=tuple(schedule.is_call[:-1].nonzero()[0].tolist()),
            cut_short=bond.endless,
            accrued=schedule.accrued,
            carry=math.exp(-curve.log_discount(schedule.settlement_time)),
            knots=tuple(curve.knots.tolist()),
            log_discounts=tuple(curve.log_discounts.tolist()),
            basis=bond.basis,
            call_rule=levels.call_rule,
            coupon_threshold=levels.coupon,
            call_threshold=levels.call_threshold,
            trigger=levels.trigger,
            cash_at_trigger=payoff.cash,
            at_risk=payoff.at_risk,
            temporary=payoff.temporary,
            conversion=payoff.conversion,
            surprise_rate=bond.surprise_rate,
            surprise_recovery=bond.surprise_recovery if bond.surprise_rate else 0.0,
            triggered=bond.triggered,
            window_dates=(schedule.next_call_end or 0) - (schedule.next_call or 0),
        )

    @property
    def levels(self) -> Levels:
        coupon, call = self.coupon_threshold, self.call_threshold
        return Levels(trigger=self.trigger, coupon=coupon, call_threshold=call, call_rule=self.call_rule)

    @property
    def curve(self) -> ZeroCurve:
        """The risk-free curve, which also sets the share's drift."""
        return ZeroCurve(np.array(self.knots), np.array(self.log_discounts))

    def discount(self, times: Floats) -> Floats:
        """The discount factor of a payment that is lost if the point of non-viability comes first."""
        return np.asarray(self.curve.discount(times, self.basis + self.surprise_rate))

    def periods(self) -> tuple[Floats, Floats, Integers]:
        """Up to each date: when the period starts, its length, and its number of daily observations."""
        edges = np.array((0.0, *self.times))
        lengths = edges[1:] - edges[:-1]
        return edges[:-1], lengths, np.maximum(np.rint(OBSERVATIONS_A_YEAR * lengths), 1).astype(np.int64)
