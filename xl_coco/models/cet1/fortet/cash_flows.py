"""From the timing of triggers and calls to what the bond pays, date by date."""

import math
from enum import IntEnum
from functools import cached_property

import numpy as np

from xl_coco.contracts.resolved import ResolvedBond
from xl_coco.contracts.terms import FACE
from xl_coco.inputs import needed
from xl_coco.market.snapshot import Market
from xl_coco.models.cet1.fortet.problem import FirstPassage
from xl_coco.models.cet1.fortet.shares import Lognormal
from xl_coco.numerics.kernel import Complexes, Floats


class Row(IntEnum):
    """The rows of the table of cash flows, which has a column for each date. All are linear in the masses."""

    PAID = 0
    REPAID = 1
    ACCOUNTING = 2
    REGULATORY = 3
    COUPONS = 4
    PRINCIPAL = 5
    CONVERSION = 6
    RECOVERED = 7
    """What triggers pay, undiscounted."""
    LIFE = 8


class CashFlows:
    """The bond's cash flows on one time grid. The non-viability hazard and discounting are applied here."""

    def __init__(self, bond: ResolvedBond, market: Market, passage: FirstPassage) -> None:
        self.bond, self.market, self.passage = bond, market, passage
        self.caps = {cap: count for cap, count in bond.payoff.as_capped_shares()[1].items() if cap < math.inf}
        """The counts of min(share price, cap) in the payoff, by finite cap."""
        self._middles = (passage.starts + passage.ends) / 2
        self._discounts = market.curve.discount(self._middles, bond.basis)
        self._viable = np.exp(-bond.surprise_rate * self._middles)
        """The probability that the point of non-viability has not come by the middle of each cell."""
        self._dates = np.searchsorted(bond.schedule.times, self._middles - 1e-12)
        """The date on or after each cell."""

    def table(self) -> Floats:
        """Cash flows without the Fourier correction to the shares' value, which `correction` gives."""
        bond, dates, passage = self.bond, self.bond.schedule, self.passage
        accounting, regulatory = passage.accounting[:, 0].real, passage.regulatory[:, 0].real
        hit, at_risk = accounting + regulatory, bond.payoff.written_down
        triggered, rate = np.cumsum(hit) - hit / 2, bond.surprise_rate
        widths = passage.ends - passage.starts
        spans = np.exp(-rate * passage.starts) * (-np.expm1(-rate * widths) / rate if rate else widths)
        life = spans * (1 - triggered - self._before(passage.called))
        recovered = self._viable * self._paid(hit) + rate * life * FACE * bond.surprise_recovery
        conversion = recovered
        if at_risk:
            defaulted = np.cumsum(passage.defaulted) - passage.defaulted / 2
            written_down = spans * (triggered - defaulted - self._before(passage.written_up))
            conversion = recovered + rate * written_down * at_risk * bond.surprise_recovery
        viable = np.exp(-rate * dates.times)
        worth = viable * self.market.curve.discount(dates.times, bond.basis)
        return np.array(
            [
                viable * passage.paid,
                viable * passage.called,
                self._by_date(self._viable * accounting),
                self._by_date(self._viable * regulatory + rate * life),
                worth * dates.coupons * passage.paid,
                worth * (dates.redemptions * passage.called + at_risk * passage.written_up),
                self._by_date(self._discounts * conversion),
                self._by_date(recovered),
                self._by_date(life),
            ]
        )

    def frequency_step(self) -> float:
        return self._share.frequency_step(list(self.caps), self._viable)

    def correction(self, powers: Complexes, passage: FirstPassage) -> Floats:
        """The integrand of what `table` misses, from the same grid at other powers. Axes: power, row, date."""
        cells = len(self._middles)
        moments = (passage.accounting + passage.regulatory)[:cells]
        moments = np.pad(moments, ((0, cells - len(moments)), (0, 0)))
        missed = sum(count * self._share.correction(cap, powers, moments) for cap, count in self.caps.items())
        table = np.zeros((len(powers), len(Row), len(self.bond.schedule.times)))
        for power, recovered in enumerate(self._viable * np.transpose(missed)):
            table[power, Row.RECOVERED] = self._by_date(recovered)
            table[power, Row.CONVERSION] = self._by_date(recovered * self._discounts)
        return table

    def _paid(self, hit: Floats) -> Floats:
        constant, counts = self.bond.payoff.as_capped_shares()
        shares = (count * self._share.capped(cap) for cap, count in counts.items())
        return hit * constant + sum(shares)

    @cached_property
    def _share(self) -> Lognormal:
        market, times = self.market, self._middles
        price = needed(market.share_price, "share_price", "conversion") * market.fx_rate
        forward = price * np.exp(-market.curve.log_discount(times) - market.dividend_yield * times)
        variance = (market.share_vol or 0.0) ** 2 * times
        return Lognormal.matching(self.passage.accounting + self.passage.regulatory, forward, variance + 1e-14)

    def _by_date(self, by_cell: Floats) -> Floats:
        return np.asarray(np.bincount(self._dates, by_cell, len(self.bond.schedule.times)), np.float64)

    def _before(self, by_date: Floats) -> Floats:
        return (np.cumsum(by_date) - by_date)[self._dates]
