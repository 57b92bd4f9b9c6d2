"""What the closed-form models share: the trigger is a lognormal price touching a level."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.schedule import Schedule
from xl_coco.contracts.terms import LossAbsorption, Terms
from xl_coco.inputs import POSITIVE, needed
from xl_coco.market.snapshot import Market
from xl_coco.models.closed_form import barrier_kernel as kernel
from xl_coco.numerics.curve_passage import Process
from xl_coco.numerics.discounting import ZeroCurve
from xl_coco.pricing.factors import Move, RiskFactor, SearchRange
from xl_coco.pricing.model import Model, reported_breach
from xl_coco.pricing.projection import Projection, Valuation


def project_barrier_bond(
    bond: ResolvedBond, curve: ZeroCurve, process: Process, at_touch: float, forward: float = 0.0
) -> Projection:
    """The arguments are those of `kernel.barrier_bond`. After a reported breach, the price starts at the barrier."""
    if bond.triggered:
        process = min(process[0], 0.0), *process[1:]
    dates, absorption = bond.schedule, (at_touch, forward, bond.payoff.written_down)
    payments = dates.times, dates.coupons, dates.redemptions[-1]
    hit, coupons, principal, conversion = kernel.barrier_bond(payments, curve.points, process, absorption, True)
    repaid = principal / (dates.redemptions[-1] * curve.discount(dates.times[-1]))
    return Projection(1 - hit, repaid, np.diff(hit, prepend=0.0), coupons, principal, conversion)


@dataclass(frozen=True, slots=True, kw_only=True)
class ShareTriggerModel(Model):
    prices: ClassVar[frozenset[LossAbsorption]] = frozenset(LossAbsorption) - {LossAbsorption.NONE}
    price_fit_labels: ClassVar[tuple[str, ...]] = ("trigger_price",)
    risk_factors: ClassVar[tuple[RiskFactor, ...]] = (RiskFactor("trigger_price", Move.UNIT, is_barrier=True),)

    trigger_price: Annotated[float, POSITIVE, "Share price, in the share's currency, at which the bond is triggered."]

    @classmethod
    def search_ranges(cls, market: Market) -> Mapping[str, SearchRange]:
        share_price = needed(market.share_price, "share_price", f"the {cls.name} model")
        return {"trigger_price": SearchRange(1e-4 * share_price, 0.2 * share_price, 0.999 * share_price)}

    def is_triggered(self, terms: Terms, market: Market) -> bool:
        return reported_breach(terms, market) or self._needs(market.share_price, "share_price") <= self.trigger_price

    def warnings(self, bond: ResolvedBond, market: Market, value: Valuation) -> list[str]:
        if not bond.triggered or reported_breach(bond.schedule.terms, market):
            return []
        return [
            f"The {self.name} model takes the bond as triggered already, because share_price ({market.share_price:g}) "
            f"is not above trigger_price ({self.trigger_price:g}). If it is not, lower trigger_price."
        ]

    def fall_to_trigger(self, bond: Schedule, market: Market) -> float | None:
        fall = 1 - self.trigger_price / self._needs(market.share_price, "share_price")
        return min(fall, 0.0) if reported_breach(bond.terms, market) else fall

    def _share_at_trigger(self, terms: Terms, market: Market) -> float:
        share_price = self._needs(market.share_price, "share_price")
        return share_price if reported_breach(terms, market) else min(self.trigger_price, share_price)

    def _process(self, market: Market) -> Process:
        distance = math.log(self._needs(market.share_price, "share_price") / self.trigger_price)
        return distance, market.dividend_yield, self._needs(market.share_vol, "share_vol"), True
