"""Hazard rates from CDS quotes: undated by Ritzema's eq. 3.2.4, dated by the ISDA standard model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any, Self

import numpy as np

from xl_coco.contracts.dates import DAYS_A_YEAR
from xl_coco.errors import InputError
from xl_coco.inputs import COUPON, MAX_YEARS, PROPORTION, SPREAD, YEARS, ByTenor, When, tenor_name
from xl_coco.market import cds_kernels
from xl_coco.market.cds_dates import standard_maturity
from xl_coco.market.cds_kernels import UNDATED
from xl_coco.market.snapshot import Market
from xl_coco.numerics.discounting import Curve, ZeroCurve
from xl_coco.numerics.kernel import Floats
from xl_coco.python_values import as_date, as_number, as_objects, as_when, curve_points

MAX_QUOTES = 200
HORIZON = YEARS.within(0.0, MAX_YEARS)

Horizons = When | str | Sequence[When | str] | Floats


@dataclass(frozen=True, slots=True, eq=False)
class CreditCurve:
    """The survival curve that CDS quotes imply. The hazard rate is flat between maturities and beyond the last.

    Each method takes years, tenors or dates, one or many, and answers in the same shape.
    """

    recovery: float
    valuation_date: date | None
    _rates: Curve
    _hazards: Curve

    @classmethod
    def bootstrap(
        cls,
        spreads: ByTenor | Mapping[Any, float],
        recovery: float,
        rate: float | ByTenor,
        valuation_date: date | None = None,
    ) -> Self:
        """From par spreads by tenor, as years or text; with a valuation date, by maturity date too."""
        loss, rates = _loss(recovery), Market(rate=rate).curve.points
        if valuation_date is not None:
            valuation_date = as_date("valuation_date", valuation_date)
        name = "The cds curve's tenor"
        points = [
            (as_when(name, when), spread if type(spread) is float else as_number(f"cds {when}", spread))
            for when, spread in curve_points("spreads", spreads)
        ]
        quotes = sorted(
            ((_maturity(name, when, valuation_date), when, spread) for when, spread in points),
            key=lambda quote: quote[0],
        )
        _check_quotes(quotes)
        maturities = np.array([maturity for maturity, _, _ in quotes])
        total_loss = np.array([spread / loss for _, _, spread in quotes])
        hazards, failed, nearest = cds_kernels.bootstrap(_today(valuation_date), maturities, total_loss, rates)
        if failed >= 0:
            raise _no_hazard_rate(*quotes[failed][1:], nearest * loss, recovery)
        return cls(recovery, valuation_date, rates, hazards)

    @property
    def knots(self) -> Floats:
        """The years at which each flat hazard rate ends, one for each quote."""
        return self._hazards[0][1:].copy()

    def survival(self, horizon: Horizons) -> Any:
        """The chance of no default by then. Years are ACT/365F."""
        return ZeroCurve(*self._hazards).discount(self._times(horizon))

    def hazard(self, horizon: Horizons) -> Any:
        """The yearly hazard rate in force up to then."""
        knots, logs = self._hazards
        return (np.diff(-logs) / np.diff(knots) + 0.0)[np.searchsorted(knots[1:-1], self._times(horizon))]

    def spread(self, maturity: Horizons) -> Any:
        """The par spread. With a valuation date, years are a standard contract's tenor."""
        protection, annuity = self._legs(maturity)
        return (1 - self.recovery) * protection / annuity

    def annuity(self, maturity: Horizons) -> Any:
        """The value of a premium of 1 a year, net of any accrued: the risky annuity."""
        return self._legs(maturity)[1]

    def _legs(self, maturity: Horizons) -> tuple[Any, Any]:
        whens = as_objects(maturity)
        maturities = np.array([_maturity("horizon", when, self.valuation_date) for when in whens.flat], np.float64)
        protection, annuity = cds_kernels.legs(_today(self.valuation_date), maturities, self._rates, self._hazards)
        return protection.reshape(whens.shape)[()], annuity.reshape(whens.shape)[()]

    def _times(self, horizon: Horizons) -> Floats:
        if isinstance(horizon, float) or (isinstance(horizon, np.ndarray) and horizon.dtype.kind in "fi"):
            return HORIZON.check_all("horizon", horizon)
        whens = as_objects(horizon)
        times = [years_to("horizon", when, self.valuation_date) for when in whens.flat]
        return np.array(times, np.float64).reshape(whens.shape)


def cds_upfront(
    spread: float, coupon: float, maturity: When, recovery: float, rate: float | ByTenor, valuation_date: date
) -> float:
    """What the buyer of protection pays at cash settlement, before accrued, as a fraction of notional."""
    SPREAD.check("spread", spread)
    COUPON.check("coupon", coupon)
    day = _maturity("maturity", maturity, valuation_date)
    loss, rates = _loss(recovery), Market(rate=rate).curve.points
    paid = cds_kernels.upfront(_today(valuation_date), day, float(spread), float(coupon), loss, rates)
    if np.isnan(paid):
        raise InputError(
            f"spread is {_in_bp(spread)}, which no hazard rate gives with recovery of "
            f"{PROPORTION.show(recovery)}. Check its unit, or lower recovery."
        )
    return paid


def years_to(name: str, when: When, valuation_date: date | None) -> float:
    """The years from the valuation date to `when`, which must not be in the past."""
    when = as_when(name, when)
    if not isinstance(when, date):
        return HORIZON.check(name, float(when))
    if valuation_date is None:
        raise InputError(f"{name} is the date {when}, which needs valuation_date. Give that, or give years.")
    years = (when.toordinal() - valuation_date.toordinal()) / DAYS_A_YEAR
    if not HORIZON.admits(years):
        raise InputError(
            f"{name} is {when}, but must be 0 to {MAX_YEARS:g} years after valuation_date, {valuation_date}."
        )
    return years


def _maturity(name: str, when: When, valuation_date: date | None) -> float:
    """The maturity as the kernels take it: a day number, or years if there is no valuation date."""
    when = as_when(name, when)
    if isinstance(when, date):
        if not years_to(name, when, valuation_date):
            raise InputError(f"{name} is {when}, which is valuation_date. Give a later date.")
        return float(when.toordinal())
    tenor = YEARS.check(name, float(when))
    if valuation_date is None:
        return tenor
    day = standard_maturity(valuation_date.toordinal(), tenor)
    if day <= valuation_date.toordinal():
        raise InputError(
            f"{name} is {tenor_name(tenor)}, but that standard contract matured on {date.fromordinal(day)}. "
            "Give a longer tenor, or a date."
        )
    return float(day)


def _today(valuation_date: date | None) -> int:
    return UNDATED if valuation_date is None else valuation_date.toordinal()


def _loss(recovery: float) -> float:
    if PROPORTION.check("recovery", recovery) == 1:
        raise InputError("recovery is 100%, so a default loses nothing and spreads imply no hazard rate. Lower it.")
    return 1.0 - recovery


def _check_quotes(quotes: Sequence[tuple[float, When, float]]) -> None:
    if not 0 < len(quotes) <= MAX_QUOTES:
        raise InputError(f"The cds curve has {len(quotes):,} quotes, but must have from 1 to {MAX_QUOTES}.")
    for _, when, spread in quotes:
        if not SPREAD.admits(spread):
            SPREAD.check(f"cds {tenor_name(when)}", spread)
    for (maturity, when, _), (next_maturity, next_when, _) in pairwise(quotes):
        if maturity == next_maturity:
            raise InputError(
                f"cds {tenor_name(when)} and cds {tenor_name(next_when)} mature on the same day. Keep one."
            )


def _no_hazard_rate(when: When, spread: float, nearest: float, recovery: float) -> InputError:
    quote = f"cds {tenor_name(when)} is {_in_bp(spread)}"
    if nearest > spread:
        return InputError(
            f"{quote}, which needs a negative hazard rate: after the shorter quotes it must be at least "
            f"{_in_bp(nearest)}. Check the quotes, or leave one out."
        )
    return InputError(
        f"{quote}, which no hazard rate gives: with recovery of {PROPORTION.show(recovery)} and any shorter "
        f"quotes, even certain default gives only {_in_bp(nearest)}. Check the quotes, or lower recovery."
    )


def _in_bp(spread: float) -> str:
    return f"{1e4 * spread:.6g}bp"
