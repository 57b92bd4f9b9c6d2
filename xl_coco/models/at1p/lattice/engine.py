"""The lattice engine of the `at1p` model (Ritzema, sections 3.3 and 4.3, where it is priced by simulation).

The density p of x, the log of assets over the default barrier, solves the Fokker-Planck equation

    dp/dv = -(shape - 1/2) dp/dx + (1/2) d2p/dx2,    p = 0 at x = 0,

in which v is the variance of log assets since today. It starts as a point mass. At each of 252 observations a year it
is multiplied by the probability that the noisy CET1 ratio is above the trigger. On a payment date the MDA, call and
write-up thresholds are tested in the same way. The scheme is an explicit Markov chain whose steps match eight moments
of the Gaussian (see `mesh`). Economic calls are a Bermudan option, which a backward pass on the same chain values.
"""

import math
from dataclasses import dataclass

import numpy as np

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.terms import FACE
from xl_coco.inputs import needed
from xl_coco.market.snapshot import Market
from xl_coco.models.at1p.formulas import Bank
from xl_coco.models.at1p.lattice.economic_calls import Payments, extension_costs
from xl_coco.models.at1p.lattice.forward_equation import CallPolicy, Events, Shares, Thresholds, solve_forward
from xl_coco.models.at1p.lattice.mesh import Mesh
from xl_coco.models.at1p.lattice.observations import NO_TEST, Blocks
from xl_coco.models.at1p.lattice.resolution import resolution, too_extreme
from xl_coco.models.at1p.parameters import share_count
from xl_coco.numerics.kernel import Floats

_NEGLIGIBLE = 1e-5
"""Per 100 of face: once what is left is worth less, it is taken as repaid."""
_TRIAL_HORIZONS = (35.0, 70.0)
"""Years by which economic calls have usually ended a bond, so that its issuer need look no further."""
_CUT_SHORT = 100.0
"""A bond may be cut short, at a trial horizon or at the limit on work, with this many times a negligible part left."""


@dataclass(frozen=True, slots=True)
class Lattice:
    """A bond and the bank that issued it, as the lattice's kernels need them."""

    bank: Bank
    distance: float
    """Log of assets over the barrier, today."""
    bond: ResolvedBond
    market: Market
    correlation: float | None
    """As it was given. Only a bond whose payments depend on the CET1 ratio needs it."""
    refinement: float

    @property
    def paid_at_default(self) -> float:
        """Shares are then worth nothing. Any other trigger also pays the shares' value above their floor."""
        return float(self.bond.payoff.at(0.0))

    def log_discounts(self, times: Floats) -> Floats:
        return np.asarray(self.market.curve.log_discount(times) - self.bond.basis * times)

    def solve(self) -> tuple[Blocks, Events]:
        thresholds, times = self._thresholds(), self.bond.schedule.times
        level = thresholds.trigger or (thresholds.write_up if self.bond.triggered else thresholds.call)
        mesh, blocks, reach = resolution(self.bank, self.distance, level, times, self.refinement)
        negligible = self._negligible()
        economic = self.bond.levels.economic and bool(thresholds.may_call.any())
        calls = np.flatnonzero(thresholds.may_call[: reach - 1] & economic)
        horizons = [
            calls[index] for index in np.unique(np.searchsorted(times[calls], _TRIAL_HORIZONS)) if index < len(calls)
        ]
        for last in (*horizons, reach - 1) if reach else ():
            stops = np.where(np.arange(len(times)) < last, negligible, math.inf)
            events, block = self._solve(mesh, blocks, thresholds, stops, economic=economic)
            left = events.alive[block] + events.written_down[block]
            if blocks.dates[block] < last or last == len(times) - 1 or left < _CUT_SHORT * negligible[last]:
                return blocks, events
        raise too_extreme(self.bank)

    def _solve(
        self, mesh: Mesh, blocks: Blocks, thresholds: Thresholds, stops: Floats, *, economic: bool
    ) -> tuple[Events, int]:
        bank, shares, policy = self.bank, self._shares(), CallPolicy(np.empty((0, 0)), np.empty(0), np.empty((0, 0)))
        if economic:
            policy = policy._replace(equities=np.zeros((len(blocks.counts), len(mesh.start))))
            # The noise is the same whatever is called, so a pass without calls finds it for the backward pass.
            uncalled = thresholds._replace(coupon=NO_TEST, may_call=np.zeros_like(thresholds.may_call))
            events, last = solve_forward(mesh, bank, blocks, uncalled, shares._replace(number=0.0), policy, stops)
            policy, payments = policy._replace(noises=events.noises[: last + 1]), self._payments(blocks)
            policy = policy._replace(costs=extension_costs(mesh, bank, blocks, thresholds, shares, payments, policy))
        return solve_forward(mesh, bank, blocks, thresholds, shares, policy, stops)

    def _thresholds(self) -> Thresholds:
        bond, levels = self.bond, self.bond.levels
        trigger = levels.trigger or NO_TEST
        may_call = bond.schedule.is_call & (levels.call < math.inf and not bond.triggered)
        may_write_up = bond.schedule.is_call & bond.payoff.temporary
        may_call[-1], may_write_up[-1] = False, bond.payoff.temporary
        coupon, call = max(trigger, levels.coupon), max(trigger, levels.call) if may_call.any() else trigger
        if trigger or call:
            needed(self.correlation, "correlation (Ritzema takes 0.9; 1 is no noise)", "the at1p model")
        live_trigger = NO_TEST if bond.triggered else trigger
        return Thresholds(live_trigger, coupon, call, levels.write_up, may_call, may_write_up, bond.triggered)

    def _shares(self) -> Shares:
        payoff, market, curve = self.bond.payoff, self.market, self.market.curve
        if payoff.conversion is None:
            return Shares(0.0, 0.0, math.inf, 0.0, curve.points)
        by = "conversion under the at1p model"
        assets = needed(market.market_cap, "market_cap", by) + needed(market.liabilities, "liabilities", by)
        count = needed(share_count(market), "shares_outstanding (or share_price)", by)
        return Shares(
            number=payoff.shares,
            least=payoff.conversion.value_floor,
            cap=payoff.conversion.cap,
            log_scale=math.log(assets) + math.log(market.fx_rate) - math.log(count) - self.distance,
            curve=curve.points,
        )

    def _negligible(self) -> Floats:
        """For each date, a surviving mass that is too small to move the price, or a probability."""
        bond = self.bond.schedule
        viable = np.exp(np.maximum(-self.bond.surprise_rate * bond.times, -200.0))
        discounts = np.exp(self.log_discounts(bond.times)) * viable
        coupons = np.cumsum(np.abs(bond.coupons * discounts)[::-1])[::-1]
        most = coupons + FACE * np.maximum.accumulate(discounts[::-1])[::-1]
        return np.asarray(_NEGLIGIBLE / np.maximum(most, FACE * viable))

    def _payments(self, blocks: Blocks) -> Payments:
        return Payments(
            coupons=np.ascontiguousarray(self.bond.schedule.coupons),
            redemptions=np.ascontiguousarray(self.bond.schedule.redemptions),
            at_trigger=self.paid_at_default,
            written_down=self.bond.payoff.written_down,
            at_non_viability=FACE * self.bond.surprise_recovery,
            surprise_rate=self.bond.surprise_rate,
            log_decays=self.log_discounts(blocks.bounds) - self.bond.surprise_rate * blocks.bounds,
        )
