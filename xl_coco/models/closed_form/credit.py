"""The credit-derivative approach: Alvemar and Ericson (2012), 4.1 and 5.1. Tested against their tables."""

import dataclasses
import math
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, ClassVar

import numpy as np

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.terms import FACE
from xl_coco.errors import InputError
from xl_coco.market.snapshot import Market
from xl_coco.models.closed_form.barrier_bond import ShareTriggerModel, project_barrier_bond
from xl_coco.numerics.curve_passage import LOG_SURVIVAL, passage_on_curve
from xl_coco.numerics.first_passage import log_normal_cdf
from xl_coco.pricing.projection import Projection

_KNOTS = (3.0, 5.0, 7.0)


class SpreadFormula(Enum):
    """How the credit model turns the probability of the trigger into a spread."""

    TRIANGLE = "triangle"
    QUARTERLY = "quarterly"
    ANNUAL = "annual"
    PIECEWISE = "piecewise"


@dataclass(frozen=True, slots=True, kw_only=True)
class CreditModel(ShareTriggerModel):
    """The chance that the share touches `trigger_price` gives a spread, at which the bond is discounted."""

    name: ClassVar[str] = "credit"

    spread_formula: Annotated[
        SpreadFormula, "From intensity to spread: the thesis's eq. 48, 13, 49 or 56, in that order."
    ] = SpreadFormula.TRIANGLE

    def project(self, bond: ResolvedBond, market: Market) -> Projection:
        """The probabilities are the share's own. The values are at the spread, which includes the recovery."""
        dates, paid = bond.schedule, self._paid(bond.payoff, bond.schedule.terms, market)
        projection = project_barrier_bond(bond, market.curve, self._process(market), paid)
        if bond.triggered:
            return projection
        discounts = market.curve.discount(dates.times, self._spread(bond, market)[0])
        principal = (dates.times == dates.times[-1]) * dates.redemptions * discounts
        return dataclasses.replace(
            projection, coupons=dates.coupons * discounts, principal=principal, conversion=0 * discounts
        )

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        spread, intensity = (None, None) if bond.triggered else self._spread(bond, market)
        recovery = self._paid(bond.payoff, bond.schedule.terms, market) / FACE
        return {"spread": spread, "intensity": intensity, "recovery": recovery}

    def _spread(self, bond: ResolvedBond, market: Market) -> tuple[float, float]:
        """The spread, and the mean intensity."""
        paid, maturity = self._paid(bond.payoff, bond.schedule.terms, market), float(bond.schedule.times[-1])
        if (loss := 1 - paid / FACE) < -1e-12:
            raise InputError(
                f"At trigger_price {self.trigger_price:g} conversion pays {paid:.4g}, above par, "
                "which no credit spread expresses. Check conversion_price, or use the equity model."
            )
        intensity = -self._log_survival(bond, market, maturity) / maturity
        match self.spread_formula:
            case SpreadFormula.TRIANGLE:
                return loss * intensity, intensity
            case SpreadFormula.QUARTERLY:
                return loss * 4 * float(np.expm1(intensity / 4)), intensity
            case SpreadFormula.ANNUAL:
                return loss * float(np.expm1(intensity)), intensity
            case SpreadFormula.PIECEWISE:
                return loss * self._piecewise_premium(bond, market, maturity), intensity

    def _log_survival(self, bond: ResolvedBond, market: Market, time: float) -> float:
        """A temporary write-down is a loss only if the share ends below the trigger (Kazato and Yamada, 3-9)."""
        process, curve = self._process(market), market.curve
        if not bond.payoff.temporary:
            return float(passage_on_curve(process, np.array([time]), curve.points, 1)[LOG_SURVIVAL, 0])
        distance, payout, vol, _ = process
        return log_normal_cdf(
            (distance + (curve.zero_rate(time) - payout - vol**2 / 2) * time) / (vol * math.sqrt(time))
        )

    def _piecewise_premium(self, bond: ResolvedBond, market: Market, maturity: float) -> float:
        """Eq. 56 for a total loss: yearly premiums, with the intensity constant between knots."""
        knots = [knot for knot in _KNOTS if knot < maturity] + [maturity]
        times = np.append(np.arange(math.ceil(maturity)), maturity)
        logs = [self._log_survival(bond, market, knot) for knot in knots]
        survival = np.exp(np.interp(times, [0.0, *knots], [0.0, *logs]))
        discounts = market.curve.discount(times[1:])
        return float(-np.diff(survival) @ discounts / ((np.diff(times) * survival[1:]) @ discounts))
