"""A bond's payments in a given market."""

from collections.abc import Collection

from xl_coco.contracts.indices import ParCurve, reset_index_named
from xl_coco.contracts.schedule import CALL_SPACING, NO_GRID, Schedule, Setting, Until, resolve
from xl_coco.contracts.terms import Maturity, Terms
from xl_coco.errors import InputError
from xl_coco.inputs import MAX_YEARS, When
from xl_coco.market.snapshot import Market
from xl_coco.numerics.discounting import ZeroCurve


def resets_to_government(terms: Terms) -> bool:
    return terms.reset_index is not None and reset_index_named(terms.reset_index).curve is ParCurve.GOVERNMENT


def government_curve_for(terms: Terms, market: Market) -> ZeroCurve | None:
    """With no `curve_currency`, yields are taken to be quoted as the bond's own government index is."""
    if market.government is None:
        return None
    currency = reset_index_named(terms.reset_index or "").currency if resets_to_government(terms) else None
    return market.par_curve(ParCurve.GOVERNMENT, market.curve_currency or currency)


def setting_for(terms: Terms, market: Market) -> Setting:
    """A reset to a government curve that was not given follows swaps instead."""
    government = government_curve_for(terms, market) if resets_to_government(terms) else None
    rate, curve = (market.swap_rate, market.curve) if government is None else (None, government)
    return Setting(market.valuation_date, market.settlement_date, rate, curve, market.curve_currency)


def shares_one_setting(terms: Terms, market: Market, varying: Collection[str]) -> bool:
    """Whether bonds that differ in these inputs can be laid out together, as records, on their discount curves.

    They cannot if each needs a bootstrap or a check of its own, or if they reset to another curve.
    """
    if "settlement_date" in varying or ("valuation_date" in varying and market.settlement_date):
        return False
    if market.government is not None and resets_to_government(terms):
        return False
    return market.rate is not None if market.swap is None else not ("rate" in varying or "valuation_date" in varying)


def schedule_until(end: Until | When, terms: Terms, market: Market, call_spacing: float = CALL_SPACING) -> Schedule:
    """The bond's payments, with resets at this market's rates. Years count from the valuation date."""
    return resolve(terms, setting_for(terms, market), end, call_spacing)


def schedule_to_horizon(
    horizon: When | None, terms: Terms, market: Market, call_spacing: float, *, surely_called: bool
) -> Schedule:
    """To maturity, or to a perpetual's horizon, which if blank is the limit on years. A certain call ends it."""
    end = (horizon or MAX_YEARS) if terms.maturity is Maturity.PERPETUAL else Until.MATURITY
    bond = schedule_until(end, terms, market, call_spacing)
    return bond.up_to(bond.next_call) if surely_called and bond.next_call is not None else bond


def schedule_if_valid(end: Until | When, terms: Terms, market: Market) -> Schedule | None:
    """The same, with no grid of call days, or None if the inputs are refused."""
    try:
        return schedule_until(end, terms, market, NO_GRID)
    except InputError:
        return None
