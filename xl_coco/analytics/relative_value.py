"""Which bonds are cheap: each is priced from a fit to the other bonds of its issuer.

With one fitted input, all of an issuer's fits share one table of prices, so the work grows with the number of bonds
and not with its square. Tested against separate fits that reprice every bond.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xl_coco.analytics.comparables import Comparables, first_listings
from xl_coco.analytics.fitting.axes import Axis, labels_to_fit, values_at
from xl_coco.analytics.fitting.implied import implied, spread_to_price
from xl_coco.analytics.fitting.instruments import Instruments, QuotedBond, issuer_key, name_of
from xl_coco.analytics.fitting.notes import QUOTE_NOISE
from xl_coco.analytics.fitting.price_fit import first_point, priced_at_start, prices_for_a_fit
from xl_coco.analytics.fitting.price_table import PriceTable
from xl_coco.analytics.fitting.search import Loss, Search
from xl_coco.analytics.repricing import Repricer
from xl_coco.analytics.warnings import FAR_BELOW_PAR
from xl_coco.contracts.terms import FACE
from xl_coco.errors import InputError
from xl_coco.numerics.kernel import Flags, Floats, across_cores
from xl_coco.pricing.batches import each_alone
from xl_coco.pricing.calibration.spreads import BASIS_POINT
from xl_coco.pricing.case import Case

_PRICES_A_BOND = 18
_WEAK_COMPARABLES, _NO_COMPARABLES = 5.0, 1e4
"""The points by which errors of one point in the other bonds would move a fair price, to be noted or withheld."""
_FAR_APART = 5.0
"""Points between a price and its fair price that call for an explanation."""
_SHORT_DURATION = 0.25
"""Years. Below this, ten cents of price are more than 40bp of spread."""


@dataclass(frozen=True, slots=True, kw_only=True)
class RelativeValue:
    """A bond's price beside the fair price that its issuer's other bonds imply.

    Prices are clean and per 100. A figure that cannot be had is None, and the notes say why.
    """

    price: float | None
    fair_price: float | None = None
    """From a fit to the other bonds of its issuer."""
    cheap_points: float | None = None
    """The fair price less the price, so that a rich bond's is negative."""
    cheap_bp: float | None = None
    """The option-adjusted spread over that fit, in basis points."""
    fair_values: dict[str, float] = dataclasses.field(default_factory=dict)
    """The inputs of that fit, by label."""
    comparables: int = 0
    """How many bonds that fit rests on."""
    implied: float | None = None
    """The value of the first fitted input that gives the bond's own price. The figures below are taken there."""
    extension_probability: float | None = None
    expected_life: float | None = None
    spread_duration: float | None = None
    rate_duration: float | None = None
    notes: tuple[str, ...] = ()


def prices_for_relative_value(labels: int, bonds_of_issuer: int) -> int:
    """A usual count for each bond, from which the cost is estimated."""
    return _PRICES_A_BOND + (labels > 1) * bonds_of_issuer * prices_for_a_fit(labels) // 3


def issuer_groups(bonds: Sequence[Case | InputError]) -> list[list[int]]:
    """The places of each issuer's bonds. A bond with no issuer is alone, unless no bond has one."""
    cases = {place: bond for place, bond in enumerate(bonds) if isinstance(bond, Case)}
    names_issuers = any(issuer_key(case.terms.issuer) for case in cases.values())
    groups: dict[object, list[int]] = {}
    for place, case in cases.items():
        issuer = issuer_key(case.terms.issuer)
        groups.setdefault((issuer or place, case.model.name) if names_issuers else case.model.name, []).append(place)
    return list(groups.values())


def relative_value(
    bonds: Sequence[Case | InputError], labels: Sequence[str] | str | None = None, loss: Loss | str = Loss.SQUARES
) -> list[RelativeValue | InputError]:
    """For each bond, its figures; or the reason why it has none, in which case it is in no fit.

    The terms give `price` and `issuer`. `labels` and `loss` are as for `fit_prices`, but CDS quotes take no part.
    """
    loss, groups = Loss(loss), issuer_groups(bonds)
    cases = {place: named(bond, place + 1) for place, bond in enumerate(bonds) if isinstance(bond, Case)}
    found = across_cores(lambda group: issuer_relative_value([cases[place] for place in group], labels, loss), groups)
    results = {place: row for pair in zip(groups, found, strict=True) for place, row in zip(*pair, strict=True)}
    return [bond if isinstance(bond, InputError) else results[place] for place, bond in enumerate(bonds)]


def named(case: Case, number: int) -> Case:
    """With a name by which the notes can speak of it."""
    return case if case.terms.name else case.with_inputs(name=name_of(case.terms, number))


def issuer_relative_value(
    bonds: Sequence[Case], labels: Sequence[str] | str | None, loss: Loss
) -> list[RelativeValue | InputError]:
    """The same, for bonds that are known to be of one issuer and under one model."""
    chosen = labels_to_fit(type(bonds[0].model), labels)
    # A bond with no price is given par for now. It is in no fit, but has a fair price.
    stand_ins = [case.with_inputs(price=FACE) if case.terms.price is None else case for case in bonds]
    quoted = each_alone(lambda case: priced_at_start(case, chosen), stand_ins)
    sound = {place: bond for place, bond in enumerate(quoted) if isinstance(bond, QuotedBond)}
    if not sound:
        return [each for each in quoted if isinstance(each, InputError)]
    has_price = np.array([bonds[place].terms.price is not None for place in sound])
    is_comparable = first_listings(list(sound.values()), has_price)
    if len(chosen) > (most := max(int(is_comparable.sum()) - 1, 1)):
        note = f"The issuer has too few bonds to fit {', '.join(chosen[most:])}, so that is held as given."
        fewer = issuer_relative_value(bonds, chosen[:most], loss)
        return [row if isinstance(row, InputError) else _with_note(row, note) for row in fewer]
    try:
        issuer = _Issuer(list(sound.values()), has_price, is_comparable, chosen, loss)
    except InputError as fault:
        return [each if isinstance(each, InputError) else fault for each in quoted]
    fits = each_alone(issuer.fit_to_others, range(len(sound)))
    cost_ms = bonds[0].model.cost_ms(bonds[0].terms)
    rows = iter(each_alone(lambda index: issuer.figures(index, fits[index]), range(len(sound)), cost_ms))
    return [each if isinstance(each, InputError) else next(rows) for each in quoted]


def _with_note(row: RelativeValue, note: str) -> RelativeValue:
    return dataclasses.replace(row, notes=(*row.notes, note))


@dataclass(frozen=True, slots=True, eq=False)
class _FitToOthers:
    point: Floats
    error: float
    """The fitted price less the market's, for the bond that was left out."""
    comparables: int
    notes: tuple[str, ...]


class _Issuer:
    def __init__(
        self, bonds: Sequence[QuotedBond], has_price: Flags, is_comparable: Flags, labels: Sequence[str], loss: Loss
    ) -> None:
        self._bonds, self._has_price, self._is_comparable, self._loss = bonds, has_price, is_comparable, loss
        self._isins = np.array([bond.case.terms.isin or index for index, bond in enumerate(bonds)], dtype=object)
        self._is_called = np.array([bond.case.terms.called_on is not None for bond in bonds])
        self._comparables = Comparables(bonds)
        self._axes = [Axis.of(bonds[0].case, label) for label in labels]
        self._point, self._table, self._outliers = np.array([axis.start for axis in self._axes]), None, {}
        self._search = Search(Instruments(self._axes, bonds), self._axes)
        if len(bonds) > 1 and is_comparable.any():
            start = first_point([bonds[index] for index in np.flatnonzero(is_comparable).tolist()], self._axes)
            if len(labels) == 1:
                self._table = PriceTable(self._axes[0], bonds, float(start[0]))
                self._search = Search(self._table, self._axes)
            self._point = self._search.best(is_comparable, start, loss)[0]
            self._outliers = self._search.outliers(is_comparable, self._point)

    def fit_to_others(self, index: int) -> _FitToOthers:
        others = self._is_comparable & (self._isins != self._isins[index])
        if not others.any():
            raise InputError("No other bond of its issuer has a price.")
        point, kept = self._search.best(others, self._point, self._loss)
        error, slopes = float(self._search.instruments.errors(point)[index]), self._search.instruments.slopes(point)
        leverage = _leverage(slopes[index], slopes[kept])
        if self._is_called[kept].all() and not self._is_called[index]:
            raise InputError("The issuer's other bonds have been called, so they say nothing of its credit.")
        if np.isnan(error) or not leverage < _NO_COMPARABLES:
            raise InputError(
                f"The issuer's other bonds do not settle {' and '.join(axis.label for axis in self._axes)}."
            )
        notes = *self._stale_quotes(index, kept, error), *self._comparables.doubts(index, kept, slopes)
        return _FitToOthers(point, error, int(kept.sum()), (*notes, *self._weaknesses(point, leverage)))

    def _stale_quotes(self, index: int, kept: Flags, error: float) -> Iterator[str]:
        priced_for_call = self._comparables.priced_for_call
        if self._has_price[index] and priced_for_call[index] and error < -_FAR_APART:
            yield "It is priced for a call that the model doubts. If the call has been announced, give called_on."
        elif index in self._outliers:
            yield "Its price is far from a fit on which the issuer's other bonds agree: check that it is not stale."
        elif self._has_price[index] and kept.sum() == 1 and abs(error) > _FAR_APART:
            yield f"Its price is far from its one comparable, {self._comparables.names(kept)}: either may be stale."
        if stale := [each for each in self._outliers if kept[each] and not priced_for_call[each]]:
            advice = "" if self._loss is Loss.ROBUST else " The robust loss guards against that."
            yield f"The fair price rests on {self._comparables.names(stale)}, which may be stale.{advice}"

    def _weaknesses(self, point: Floats, leverage: float) -> Iterator[str]:
        if leverage > _WEAK_COMPARABLES:
            yield (
                f"The other bonds say little of this one: errors of {QUOTE_NOISE:g} points in them would move its fair "
                f"price by {QUOTE_NOISE * leverage:.1f}."
            )
        for bound in filter(None, map(Axis.bound_reached, self._axes, point)):
            yield f"The fit to the other bonds has {bound}."

    def figures(self, index: int, fit: _FitToOthers | InputError) -> RelativeValue:
        bond = self._bonds[index]
        own, spread_slope = self._at_own_price(index) if self._has_price[index] else (_NO_PRICE, None)
        if isinstance(fit, InputError):
            return dataclasses.replace(own, notes=(f"There is no fair price. {fit}", *own.notes))
        values, fair_price = values_at(self._axes, fit.point.tolist()), bond.price + fit.error
        row = dataclasses.replace(
            own, fair_price=fair_price, fair_values=values, comparables=fit.comparables, notes=(*fit.notes, *own.notes)
        )
        if not self._has_price[index]:
            return row
        at_fair_price = Repricer(bond.case.with_inputs(**values), bond.schedule, fair_price)
        spread = spread_to_price(at_fair_price, bond.price, spread_slope)
        row = dataclasses.replace(row, cheap_points=fit.error, cheap_bp=spread and spread / BASIS_POINT)
        is_short = row.spread_duration is not None and row.spread_duration < _SHORT_DURATION
        return _with_note(row, "It has so little duration that a few cents make cheap_bp large.") if is_short else row

    def _at_own_price(self, index: int) -> tuple[RelativeValue, float | None]:
        """The figures that need no other bond, and the fall in price for a unit of spread."""
        bond = self._bonds[index].with_values(values_at(self._axes, self._point.tolist()))
        estimate = self._table.zero_of(index, float(self._point[0])) if self._table else (float(self._point[0]),)
        try:
            fitted = implied(bond, self._axes[0], *estimate)
            repricer = Repricer(fitted.case, bond.schedule, bond.price - fitted.gap)
            extension, life = fitted.case.model.extension_and_life(bond.schedule, fitted.case.market)
            spread_slope, dv01 = repricer.spread_risk()[0], repricer.dv01()
        except InputError as fault:
            return RelativeValue(price=bond.price, notes=(str(fault),)), None
        notes = [fitted.note] if fitted.note else []
        may_extend = bond.schedule.next_call is not None and bond.case.terms.called_on is None
        if may_extend and not extension and bond.price < FAR_BELOW_PAR:
            notes.append("The model takes its call as certain, although it is far below par. Use economic calls.")
        figures = RelativeValue(
            price=bond.price,
            implied=fitted.value,
            extension_probability=None if bond.schedule.next_call is None else extension,
            expected_life=life,
            spread_duration=repricer.duration(spread_slope),
            rate_duration=repricer.duration(dv01 / BASIS_POINT),
            notes=tuple(notes),
        )
        return figures, -spread_slope


_NO_PRICE = RelativeValue(price=None, notes=("It has no price, so it is in no fit.",))


def _leverage(own_slopes: Floats, others_slopes: Floats) -> float:
    """The standard error of a bond's fitted price, if each of the others' prices has an error of one point."""
    if len(own_slopes) == 1:
        return float(abs(own_slopes[0]) / np.linalg.norm(others_slopes)) if own_slopes[0] else 0.0
    _, sizes, directions = np.linalg.svd(
        np.vstack([others_slopes, np.zeros((len(own_slopes), len(own_slopes)))]), False
    )
    return float(np.linalg.norm(directions @ own_slopes / np.maximum(sizes, np.finfo(float).eps)))
