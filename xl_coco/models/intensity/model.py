"""The `intensity` model, as shared code sees it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from xl_coco.contracts.resolved import CallRule, ResolvedBond
from xl_coco.contracts.schedule import CALL_SPACING, Schedule
from xl_coco.contracts.terms import CallFrequency, Terms
from xl_coco.market.schedules import schedule_to_horizon
from xl_coco.market.snapshot import Market
from xl_coco.models.intensity import calibration, valuation
from xl_coco.models.intensity.parameters import IntensityParameters
from xl_coco.models.intensity.paths import IntensityDynamics
from xl_coco.models.intensity.pde import engine
from xl_coco.models.intensity.warnings import warnings_of
from xl_coco.numerics.kernel import Floats
from xl_coco.pricing.calibration.fit import Fit
from xl_coco.pricing.calibration.spreads import Recalibration
from xl_coco.pricing.projection import Projection, Valuation

_TOLERANT_CALL_SPACING = CALL_SPACING / 8
"""A tolerant issuer's timing moves the price at first order, so its simulation lists more of the days in a window."""


@dataclass(frozen=True, slots=True, kw_only=True)
class IntensityModel(IntensityParameters):
    """Bail-in comes at a random intensity, and the issuer's call is an option on its own spread."""

    parameters: ClassVar[tuple[str, ...]] = calibration.PARAMETERS
    features: ClassVar[frozenset[str]] = frozenset(
        {"bailin_recovery", "coupon_stop", "call_rule", "call_tolerance", "basis"}
    )
    credit_input: ClassVar[str | None] = "intensity"
    unread_market: ClassVar[frozenset[str]] = frozenset(
        {"share_price", "share_vol", "dividend_yield", "fx_rate", "market_cap", "liabilities", "shares_outstanding"}
    )

    def price(self, bond: Schedule, market: Market) -> float:
        if self.is_triggered(bond.terms, market):
            return self.paid_if_triggered(bond.terms, market)
        return valuation.dirty_price(self, bond, market) - bond.accrued

    def project(self, bond: ResolvedBond, market: Market) -> Projection:
        return valuation.project(self, bond.schedule, market)

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        return valuation.figures(self, bond, market, projection)

    def warnings(self, bond: ResolvedBond, market: Market, value: Valuation) -> list[str]:
        return warnings_of(self, bond, market)

    def cost_ms(self, terms: Terms) -> float:
        if terms.call_frequency is CallFrequency.DAILY:
            return 7.0 if self.tolerance else 0.6
        if terms.call_window:
            return 1.5 if self.tolerance else 0.4
        return 0.4 if self.tolerance else 0.25

    @property
    def prices_cds(self) -> bool:
        return self.default_share is not None

    def survival_curve(self, market: Market, times: Floats) -> Floats:
        return engine.survival(self.default_hazard("a CDS"), times)

    @classmethod
    def fit(cls, market: Market, held: Mapping[str, Any], terms: Terms | None) -> Fit[Self]:
        return calibration.fit(cls, market, held)

    def recalibration(self, market: Market) -> Recalibration[Self]:
        """The intensity and any target follow the quotes. The reversion does not, as it would revalue the call."""
        return Recalibration.of_parameters(self, market, ("intensity", "intensity_target"))

    def simulated_schedule(self, terms: Terms, market: Market) -> Schedule:
        spacing = _TOLERANT_CALL_SPACING if self.tolerance else CALL_SPACING
        return schedule_to_horizon(
            self.horizon, terms, market, spacing, surely_called=self.call_rule is CallRule.ALWAYS
        )

    def dynamics(self, bond: ResolvedBond, market: Market) -> IntensityDynamics:
        return IntensityDynamics.of(self, bond.schedule.terms)
