"""The bounded fits of Bianchi and Tassinari's 6.1 and 6.2, each reduced to searches along a line.

Their surface is flat in the default factor wherever the barrier is far below the debt, so a gradient method
stops where it started. But the senior spread fixes the volatility for each factor, and the ratio of the two
spreads then falls as the factor rises, so it has one root. If that is outside the bounds, the best fit is on an edge.
"""

import math

import numpy as np

from xl_coco.bank.claim_kernels import BalanceSheet, balance_sheet, coco_value, debt_values
from xl_coco.numerics.first_passage import hit_probability
from xl_coco.numerics.kernel import Floats, kernel
from xl_coco.numerics.roots import chandrupatla, nearest_to_zero
from xl_coco.numerics.subroutine import subroutine

ASSET_VOLS, EQUITY_VOLS, CORRELATIONS = (0.01, 0.25), (0.05, 0.25), (0.0, 0.8)

_Pair = tuple[float, float]


@subroutine
def _spreads(sheet: BalanceSheet, vol: float, factor: float) -> _Pair:
    senior, subordinated = debt_values(sheet, vol, factor)
    return (
        -math.log(max(senior / sheet.senior, 1e-300)) / sheet.years - sheet.rate,
        -math.log(max(subordinated / sheet.subordinated, 1e-300)) / sheet.years - sheet.rate,
    )


@subroutine
def _linearised(spread: float) -> float:
    """It rises with the spread, and nearly in proportion to the volatility that gives that spread."""
    return 1 / math.sqrt(math.log1p(0.2 / max(spread, 1e-14)))


@subroutine
def _senior_gap(vol: float, sheet: BalanceSheet, factor: float, linearised_quote: float) -> float:
    return _linearised(_spreads(sheet, vol, factor)[0]) - linearised_quote


@subroutine
def _vol_for_senior_quote(sheet: BalanceSheet, factor: float, quote: float) -> float:
    arguments, (low, high) = (sheet, factor, _linearised(quote)), ASSET_VOLS
    at_low, at_high = _senior_gap(low, *arguments), _senior_gap(high, *arguments)
    if at_low >= 0 or at_high <= 0:
        return low if at_low >= 0 else high
    return chandrupatla(_senior_gap, arguments, low, at_low, high, at_high)


@subroutine
def _spread_ratio_gap(factor: float, sheet: BalanceSheet, quotes: _Pair) -> float:
    senior, subordinated = _spreads(sheet, _vol_for_senior_quote(sheet, factor, quotes[0]), factor)
    return max(senior, 1e-14) / max(subordinated, 1e-14) - quotes[0] / quotes[1]


@subroutine
def _debt_error(x: float, x_is_vol: bool, other: float, sheet: BalanceSheet, quotes: _Pair) -> float:
    """Eq. 6.1. One of `x` and `other` is the asset volatility, and one the default factor."""
    senior, subordinated = _spreads(sheet, x, other) if x_is_vol else _spreads(sheet, other, x)
    return math.hypot(senior - quotes[0], subordinated - quotes[1])


@subroutine
def _fit_debt(sheet: BalanceSheet, quotes: _Pair, low: float, high: float) -> _Pair:
    factor, at_low, at_high = low, _spread_ratio_gap(low, sheet, quotes), _spread_ratio_gap(high, sheet, quotes)
    if (at_low < 0) != (at_high < 0):
        factor = chandrupatla(_spread_ratio_gap, (sheet, quotes), low, at_low, high, at_high)
    vol = _vol_for_senior_quote(sheet, factor, quotes[0])
    least = _debt_error(vol, True, factor, sheet, quotes)
    for by_vol, bound in ((True, low), (True, high), (False, ASSET_VOLS[0]), (False, ASSET_VOLS[1])):
        if least < 1e-10:
            break
        # At low volatilities both spreads are nil and the error is flat, so a tie there goes to the higher point.
        start, end, tie = (*ASSET_VOLS, 1e-13) if by_vol else (low, high, 0.0)
        x, error = nearest_to_zero(_debt_error, (by_vol, bound, sheet, quotes), start, end, tie)
        if error < least * (1 - 1e-9):
            least, (vol, factor) = error, ((x, bound) if by_vol else (bound, x))
    return vol, factor


@subroutine
def _coco_gap(buffer: float, sheet: BalanceSheet, vol: float, factor: float, price: float) -> float:
    return coco_value(sheet, vol, factor, buffer) / price - 1


@kernel
def fit_spreads(sheets: Floats, quotes: Floats, bounds: Floats) -> Floats:
    """Asset volatility, default factor and trigger buffer. `bounds` has the lower and upper of the last two."""
    result = np.full((len(sheets), 3), math.nan)
    for i in range(len(sheets)):
        sheet = balance_sheet(sheets, i)
        vol, factor = _fit_debt(sheet, (quotes[i, 0], quotes[i, 1]), bounds[i, 0], bounds[i, 1])
        result[i, 0], result[i, 1] = vol, factor
        if not math.isnan(quotes[i, 2]):
            price = sheet.coco * math.exp(-min((sheet.rate + quotes[i, 2]) * sheet.years, 600.0))
            result[i, 2] = nearest_to_zero(_coco_gap, (sheet, vol, factor, price), bounds[i, 2], bounds[i, 3], 0.0)[0]
    return result


@subroutine
def _along_path(step: float, start: float) -> _Pair:
    """Equity volatility and correlation. From 1 to 2 the correlation falls; outside that, the volatility moves."""
    if step < 1:
        return EQUITY_VOLS[0] + step * (start - EQUITY_VOLS[0]), CORRELATIONS[1]
    if step > 2:
        return EQUITY_VOLS[1] - (3 - step) * (EQUITY_VOLS[1] - start), CORRELATIONS[0]
    return start, CORRELATIONS[1] * (2 - step)


@subroutine
def _trigger_gap(step: float, asset_vol: float, start: float, distance: float, years: float, target: float) -> float:
    equity_vol, correlation = _along_path(step, start)
    vol = math.sqrt(asset_vol**2 + equity_vol**2 - 2 * correlation * asset_vol * equity_vol)
    return hit_probability(distance, (asset_vol**2 - equity_vol**2) / 2, vol, years) - target


@kernel
def fit_ratio(asset_vol: Floats, equity_vol: Floats, distance: Floats, years: Floats, probability: Floats) -> Floats:
    """The equity volatility nearest the structural one, and the correlation, that meet eq. 4.1."""
    result = np.full((len(probability), 2), math.nan)
    for i in range(len(probability)):
        if distance[i] > 0 and not math.isnan(probability[i]):
            start = max(equity_vol[i], EQUITY_VOLS[0]) if equity_vol[i] < EQUITY_VOLS[1] else EQUITY_VOLS[1]
            bank = asset_vol[i], start, distance[i], years[i], probability[i]
            first = 0.0 if _trigger_gap(1.0, *bank) > 0 else 2.0 if _trigger_gap(2.0, *bank) < 0 else 1.0
            step = nearest_to_zero(_trigger_gap, bank, first, first + 1, 0.0)[0]
            result[i, 0], result[i, 1] = _along_path(step, start)
    return result
