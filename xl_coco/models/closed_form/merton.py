"""The structural approach: Alvemar and Ericson (2012), 4.3 and 5.3. Its digitals are tested against QuantLib."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Self

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.schedule import Schedule
from xl_coco.contracts.terms import FACE, LossAbsorption, Terms
from xl_coco.contracts.trigger import TriggerPayoff
from xl_coco.errors import InputError
from xl_coco.inputs import AMOUNT, POSITIVE, PROPORTION, VOLATILITY, YEARS
from xl_coco.market.credit import years_to
from xl_coco.market.snapshot import Market
from xl_coco.models.closed_form.barrier_bond import project_barrier_bond
from xl_coco.models.closed_form.merton_assets import Equity, asset_vol
from xl_coco.pricing.calibration.fit import Fit
from xl_coco.pricing.factors import Move, RiskFactor, SearchRange
from xl_coco.pricing.model import Model, reported_breach
from xl_coco.pricing.projection import Projection, Valuation

_STALE_EQUITY = 0.1
"""The relative gap between the model's equity and the market cap at which it warns."""


@dataclass(frozen=True, slots=True, kw_only=True)
class MertonModel(Model):
    """The bond converts when the bank's assets first touch `asset_trigger`, and dilutes the shareholders."""

    name: ClassVar[str] = "merton"
    prices: ClassVar[frozenset[LossAbsorption]] = frozenset(
        {LossAbsorption.CONVERSION, LossAbsorption.PERMANENT_WRITE_DOWN}
    )
    parameters: ClassVar[tuple[str, ...]] = ("asset_value", "asset_vol")
    fit_needs_maturity: ClassVar[bool] = True
    price_fit_labels: ClassVar[tuple[str, ...]] = ("asset_vol",)
    risk_factors: ClassVar[tuple[RiskFactor, ...]] = (RiskFactor("asset_trigger", Move.UNIT, is_barrier=True),)

    senior_debt: Annotated[float, AMOUNT, "Face of all other debt, in the units of `market_cap`."]
    coco_debt: Annotated[float, POSITIVE, "Face of the whole CoCo issue, in those units."]
    asset_trigger: Annotated[float, POSITIVE, "Asset value at which the bond is triggered."]
    asset_value: Annotated[float | None, POSITIVE, "Blank: solved from `market_cap` and `share_vol`."] = None
    asset_vol: Annotated[float | None, VOLATILITY, "Blank: solved from `market_cap` and `share_vol`."] = None
    equity_delta: Annotated[
        float | None, PROPORTION.within(0.0, 1.0, low_excluded=True), "Of equity to assets. Blank: N(d1)."
    ] = None

    def __post_init__(self) -> None:
        Model.__post_init__(self)
        if self.asset_trigger < self.senior_debt:
            raise InputError(
                f"asset_trigger ({self.asset_trigger:g}) is below senior_debt ({self.senior_debt:g}), "
                "so the bank would default before the bond is triggered."
            )

    def project(self, bond: ResolvedBond, market: Market) -> Projection:
        assets, vol = self.assets(market, float(bond.schedule.times[-1]))
        paid = self._paid_after_dilution(bond.payoff, bond.schedule.terms, market, assets)
        return project_barrier_bond(bond, market.curve, (math.log(assets / self.asset_trigger), 0.0, vol, True), paid)

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        assets, vol = self.assets(market, float(bond.schedule.times[-1]))
        recovery = self._paid_after_dilution(bond.payoff, bond.schedule.terms, market, assets) / FACE
        return {"asset_value": assets, "asset_vol": vol, "recovery": recovery}

    def is_triggered(self, terms: Terms, market: Market) -> bool:
        return (
            reported_breach(terms, market) or self.assets(market, self._years(terms, market))[0] <= self.asset_trigger
        )

    def paid_if_triggered(self, terms: Terms, market: Market) -> float:
        assets = self.assets(market, self._years(terms, market))[0]
        return self._paid_after_dilution(self.payoff(terms, market), terms, market, assets)

    def warnings(self, bond: ResolvedBond, market: Market, value: Valuation) -> list[str]:
        years, found = float(bond.schedule.times[-1]), []
        assets, vol = self.assets(market, years)
        if bond.triggered and not reported_breach(bond.schedule.terms, market):
            found.append(
                f"The merton model takes the bond as triggered already, because its asset_value ({assets:,.6g}) is not "
                f"above asset_trigger ({self.asset_trigger:,.6g}). It solves assets as equity plus discounted debt, "
                "which puts a solvent bank's below their book value. Give asset_value, or lower asset_trigger."
            )
        if self.asset_value and self.asset_vol and market.market_cap:
            equity = self._equity(market, years).value(assets, vol)
            if abs(equity / market.market_cap - 1) > _STALE_EQUITY:
                found.append(
                    f"market_cap ({market.market_cap:,.6g}) is not used, because asset_value and asset_vol are given, "
                    f"and they value the shares at {equity:,.6g}. Leave asset_value blank, or calibrate again."
                )
        return found

    @classmethod
    def fit(cls, market: Market, held: Mapping[str, Any], terms: Terms | None) -> Fit[Self]:
        """Section 5.3.2. The errors in eq. 61 and 62 need not be zero where a parameter is held."""
        model = cls(**{name: value for name, value in held.items() if name != "horizon"})
        if terms is not None:
            years = model._years(terms, market)
        elif "horizon" in held:
            years = YEARS.check("horizon", years_to("horizon", held["horizon"], market.valuation_date))
        else:
            raise InputError("The merton model's fit needs to know when the debt falls due. Give terms, or horizon.")
        (assets, vol), equity = model.assets(market, years), model._equity(market, years)
        figures = {"equity_error": equity.value(assets, vol) / equity.market_cap - 1}
        if market.share_vol is not None:
            figures["share_vol_error"] = equity.share_vol(assets, vol) / market.share_vol - 1
        error = math.hypot(*figures.values()) / math.sqrt(len(figures))
        if terms and market.shares_outstanding and (payoff := model.payoff(terms, market)).conversion:
            new_shares = model._new_shares(payoff, market)
            figures["dilution"] = new_shares / (market.shares_outstanding + new_shares)  # eq. 63
        return Fit(model=replace(model, asset_value=assets, asset_vol=vol), fit_error=error, diagnostics=figures)

    @classmethod
    def search_ranges(cls, market: Market) -> Mapping[str, SearchRange]:
        return {"asset_vol": SearchRange(0.001, 0.05, 2.0)}

    def fall_to_trigger(self, bond: Schedule, market: Market) -> float | None:
        fall = 1 - self.asset_trigger / self.assets(market, float(bond.times[-1]))[0]
        return min(fall, 0.0) if reported_breach(bond.terms, market) else fall

    def share_moved(self, bond: Schedule, market: Market, factor: float) -> dict[str, float]:
        moved = Model.share_moved(self, bond, market, factor)
        if self.asset_value is not None and market.market_cap is not None:
            years = float(bond.times[-1])
            free = replace(self, asset_value=None, asset_vol=self.assets(market, years)[1])
            after = free.assets(replace(market, market_cap=moved["market_cap"]), years)[0]
            moved["asset_value"] = self.asset_value + after - free.assets(market, years)[0]
        return moved

    def assets(self, market: Market, years: float) -> tuple[float, float]:
        """Their value and volatility: as given, or from eq. 61 and 62 with all debt due in `years`."""
        if self.asset_value is not None and self.asset_vol is not None:
            return self.asset_value, self.asset_vol
        equity = self._equity(market, years)
        vol = self.asset_vol or asset_vol(equity, self.asset_value, self._needs(market.share_vol, "share_vol"))
        return self.asset_value or equity.assets(vol), vol

    def _years(self, terms: Terms, market: Market) -> float:
        return float(self.schedule(terms, market).times[-1])

    def _equity(self, market: Market, years: float) -> Equity:
        debt = (self.senior_debt + self.coco_debt) * float(market.curve.discount(years))
        return Equity(self._needs(market.market_cap, "market_cap"), debt, years, self.equity_delta)

    def _new_shares(self, payoff: TriggerPayoff, market: Market) -> float:
        """Above a floor fewer shares are issued than this, but they are then worth par at any price."""
        return payoff.shares * self.coco_debt / FACE * market.fx_rate

    def _paid_after_dilution(self, payoff: TriggerPayoff, terms: Terms, market: Market, assets: float) -> float:
        """What the trigger pays, by eq. 41 and 43: the new shares take their part of what the other debt leaves."""
        if not payoff.conversion:
            return payoff.cash
        at_trigger = assets if reported_breach(terms, market) else min(assets, self.asset_trigger)
        equity = max(at_trigger - self.senior_debt - self.coco_debt * payoff.cash / FACE, 0.0)
        shares = self._needs(market.shares_outstanding, "shares_outstanding") + self._new_shares(payoff, market)
        return float(payoff.at(equity / shares * market.fx_rate))
