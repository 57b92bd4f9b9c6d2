"""The `at1p` model: its parameters, joined to its engine, its calibration and its paths."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.schedule import NO_GRID, Schedule
from xl_coco.contracts.terms import Terms
from xl_coco.inputs import ByTenor, needed
from xl_coco.market.snapshot import Market
from xl_coco.models.at1p import calibration
from xl_coco.models.at1p.call_days import with_a_call_at_each_observation
from xl_coco.models.at1p.lattice import cash_flows
from xl_coco.models.at1p.lattice.engine import Lattice
from xl_coco.models.at1p.parameters import At1pParameters
from xl_coco.models.at1p.paths import At1pDynamics
from xl_coco.numerics.kernel import Floats
from xl_coco.pricing.calibration.fit import Fit
from xl_coco.pricing.calibration.spreads import Recalibration
from xl_coco.pricing.model import reported_breach
from xl_coco.pricing.projection import Projection, Valuation

_RATIO_GAP, _EQUITY_GAP = 0.015, 0.25
"""The model warns when its own CET1 ratio is this far from the bank's, or its equity is this far in proportion."""


@dataclass(frozen=True, slots=True, kw_only=True)
class At1pModel(At1pParameters):
    """Lognormal assets above a curved default barrier. The CET1 ratio is a noisy function of leverage."""

    parameters: ClassVar[tuple[str, ...]] = calibration.PARAMETERS
    unread_market: ClassVar[frozenset[str]] = frozenset({"share_vol", "dividend_yield"})
    credit_input: ClassVar[str | None] = "barrier"
    _call_spacing: ClassVar[float] = NO_GRID  # `schedule` lists the observations instead

    def project(self, bond: ResolvedBond, market: Market, refinement: float = 1.0) -> Projection:
        """`refinement` divides the lattice's steps, to study convergence."""
        return cash_flows.project(Lattice(self._bank, self._distance, bond, market, self.correlation, refinement))

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        own = {"cet1_proxy": self.cet1_proxy, "model_share_price": self.share_price(market)}
        return At1pParameters.figures(self, bond, market, projection) | own

    def schedule(self, terms: Terms, market: Market) -> Schedule:
        bond = At1pParameters.schedule(self, terms, market)
        return with_a_call_at_each_observation(bond) if self._tests_each_call_day(terms) else bond

    def cost_ms(self, terms: Terms) -> float:
        return 4.0 * self._longevity(terms)

    def warnings(self, bond: ResolvedBond, market: Market, value: Valuation) -> list[str]:
        found, terms = At1pParameters.warnings(self, bond, market, value), bond.schedule.terms
        own, reported, levels = self.cet1_proxy, market.cet1_ratio, bond.levels
        advice = "Give a cet1_intercept and cet1_slope that suit this bank: AT1P_REGRESSION finds them."
        if reported_breach(terms, market) or not (levels.trigger or levels.call_threshold):
            return found
        if reported and abs(own - reported) > _RATIO_GAP:
            found.append(
                f"The at1p model's own CET1 ratio is {own:.1%}, but the reported cet1_ratio is {reported:.1%}. The "
                f"trigger, coupons and calls are all tested against the model's ratio. {advice}"
            )
        elif bond.triggered:
            found.append(f"The at1p model takes the bond as triggered already, as its own ratio is {own:.1%}. {advice}")
        elif own <= max(levels.coupon, levels.call_threshold) < (reported or 1.0):
            found.append(
                f"The at1p model's own CET1 ratio, {own:.1%}, is below coupon_threshold or call_threshold already, and "
                f"no cet1_ratio says that the bank's is. {advice}"
            )
        equity = self.market_cap(market)
        if (
            bond.payoff.conversion
            and equity
            and market.market_cap
            and abs(equity / market.market_cap - 1) > _EQUITY_GAP
        ):
            found.append(
                f"The at1p model values the shares at {equity:,.6g}, against a market_cap of {market.market_cap:,.6g}, "
                "and conversion delivers shares at the model's value. Calibrate it again with COCO_CALIBRATE."
            )
        return found

    def survival_curve(self, market: Market, times: Floats) -> Floats:
        return self.survival(times)

    @classmethod
    def fit(cls, market: Market, held: Mapping[str, Any], terms: Terms | None) -> Fit[Self]:
        then = held.get("fitted_cet1_ratio") if "barrier" in held else None
        return calibration.fit_parameters(cls, market, {**held, "fitted_cet1_ratio": then or market.cet1_ratio})

    def recalibration(self, market: Market) -> Recalibration[Self]:
        """The barrier stays, and the volatility is scaled between each quote's tenor and the one before."""
        tenors, bank = needed(market.cds, "cds", "CS01").tenors, self._bank
        knots = np.union1d(bank.tenors if isinstance(self.asset_vol, ByTenor) else tenors, tenors)
        vols, quotes = bank.vols[np.searchsorted(bank.tenors[:-1], knots)], np.searchsorted(tenors[:-1], knots)

        def shifted(shifts: Floats) -> Any:
            moved = ByTenor.of(zip(knots, vols * np.exp(shifts)[quotes], strict=True))
            return replace(self, asset_vol=moved) if shifts.any() else self

        return Recalibration.matching(shifted, len(tenors), market)

    def dynamics(self, bond: ResolvedBond, market: Market) -> At1pDynamics:
        return At1pDynamics.of(self, bond, market)
