"""The default engine of `cet1`: finite differences in the ratio, and a Fourier transform in the share.

Model (Ritzema, section 3.4; Leung and Kwok). The log CET1 ratio x follows dx = b(x) dt + vol dW, with b(x) =
drift - reversion x. The share is lognormal, with volatility s and correlation rho to W.

Equation. Let p(t, x) be the discounted density of the bonds still outstanding, weighted by the share price to a power
z. It solves the Fokker-Planck equation dp/dt = vol^2 p'' / 2 - ((b + z rho s vol) p)' - c p, where the killing rate is
c = (1 - z) rate + z dividend_yield + z (1 - z) s^2 / 2 + basis + the intensity of the point of non-viability.
Cash is valued by z = 0, shares by z = 1, and a floor by a Fourier integral along z = 1/2 + iu (Lewis).

Conditions. p starts as a point mass. It is zero at the trigger, where its flux is the conversion, and it is reflected
far above. On each date the coupon is paid above the MDA threshold, and p is set to zero in the call region, which for
a Bermudan call comes from a backward pass. Parisian excursions add a delay term.

Scheme. Compact fourth-order differences on a stretched grid, and a rational approximation to the exact time step, so
no Richardson extrapolation is needed: see `numerics.diffusion`. It is tested against Fortet's equations, Monte Carlo,
and known limits.
"""

from dataclasses import replace

import numpy as np

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.schedule import Schedule
from xl_coco.contracts.terms import FACE
from xl_coco.errors import InputError
from xl_coco.inputs import VOLATILITY, tenor_name
from xl_coco.market.snapshot import Market
from xl_coco.models.cet1.parameters import Cet1Parameters
from xl_coco.models.cet1.pde import cash_flows as rows
from xl_coco.models.cet1.pde.economic_calls import find_economic_calls
from xl_coco.models.cet1.pde.inputs import build_problem
from xl_coco.models.cet1.pde.problem import Dates, Fault, threshold_edges
from xl_coco.pricing.projection import Projection, whole_projection
from xl_coco.pricing.work_limits import MAX_STEP_MS

_NODE_STEPS_A_MS = 1e4
_TRACE = 1e-9
"""This much of today's payoff joins each period's recovery, so that the ratio is defined when no trigger can come."""


def price(model: Cet1Parameters, schedule: Schedule, market: Market, refinement: float = 1.0) -> float:
    """The clean price. `refinement` divides every step, to study convergence."""
    bond = model.resolve(schedule, market)
    projection = whole_projection(bond, lambda live: project(model, live, market, refinement, probabilities=False))
    return sum(projection.parts) - bond.accrued


def project(
    model: Cet1Parameters, bond: ResolvedBond, market: Market, refinement: float = 1.0, *, probabilities: bool = True
) -> Projection:
    """Without `probabilities` it stops as soon as the price is settled, so only the present values are complete."""
    schedule, problem = bond.schedule, build_problem(model, bond, market, refinement)
    budget = np.array([MAX_STEP_MS * _NODE_STEPS_A_MS * refinement**3])
    economic = bond.levels.economic and not bond.triggered and schedule.is_call.any()
    edges = threshold_edges(schedule.is_call, np.inf if economic else problem.call_level)
    dates = Dates(schedule.times, schedule.coupons, schedule.redemptions, schedule.is_call, market.curve.points, edges)
    if economic:
        find_economic_calls(problem, dates, model.paid_if_triggered(schedule.terms, market), budget)
    fault, flows = rows.value_by_date(problem, dates, bond.triggered, probabilities, budget)
    if fault:
        raise InputError(_explain(Fault(fault), model, market))
    regulatory = flows[rows.PARISIAN] + bond.surprise_rate * flows[rows.YEARS_ALIVE]
    projection = Projection(
        paid=flows[rows.COUPON_PAID],
        repaid=flows[rows.REPAID],
        triggered=flows[rows.ACCOUNTING] + regulatory,
        coupons=flows[rows.COUPONS],
        principal=flows[rows.PRINCIPAL],
        conversion=flows[rows.AT_TRIGGER] + flows[rows.AT_NON_VIABILITY],
    )
    if not probabilities:
        return projection
    # A period's recovery is the present value of what its triggers pay, over that of 1 paid at the same times.
    today, life = model.paid_if_triggered(schedule.terms, market), float(flows[rows.YEARS_ALIVE].sum())
    recoveries = (flows[rows.AT_TRIGGER].clip(0) + _TRACE * today) / (flows[rows.UNIT_AT_TRIGGER].clip(0) + _TRACE)
    recovered = float(recoveries @ (flows[rows.ACCOUNTING] + flows[rows.PARISIAN]))
    return replace(
        projection,
        regulatory_probability=float(regulatory.sum()),
        expected_life=life,
        recovered=recovered + bond.surprise_rate * life * FACE * bond.surprise_recovery,
    )


def _explain(fault: Fault, model: Cet1Parameters, market: Market) -> str:
    cet1_vol = f"cet1_vol ({VOLATILITY.show(model.cet1_vol)})"
    share_vol = f"share_vol ({VOLATILITY.show(market.share_vol)})" if market.share_vol else None
    if fault is Fault.TOO_MANY_NODES:
        return (
            f"{cet1_vol} is too small against the ratio's pull to cet1_target: its path is too nearly certain to be "
            "priced to 0.005. Raise cet1_vol, or lower reversion."
        )
    if fault is Fault.TOO_MANY_FREQUENCIES:
        return (
            f"The shares at conversion cannot be valued to 0.005: {share_vol} is too extreme, or share_price "
            f"({market.share_price:g}) too far from its floor. Check them."
        )
    period = f"warning_period ({tenor_name(model.warning_period)})" if model.warning_period else None
    return (
        "This bond takes too many steps to price to 0.005. Give a nearer horizon, or raise the smallest of: "
        f"{', '.join(filter(None, [period, cet1_vol, share_vol]))}."
    )
