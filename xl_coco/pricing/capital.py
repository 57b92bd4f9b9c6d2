"""What the models that follow the CET1 ratio through a bond's whole life (`cet1`, `at1p`) have in common."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Self

from xl_coco.contracts.resolved import CallRule, Levels, ResolvedBond
from xl_coco.contracts.schedule import CALL_SPACING, NO_GRID, Schedule
from xl_coco.contracts.terms import FACE, CallFrequency, LossAbsorption, Maturity, Terms
from xl_coco.contracts.trigger import TriggerPayoff
from xl_coco.inputs import CAPITAL_RATIO, CORRELATION, PROPORTION, RATE, SPREAD, YEARS, When
from xl_coco.market.schedules import schedule_to_horizon
from xl_coco.market.snapshot import Market
from xl_coco.pricing.factors import Move, RiskFactor, SearchRange
from xl_coco.pricing.model import Model
from xl_coco.pricing.projection import Projection, Valuation

THRESHOLD = CAPITAL_RATIO.within(0.0, 1.0)
_LOWEST_RATIO = 1e-6
_WORK_OF_DAILY_CALLS, _WORK_OF_CALL_WINDOWS = 60.0, 12.0
_SELDOM, _NOTICEABLE_GAIN = 0.01, 0.5
"""No warning is given of an event less likely than the first, or of a gain of fewer points than the second."""
_TRACE = 1e-8
"""This much of today's payoff joins the mean recovery, so that the mean is defined when no trigger can come."""


@dataclass(frozen=True, slots=True, kw_only=True)
class CapitalModel(Model):
    prices: ClassVar[frozenset[LossAbsorption]] = frozenset(LossAbsorption)
    features: ClassVar[frozenset[str]] = frozenset(
        {"coupon_threshold", "call_threshold", "call_rule", "surprise_rate", "surprise_recovery", "share_drop", "basis"}
    )
    ratio_input: ClassVar[str]
    """The parameter that moves the model's own CET1 ratio today, one for one."""
    _call_spacing: ClassVar[float] = CALL_SPACING
    """Of the days that the schedule lists inside a call window, where those days matter."""
    price_fit_labels: ClassVar[tuple[str, ...]] = ("surprise_rate",)
    spread_input: ClassVar[str | None] = "basis"
    risk_factors: ClassVar[tuple[RiskFactor, ...]] = (RiskFactor("surprise_rate", Move.BASIS_POINT),)

    correlation: Annotated[float | None, CORRELATION, "Between the CET1 ratio and the share."] = None
    coupon_threshold: Annotated[
        float | None, THRESHOLD, "The MDA threshold: below this CET1 ratio a coupon is lost."
    ] = None
    call_threshold: Annotated[float | None, THRESHOLD, "Below this CET1 ratio a call is skipped."] = None
    call_rule: Annotated[
        CallRule, "When the issuer calls. `economic`: above the threshold, and only if extending would cost more."
    ] = CallRule.THRESHOLD
    horizon: Annotated[
        When | None, YEARS, "Where a perpetual is taken as repaid. Blank: too far to move the price by 0.005."
    ] = None
    surprise_rate: Annotated[
        float, SPREAD, "Yearly intensity of a write-down at the point of non-viability, at any CET1 ratio."
    ] = 0.0
    surprise_recovery: Annotated[float, PROPORTION, "Fraction of face paid at a surprise write-down."] = 0.0
    share_drop: Annotated[
        float, PROPORTION, "Fraction that delivered shares lose, down to any `share_value_floor`."
    ] = 0.0
    basis: Annotated[float, RATE, "Spread added to discounting, for funding and liquidity."] = 0.0
    fitted_cet1_ratio: Annotated[
        float | None,
        CAPITAL_RATIO,
        "The reported ratio when the model was calibrated. A new `cet1_ratio` moves the model's own by as much.",
    ] = None

    def in_market(self, market: Market) -> Self:
        then, now, own = self.fitted_cet1_ratio, market.cet1_ratio, getattr(self, self.ratio_input)
        if then is None or now is None or own is None or now == then:
            return self
        moved: dict[str, Any] = {self.ratio_input: min(max(own + (now - then), _LOWEST_RATIO), 1.0)}
        return replace(self, fitted_cet1_ratio=now, **moved)

    @classmethod
    def search_ranges(cls, market: Market) -> Mapping[str, SearchRange]:
        return {"surprise_rate": SearchRange(0.0, 0.03, 20.0), "basis": SearchRange(-0.05, 0.02, 2.0)}

    def schedule(self, terms: Terms, market: Market) -> Schedule:
        """With no horizon, a perpetual runs to the limit: engines stop once the rest is negligible."""
        spacing = self._call_spacing if self._tests_each_call_day(terms) else NO_GRID
        return schedule_to_horizon(self.horizon, terms, market, spacing, surely_called=self.always_calls(terms))

    def always_calls(self, terms: Terms) -> bool:
        """Whether the bond is surely gone by its next call date. One that is written down waits for recovery."""
        if terms.loss_absorption is LossAbsorption.TEMPORARY_WRITE_DOWN:
            return False
        unconditional = self.call_rule is CallRule.THRESHOLD and not self.call_threshold
        return unconditional or self.call_rule is CallRule.ALWAYS

    def _tests_each_call_day(self, terms: Terms) -> bool:
        """Whether the days inside a call window can matter."""
        if terms.loss_absorption is LossAbsorption.TEMPORARY_WRITE_DOWN:
            return True
        return self.call_rule is not CallRule.NEVER and not self.always_calls(terms)

    def payoff(self, terms: Terms, market: Market) -> TriggerPayoff:
        return terms.payoff(market.recovery, self.share_drop)

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        chance, recovered, life = projection.trigger_probability, projection.recovered, projection.expected_life
        regulatory = min(max(projection.regulatory_probability, 0.0), chance)
        if recovered is not None:
            today = self.paid_if_triggered(bond.schedule.terms, market)
            most = max(bond.payoff.at(math.inf) if bond.payoff.shares else 0.0, FACE)
            recovered = min((max(recovered, 0.0) + _TRACE * today) / (chance + _TRACE), most) / FACE
        return {
            "regulatory_probability": regulatory,
            "accounting_probability": chance - regulatory,
            "extension_probability": projection.extension_probability(bond.schedule),
            "expected_life": life and min(max(life, 0.0), float(bond.schedule.times[-1])),
            "mean_recovery": recovered,
        }

    def warnings(self, bond: ResolvedBond, market: Market, value: Valuation) -> list[str]:
        found, terms = [], bond.schedule.terms
        if self.surprise_recovery and not self.surprise_rate:
            found.append("surprise_recovery changes nothing while surprise_rate is zero. Give that rate too.")
        extends = (value.figures["extension_probability"] or 0.0) > _SELDOM
        by_choice = self.call_rule in (CallRule.ECONOMIC, CallRule.NEVER)
        if extends and by_choice and bond.payoff.temporary and value.trigger_probability > _SELDOM:
            found.append(
                f"The {self.name} model repays a written-down bond at par on the first call date after the bank "
                f"recovers, even where call_rule {self.call_rule.value} extends a live one. So a riskier bank's bond "
                "can come out dearer. For the lower bound, set loss_absorption to permanent write-down."
            )
        if extends and self.call_rule is CallRule.THRESHOLD:
            called = replace(self, call_rule=CallRule.ALWAYS)
            gain = value.clean_price - called.price(called.schedule(terms, market), market)
            if gain > _NOTICEABLE_GAIN:
                found.append(
                    f"A skipped call adds {gain:.1f} points here, because the model values the extended bond above "
                    "par. A weaker bank skips more calls, so its bond can come out dearer. Add the risk that the model "
                    "lacks with surprise_rate or basis, or leave call_threshold blank."
                )
        return found

    def _rules(self, terms: Terms, market: Market) -> dict[str, Any]:
        plain = terms.loss_absorption is LossAbsorption.NONE
        mda_threshold = market.cet1_requirement if self.coupon_threshold is None else self.coupon_threshold
        levels = Levels(
            trigger=None if plain else self._needs(terms.trigger, "trigger"),
            coupon=0.0 if plain else mda_threshold or 0.0,
            call_threshold=self.call_threshold or 0.0,
            call_rule=self.call_rule,
        )
        non_viability = {"surprise_rate": self.surprise_rate, "surprise_recovery": self.surprise_recovery}
        return {"levels": levels, "basis": self.basis, **non_viability}

    def _longevity(self, terms: Terms) -> float:
        """Roughly, how many times a usual AT1's work it is. One that may never be called runs for centuries."""
        endless = terms.maturity is Maturity.PERPETUAL and self.horizon is None
        if terms.called_on is not None:
            return 1.0
        if (terms.call_frequency is CallFrequency.DAILY or terms.call_window) and self._tests_each_call_day(terms):
            return _WORK_OF_DAILY_CALLS if terms.call_frequency is CallFrequency.DAILY else _WORK_OF_CALL_WINDOWS
        uncalled = self.call_rule is CallRule.NEVER or (terms.call_frequency is None and not self.always_calls(terms))
        return 5.0 * terms.frequency.value if endless and uncalled else 1.0
