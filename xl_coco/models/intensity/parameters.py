"""The inputs of the `intensity` model, and how they turn a bond into the engine's problem."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np

from xl_coco.contracts.resolved import CallRule, Levels
from xl_coco.contracts.schedule import NO_GRID, Schedule
from xl_coco.contracts.terms import FACE, LossAbsorption, Maturity, Terms
from xl_coco.contracts.trigger import TriggerPayoff
from xl_coco.inputs import MAX_YEARS, PROPORTION, RATE, SPREAD, VOLATILITY, YEARS, Except, Quantity, When, needed
from xl_coco.market.schedules import schedule_to_horizon, setting_for
from xl_coco.market.snapshot import Market
from xl_coco.models.intensity.pde.problem import Hazard, Problem
from xl_coco.models.intensity.pde.steps import AVERAGING_YEARS
from xl_coco.pricing.factors import Move, RiskFactor, SearchRange
from xl_coco.pricing.model import Model, reported_breach

INTENSITY = dataclasses.replace(SPREAD.within(0.0, 100.0, low_excluded=True), max_without_unit=1.0)

_LEAST_YEARS_FOLLOWED = 60.0
"""A perpetual's own calendar is followed for this long at least, before a regular cycle of dates stands for it."""
_SPARE_YEARS = 2.0
"""The cycle ends on the last whole coupon period, which may be a year before the end of the schedule."""
_LONGEST_CYCLE_MONTHS = 600
_MEAN_YEAR = 365.2425 / 365
"""The mean calendar year, in the model's years of 365 days."""


@dataclass(frozen=True, slots=True, kw_only=True)
class IntensityParameters(Model):
    name: ClassVar[str] = "intensity"
    prices: ClassVar[frozenset[LossAbsorption]] = frozenset(LossAbsorption)
    spread_input: ClassVar[str | None] = "basis"
    risk_factors: ClassVar[tuple[RiskFactor, ...]] = (
        RiskFactor("intensity", Move.BASIS_POINT),
        RiskFactor("intensity_target", Move.BASIS_POINT),
        RiskFactor("intensity_vol", Move.VOL_POINT),
        RiskFactor("bailin_recovery", Move.POINT),
    )

    intensity: Annotated[float, INTENSITY, "Today's yearly intensity of bail-in: lambda."]
    intensity_target: Annotated[
        float | None, INTENSITY, "The level to which it reverts. Blank: `intensity`, and it moves with that."
    ] = None
    intensity_vol: Annotated[float, VOLATILITY.within(0.0, 3.0), "Yearly volatility of the log intensity."] = 0.45
    intensity_reversion: Annotated[float, Quantity(0.0, 10.0), "Yearly speed at which the log intensity reverts."] = 0.1
    bailin_recovery: Annotated[
        float, PROPORTION, "Fraction of the face at risk that is paid at bail-in, in cash or shares."
    ] = 0.0
    coupon_stop: Annotated[
        float | None, INTENSITY, "A coupon is lost if the intensity is above this on its day. Blank: never."
    ] = None
    call_rule: Annotated[
        CallRule, Except(CallRule.THRESHOLD), "When the issuer calls. `economic`: if extending would cost it more."
    ] = CallRule.ECONOMIC
    call_tolerance: Annotated[
        float, Quantity(0.0, 50.0), "Points per 100 that the issuer will give up in order to call."
    ] = 0.0
    default_share: Annotated[
        float | None,
        PROPORTION.within(0.0, 1.0, low_excluded=True),
        "The chance of default given bail-in. Plain bonds and CDS need it, and lose at this times the intensity.",
    ] = None
    basis: Annotated[float, RATE, "Spread added to discounting, which the issuer's call decision sees too."] = 0.0
    horizon: Annotated[When | None, YEARS, "Where a perpetual is taken as repaid. Blank: it goes on for ever."] = None

    @classmethod
    def search_ranges(cls, market: Market) -> Mapping[str, SearchRange]:
        return {
            "intensity": SearchRange(1e-5, 0.035, 50.0),
            "intensity_target": SearchRange(1e-5, 0.035, 50.0),
            "intensity_vol": SearchRange(0.05, 0.45, 2.0),
            "intensity_reversion": SearchRange(0.0, 0.1, 3.0),
            "default_share": SearchRange(0.01, 0.5, 1.0),
            "call_tolerance": SearchRange(0.0, 2.0, 50.0),
            "basis": SearchRange(-0.05, 0.02, 2.0),
        }

    def reads_share(self, terms: Terms) -> bool:
        return False

    def extension_and_life(self, bond: Schedule, market: Market) -> tuple[float | None, float | None]:
        projection = self._projected(bond, market)[1]
        return projection.extension_probability(bond), projection.expected_life

    def schedule(self, terms: Terms, market: Market) -> Schedule:
        """To maturity or the horizon. The engine chooses its own days inside a call window, so none are listed."""
        end = self.horizon or _years_followed(terms, market)
        return schedule_to_horizon(end, terms, market, NO_GRID, surely_called=self.call_rule is CallRule.ALWAYS)

    def payoff(self, terms: Terms, market: Market) -> TriggerPayoff:
        """All in cash: the kind of loss absorption acts only through `bailin_recovery`."""
        if terms.loss_absorption is LossAbsorption.NONE:
            return terms.payoff(market.recovery)
        at_risk = FACE * terms.conversion_fraction
        return TriggerPayoff(cash=terms.cash_at_trigger + self.bailin_recovery * at_risk, at_risk=at_risk)

    def is_triggered(self, terms: Terms, market: Market) -> bool:
        return reported_breach(terms, market)

    def hazard(self, share: float = 1.0) -> Hazard:
        """Of an event that comes at this share of the intensity."""
        today, target = share * self.intensity, share * (self.intensity_target or self.intensity)
        return Hazard(today=today, target=target, vol=self.intensity_vol, reversion=self.intensity_reversion)

    def default_hazard(self, needed_by: str) -> Hazard:
        return self.hazard(needed(self.default_share, "default_share", f"{needed_by} under the intensity model"))

    def hazard_of(self, terms: Terms) -> Hazard:
        plain = terms.loss_absorption is LossAbsorption.NONE
        return self.default_hazard("a bond with no loss absorption") if plain else self.hazard()

    def coupon_stop_of(self, terms: Terms) -> float:
        """A plain bond's coupons are not at the issuer's discretion, so nothing stops them."""
        plain = terms.loss_absorption is LossAbsorption.NONE
        return math.inf if plain or self.coupon_stop is None else self.coupon_stop

    @property
    def tolerance(self) -> float:
        """`call_tolerance`, if the issuer has a choice to make."""
        return self.call_tolerance if self.call_rule is CallRule.ECONOMIC else 0.0

    def goes_on_for_ever(self, schedule: Schedule) -> bool:
        terms = schedule.terms
        called = terms.called_on is not None or (self.call_rule is CallRule.ALWAYS and schedule.next_call is not None)
        return terms.maturity is Maturity.PERPETUAL and self.horizon is None and not called

    def problem(self, schedule: Schedule, market: Market) -> Problem:
        terms, redemptions = schedule.terms, schedule.redemptions
        is_call, daily = schedule.is_call, schedule.callable_daily
        if self.call_rule is not CallRule.ECONOMIC:
            is_call = daily = np.zeros(len(is_call), np.bool_)
        elif daily[-1]:  # maturity is at par, but a call on the days before it pays the call price
            redemptions = redemptions.copy()
            redemptions[-1] = terms.call_price
        return Problem(
            times=schedule.times,
            coupons=schedule.coupons,
            redemptions=redemptions,
            is_coupon_date=schedule.is_coupon_date,
            is_call=is_call,
            daily=daily,
            holiday_delays=schedule.holiday_delays,
            final_redemption=float(schedule.redemptions[-1]),
            cycle=_cycle_years(terms, market) if self.goes_on_for_ever(schedule) else 0.0,
            curve=market.curve.points,
            basis=self.basis,
            hazard=self.hazard_of(terms),
            paid_at_loss=self.payoff(terms, market).cash,
            coupon_stop=self.coupon_stop_of(terms),
            call_tolerance=self.tolerance,
        )

    def _rules(self, terms: Terms, market: Market) -> dict[str, Any]:
        return {"levels": Levels(call_rule=self.call_rule), "basis": self.basis}


def _cycle_years(terms: Terms, market: Market) -> float:
    """After how long the coupon and call dates repeat. Two cycles that seldom meet are taken to meet at each call."""
    months = 12 // terms.frequency.value
    if call_months := round(12 * (terms.years_between_calls or 0)):
        months = math.lcm(months, call_months)
        months = call_months if months > _LONGEST_CYCLE_MONTHS else months
    return months / 12 * (1.0 if market.valuation_date is None else _MEAN_YEAR)


def _years_followed(terms: Terms, market: Market) -> float:
    """Long enough that the rates, the coupon and the calls have been steady for the years that the tail averages."""
    today, changes = market.valuation_date, [float(market.curve.knots[-1])]
    changes.append(float(setting_for(terms, market).index_curve.knots[-1]))
    for when in (terms.first_call, terms.next_call, terms.first_reset, terms.called_on):
        if isinstance(when, float):
            changes.append(when)
        elif when is not None and today is not None:
            changes.append((when - today).days / 365)
    steady = max(changes) + terms.months_between_resets / 12
    wanted = steady + max(AVERAGING_YEARS, _cycle_years(terms, market)) + _SPARE_YEARS
    return min(max(float(math.ceil(wanted)), _LEAST_YEARS_FOLLOWED), MAX_YEARS - _SPARE_YEARS)
