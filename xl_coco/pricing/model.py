"""What a pricing model provides, and what it says it can do. Shared code is written against this alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.schedule import Schedule, Until
from xl_coco.contracts.terms import LossAbsorption, Maturity, Terms
from xl_coco.contracts.trigger import TriggerPayoff
from xl_coco.errors import InputError
from xl_coco.inputs import MAX_YEARS, Declared, needed
from xl_coco.market.schedules import schedule_until
from xl_coco.market.snapshot import Market
from xl_coco.numerics.kernel import Floats
from xl_coco.pricing.calibration.fit import Fit
from xl_coco.pricing.calibration.spreads import Recalibration
from xl_coco.pricing.factors import RiskFactor, SearchRange
from xl_coco.pricing.monte_carlo.path_generator import Dynamics
from xl_coco.pricing.projection import Flows, Projection, Valuation, whole_projection

_Value = TypeVar("_Value")


@dataclass(frozen=True, slots=True, kw_only=True)
class Model(Declared):
    """A model is its parameters, each a declared field. It holds no state: bond and market are arguments.

    A new model needs `name`, `prices` and `project`. Everything else has a default.
    Values are as of the valuation date. `Case` checks them and carries them to settlement.
    """

    name: ClassVar[str]
    prices: ClassVar[frozenset[LossAbsorption]]
    """The loss-absorption types that make sense in it. `Case` refuses the others."""
    features: ClassVar[frozenset[str]] = frozenset()
    """Its inputs that describe the bond's risk rather than its own process. Under a model without them, they warn."""
    parameters: ClassVar[tuple[str, ...]] = ()
    """The inputs that `fit` can find. Empty if the model has no calibration."""
    fit_needs_maturity: ClassVar[bool] = False
    """Whether `fit` must know when the debt falls due, from the terms or from a `horizon` that is held."""
    unread_market: ClassVar[frozenset[str]] = frozenset()
    """The market's labels that change none of its figures. Stored calibrations are keyed without them."""
    credit_input: ClassVar[str | None] = None
    """The input that moves the bond and the CDS together, if that is not today's CET1 ratio."""
    price_fit_labels: ClassVar[tuple[str, ...]] = ()
    """The inputs that a fit to bond prices finds, unless it is told which. If empty, that is `credit_input`."""
    spread_input: ClassVar[str | None] = None
    """The input that adds a spread to the bond's discounting, and to which the issuer's call responds."""
    risk_factors: ClassVar[tuple[RiskFactor, ...]] = ()
    """Its own inputs whose sensitivities the greeks report, besides those that they report for every model."""

    def in_market(self, market: Market) -> Self:
        """A calibrated model, brought up to date with what has been reported since its fit. `Case` applies it."""
        return self

    # The contract.

    def schedule(self, terms: Terms, market: Market) -> Schedule:
        """The payments that this model looks at. By default, up to the next call."""
        return schedule_until(Until.NEXT_CALL, terms, market)

    def payoff(self, terms: Terms, market: Market) -> TriggerPayoff:
        return terms.payoff(market.recovery)

    def is_triggered(self, terms: Terms, market: Market) -> bool:
        """Whether the bond is through its trigger today."""
        return False

    def paid_if_triggered(self, terms: Terms, market: Market) -> float:
        """What 100 of face would pay if the trigger came today."""
        return self._paid(self.payoff(terms, market), terms, market)

    def resolve(self, schedule: Schedule, market: Market) -> ResolvedBond:
        """All that an engine needs to know of the contract."""
        terms = schedule.terms
        open_ended = terms.maturity is Maturity.PERPETUAL and getattr(self, "horizon", None) is None
        return ResolvedBond(
            schedule=schedule,
            payoff=self.payoff(terms, market),
            paid_today=self.paid_if_triggered(terms, market) if self.is_triggered(terms, market) else None,
            endless=open_ended and bool(schedule.times[-1] > MAX_YEARS - 1),
            **self._rules(terms, market),
        )

    # Prices.

    def project(self, bond: ResolvedBond, market: Market) -> Projection:
        """The model's engine. `whole_projection` says what it need not handle."""
        raise NotImplementedError(f"The {self.name} model must define project, or else both value and flows.")

    def figures(self, bond: ResolvedBond, market: Market, projection: Projection) -> dict[str, float | None]:
        """The model's own entries in `Valuation.details`."""
        return {}

    def value(self, bond: Schedule, market: Market) -> Valuation:
        resolved, projection = self._projected(bond, market)
        return projection.valuation(resolved, self.figures(resolved, market, projection))

    def flows(self, bond: Schedule, market: Market) -> Flows:
        return self._projected(bond, market)[1].flows(bond)

    def price(self, bond: Schedule, market: Market) -> float:
        """The clean price of `value`. Override it where skipping the other figures saves time."""
        return self.value(bond, market).clean_price

    def price_batch(self, terms: Terms, market: Market, columns: Mapping[str, Floats]) -> Floats | None:
        """Clean prices at settlement of many cases that differ from this one only in these inputs.

        Dates are day numbers, and `perpetual` is infinity. NaN, or None for all, leaves a case to `price`.
        """
        return None

    def cost_ms(self, terms: Terms) -> float:
        """Roughly, the milliseconds that one price takes. It limits the size of books and grids."""
        return 0.05

    def warnings(self, bond: ResolvedBond, market: Market, value: Valuation) -> list[str]:
        """What a careful quant would say of this model before you trade on this value. Each says what to change."""
        return []

    # Credit default swaps, calibration and simulation.

    @property
    def prices_cds(self) -> bool:
        return type(self).survival_curve is not Model.survival_curve

    def survival_curve(self, market: Market, times: Floats) -> Floats:
        """The chance that the bank has not defaulted by each of these rising times."""
        raise InputError(f"The {self.name} model has no default time, so it has no CDS spreads.")

    @classmethod
    def fit(cls, market: Market, held: Mapping[str, Any], terms: Terms | None) -> Fit[Self]:
        """Find those of `parameters` that are not held. `least_squares.fit_to_cds` serves most models."""
        raise NotImplementedError(f"The {cls.name} model lists parameters, so it must define fit.")

    def recalibration(self, market: Market) -> Recalibration[Self]:
        """How the model follows a small move in the CDS quotes. By default, all its `parameters` move."""
        return Recalibration.of_parameters(self, market, self.parameters)

    def simulated_schedule(self, terms: Terms, market: Market) -> Schedule:
        """The payments that Monte Carlo follows. Override it if `schedule` leaves dates for the engine to fill in."""
        return self.schedule(terms, market)

    def dynamics(self, bond: ResolvedBond, market: Market) -> Dynamics:
        """What Monte Carlo simulates."""
        raise InputError(f"model is {self.name}, which has an exact price and is not simulated. Use COCO_PRICE.")

    # Risk, and fits to bond prices.

    @classmethod
    def search_ranges(cls, market: Market) -> Mapping[str, SearchRange]:
        """Where a fit to prices looks for each input. One that is not listed is sought over its whole range."""
        return {}

    def extension_and_life(self, bond: Schedule, market: Market) -> tuple[float | None, float | None]:
        """Its figures `extension_probability` and `expected_life`. Override it where that saves time."""
        figures = self.value(bond, market).figures
        return figures.get("extension_probability"), figures.get("expected_life")

    def cet1_today(self, terms: Terms, market: Market) -> tuple[str, float] | None:
        """If the model follows a CET1 ratio: the input that moves today's one for one, and that ratio."""
        return None

    def fall_to_trigger(self, bond: Schedule, market: Market) -> float | None:
        """If the trigger is a price: the fraction by which that price must fall."""
        return None

    def share_price(self, market: Market) -> float | None:
        """If the share price follows from the model's parameters: that price, in the share's currency."""
        return None

    def reads_share(self, terms: Terms) -> bool:
        """Whether the share's price or volatility can change this bond's price. If not, the greeks do not move them."""
        return True

    def share_moved(self, bond: Schedule, market: Market, factor: float) -> dict[str, float]:
        """The inputs that change when the share price is multiplied by `factor`, and the CET1 ratio is not."""
        scaled = ("share_price", "market_cap", "liabilities")
        return {label: factor * getattr(market, label) for label in scaled if getattr(market, label) is not None}

    def _rules(self, terms: Terms, market: Market) -> dict[str, Any]:
        """Those optional fields of `ResolvedBond` that the model sets."""
        return {}

    def _paid(self, payoff: TriggerPayoff, terms: Terms, market: Market) -> float:
        """What this payoff is worth if the trigger comes today."""
        if not payoff.conversion:
            return payoff.cash
        return float(payoff.at(self._share_at_trigger(terms, market) * market.fx_rate))

    def _share_at_trigger(self, terms: Terms, market: Market) -> float:
        """The share price, in its own currency, if the trigger came today."""
        return self._needs(market.share_price, "share_price")

    def _projected(self, schedule: Schedule, market: Market) -> tuple[ResolvedBond, Projection]:
        bond = self.resolve(schedule, market)
        return bond, whole_projection(bond, lambda live: self.project(live, market))

    def _needs(self, value: _Value | None, name: str) -> _Value:
        return needed(value, name, f"the {self.name} model")


def reported_breach(terms: Terms, market: Market) -> bool:
    """Whether the reported CET1 ratio is at or below the trigger. That outranks whatever a model believes."""
    absorbs_losses = terms.loss_absorption is not LossAbsorption.NONE
    return absorbs_losses and market.cet1_ratio is not None and market.cet1_ratio <= (terms.trigger or 0.0)
