"""The equity-derivative approach: Alvemar and Ericson (2012), 4.2 and 5.5. Tested against them and QuantLib."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import Annotated, Any, ClassVar

import numpy as np

from xl_coco.contracts.calendars import closed_days
from xl_coco.contracts.payments import COUPONS, REDEMPTIONS, TIMES, lay_out
from xl_coco.contracts.records import MARKET_AS_GIVEN, TERMS_AS_GIVEN, Bond
from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.schedule import Schedule, Until, pack
from xl_coco.contracts.terms import FACE, Terms
from xl_coco.contracts.trigger import TriggerPayoff
from xl_coco.market.schedules import setting_for, shares_one_setting
from xl_coco.market.snapshot import Market
from xl_coco.models.closed_form.barrier_bond import ShareTriggerModel, project_barrier_bond
from xl_coco.models.closed_form.barrier_kernel import PRESENT_VALUES, barrier_bond
from xl_coco.numerics.discounting import log_discount_at
from xl_coco.numerics.kernel import Flags, Floats, kernel
from xl_coco.pricing.projection import Projection


class Delivery(Enum):
    """When the equity model values the shares that conversion delivers."""

    MATURITY = "maturity"
    TRIGGER = "trigger"


@dataclass(frozen=True, slots=True, kw_only=True)
class EquityModel(ShareTriggerModel):
    """The bond converts when the share first touches `trigger_price` (De Spiegeleer and Schoutens)."""

    name: ClassVar[str] = "equity"

    shares_at: Annotated[
        Delivery, "When the shares arrive. At `maturity` they are knock-in forwards, and earn no dividends."
    ] = Delivery.MATURITY

    def price(self, bond: Schedule, market: Market) -> float:
        if self.is_triggered(bond.terms, market):
            return self.value(bond, market).clean_price
        payments, curve = (bond.times, bond.coupons, bond.redemptions[-1]), market.curve
        absorption = self._absorption(bond.terms, self.payoff(bond.terms, market), market)
        table = barrier_bond(payments, curve.points, self._process(market), absorption, False)
        return float(table[PRESENT_VALUES:].cumsum()[-1]) - bond.accrued  # added in the order that a book's kernel uses

    def project(self, bond: ResolvedBond, market: Market) -> Projection:
        at_touch, forward, _ = self._absorption(bond.schedule.terms, bond.payoff, market)
        return project_barrier_bond(bond, market.curve, self._process(market), at_touch, forward)

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        return {"recovery": self._paid(bond.payoff, bond.schedule.terms, market) / FACE}

    def price_batch(self, terms: Terms, market: Market, columns: Mapping[str, Floats]) -> Floats | None:
        if terms.share_value_floor or not columns or not shares_one_setting(terms, market, columns.keys()):
            return None
        count = len(next(iter(columns.values())))

        def column(owner: object, label: str) -> Floats:
            value = getattr(owner, label)
            return columns[label] if label in columns else np.full(count, np.nan if value is None else value)

        bonds = np.repeat(pack(terms, setting_for(terms, market), Until.NEXT_CALL), count)
        for label in columns.keys() & {*TERMS_AS_GIVEN, *MARKET_AS_GIVEN}:
            bonds[label] = columns[label]
        share_price, trigger_price = column(market, "share_price"), column(self, "trigger_price")
        payoff, converted = terms.payoff(None), FACE * column(terms, "conversion_fraction")
        shares, written_up = np.zeros(count), converted * payoff.temporary
        if payoff.conversion:
            strikes: Any = column(terms, "floor_price" if payoff.conversion.floored else "conversion_price")
            at_trigger = np.minimum(share_price, trigger_price) * column(market, "fx_rate")
            shares = converted * replace(payoff.conversion, strike=strikes).recovery(at_trigger)
        forward = shares * (self.shares_at is Delivery.MATURITY)
        process = np.log(share_price / trigger_price), column(market, "dividend_yield"), column(market, "share_vol")
        inputs = np.column_stack([*process, FACE - converted + shares - forward, forward, written_up])
        curve = market.curve
        curves = (
            -np.outer(columns["rate"], curve.knots) if "rate" in columns else np.tile(curve.log_discounts, (count, 1))
        )
        breached = column(market, "cet1_ratio") <= column(terms, "trigger")
        inputs[breached] = np.nan  # so that these are priced one by one
        return _clean_prices(bonds, closed_days(terms.calendar), curve.knots, curves, inputs)

    def _absorption(self, terms: Terms, payoff: TriggerPayoff, market: Market) -> tuple[float, float, float]:
        """As `barrier_bond` takes it."""
        paid = self._paid(payoff, terms, market)
        forward = paid - payoff.cash if self.shares_at is Delivery.MATURITY else 0.0
        return paid - forward, forward, payoff.written_down


@kernel
def _clean_prices(bonds: Bond, closed: Flags, knots: Floats, curves: Floats, inputs: Floats) -> Floats:
    prices = np.empty(len(bonds))
    for i in range(len(bonds)):
        curve, row, prices[i] = (knots, curves[i]), inputs[i], np.nan
        fault, table, accrued, settlement, _, _ = lay_out(bonds[i], closed, curve)
        process, absorption = (row[0], row[1], row[2], True), (row[3], row[4], row[5])
        if not fault and np.isfinite(row.sum()):
            payments = table[TIMES], table[COUPONS], table[REDEMPTIONS, -1]
            dirty = barrier_bond(payments, curve, process, absorption, False)[PRESENT_VALUES:].sum()
            dirty /= np.exp(log_discount_at(curve, settlement))
            prices[i] = dirty - accrued if process[0] > 0 else dirty
    return prices
