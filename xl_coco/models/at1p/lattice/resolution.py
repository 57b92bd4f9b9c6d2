"""How fine the `at1p` mesh and its blocks of observations must be for a bank and a bond.

The factors that are not derived are empirical. The convergence study in `benchmarks/at1p.py` checks them.
"""

import math

import numpy as np

from xl_coco.contracts.dates import OBSERVATIONS_A_YEAR
from xl_coco.errors import InputError
from xl_coco.models.at1p.formulas import EQUITY_YEARS, Bank, equity_share, survivals, variance_ahead, variance_to
from xl_coco.models.at1p.lattice.mesh import STEP_VARIANCE, Mesh, build_mesh, count_nodes
from xl_coco.models.at1p.lattice.observations import Blocks, lay_out_blocks
from xl_coco.numerics.kernel import Floats
from xl_coco.pricing.work_limits import MAX_STEP_MS

_DAY_VARIANCE = 1.4
"""What a typical day adds, in squared spacings. It is a tenth below STEP_VARIANCE, so that one step spans a day."""
_BLOCK_GROWTH = 0.2
"""The most that one block of observations adds to the time, or to the variance, that has passed."""
_REACH, _SPARE_NODES = 6.5, 10
"""The mesh spans this many standard deviations around the start, which leaves out 4e-11, and some nodes more."""
_DISTRESS_YEARS, _SOUND, _DISTRESSED = 5.0, 0.25, 0.5
"""Errors grow with the chance of a trigger within these years. Between these chances, mesh and blocks are refined."""
_DISTRESSED_MESH, _DISTRESSED_BLOCKS = 1.5, 4.0
"""How many times finer each is for a distressed bank."""
_LEAST_HEADROOM = 0.1
"""Of the distance to default. Noise, and a low correlation, blur a trigger that the proxy has reached."""
_LEAST_HAZARD = 1e-6
"""Added to the trigger's yearly rate, so that the typical volatility is defined when no trigger can come."""
_QUIET_VOL_MULTIPLE, _MOST_STEPS_A_DAY = 1.3, 2.5**2
"""The mesh suits at most this multiple of the lowest volatility, unless a typical day then takes more steps."""
_VOL_PER_HEADROOM = 2.0
"""At this volatility the trigger is sqrt(252) / 2, or eight, daily standard deviations away."""
_SPACING_PER_DEVIATION, _FINEST_FOR_DATE = 1.1, 3.0
"""The spacing is at most this many standard deviations to the first date, but is cut by no more than this factor."""
_NODES_TO_TRIGGER = 6.0
"""The start is spread over four nodes on each side, and these must stay clear of the trigger."""
_NODES_TO_ZERO_RATIO = _FINEST_FOR_PROXY = 4.0
"""Nodes from default to where the proxy ratio is zero, and the factor by which the spacing may be cut for that."""
_CELL_PECLET, _LEAST_DRIFT = 0.05, 0.5
"""The most that drift times spacing may be. With the least drift that is counted, no spacing is above 0.1."""
_MOST_NODES = 5_000
_NODE_STEPS_A_MS = 1e5
"""200 years of a real bank take a twentieth of the limit on work."""


def resolution(bank: Bank, distance: float, level: float, times: Floats, refinement: float) -> tuple[Mesh, Blocks, int]:
    """The mesh, the blocks, and how many of the bond's dates the limit on work allows.

    `level` is the CET1 ratio that matters most to the bond, or zero if none does.
    """
    end, headroom = float(times[-1]), _distance_to_level(bank, distance, level)
    chance = 1 - survivals(headroom, bank.shape, np.array([_DISTRESS_YEARS]), bank.tenors, bank.vols)[0]
    distress = min(max(float(chance - _SOUND) / (_DISTRESSED - _SOUND), 0.0), 1.0)
    spacing = _typical_vol(bank, headroom, end) / math.sqrt(OBSERVATIONS_A_YEAR * _DAY_VARIANCE)
    spacing /= 1 + (_DISTRESSED_MESH - 1) * distress
    mesh = _mesh(bank, distance, end, _limited(spacing, bank, level, headroom, float(times[0])) / refinement)
    # The noise follows the surviving states, and they follow it: its scale lags by part of a block.
    growth = _BLOCK_GROWTH / (1 + (_DISTRESSED_BLOCKS - 1) * distress * (bank.correlation < 1)) / refinement

    def affordable(time: float) -> bool:
        repeats = variance_to(time, bank.tenors, bank.vols) / (STEP_VARIANCE * mesh.spacing**2)
        node_steps = (time * OBSERVATIONS_A_YEAR + repeats) * len(mesh.heights)
        return node_steps <= MAX_STEP_MS * _NODE_STEPS_A_MS * refinement**3

    reach = len(times) if affordable(end) else sum(map(affordable, times.tolist()))
    return mesh, lay_out_blocks(times, bank, growth), reach


def too_extreme(bank: Bank) -> InputError:
    return InputError(
        f"asset_vol (from {bank.vols.min():.3%} to {bank.vols.max():.3%}) and barrier_shape ({bank.shape:g}) are too "
        "extreme for the at1p model to follow this bond. A bank's asset_vol is a few percent. Check them, or give "
        "a nearer horizon."
    )


def _distance_to_level(bank: Bank, distance: float, level: float) -> float:
    """Roughly how far assets can fall before the proxy ratio is at this level."""
    equity = equity_share(distance, bank.shape, bank.payout, variance_ahead(0.0, bank.tenors, bank.vols))
    cushion = (bank.intercept - level) * equity
    if not level or cushion <= 0:
        return distance
    return distance * max(1 + bank.slope / cushion, _LEAST_HEADROOM)


def _typical_vol(bank: Bank, headroom: float, end: float) -> float:
    """The volatility of the years in which triggers come: a harmonic mean of variances, which favours quiet years."""
    ends = np.minimum(np.append(bank.tenors[:-1], math.inf), min(end, EQUITY_YEARS))
    spans = np.diff(ends, prepend=0.0)
    alive = survivals(headroom, bank.shape, ends, bank.tenors, bank.vols)
    hits = np.maximum(-np.diff(alive, prepend=1.0), 0.0) + _LEAST_HAZARD * spans
    typical = math.sqrt(hits.sum() / (hits @ bank.vols**-2))
    vol = max(min(typical, _QUIET_VOL_MULTIPLE * bank.vols[spans > 0].min()), typical / math.sqrt(_MOST_STEPS_A_DAY))
    # A start within a few days' move of the trigger must be told from it, however wild the later years.
    return float(min(vol, max(bank.vols[0], _VOL_PER_HEADROOM * headroom)))


def _limited(spacing: float, bank: Bank, level: float, headroom: float, first_date: float) -> float:
    """The spacing, cut to what an imminent date, the proxy's curvature near default and the drift allow."""
    soon = math.sqrt(variance_to(first_date, bank.tenors, bank.vols))
    for_date = max(_SPACING_PER_DEVIATION * soon, spacing / _FINEST_FOR_DATE)
    spacing = min(spacing, for_date, math.hypot(headroom, soon) / _NODES_TO_TRIGGER)
    if level and bank.slope and bank.intercept:
        spacing = max(min(spacing, -bank.slope / bank.intercept / _NODES_TO_ZERO_RATIO), spacing / _FINEST_FOR_PROXY)
    return min(spacing, _CELL_PECLET / max(abs(bank.shape - 0.5), _LEAST_DRIFT))


def _mesh(bank: Bank, distance: float, end: float, spacing: float) -> Mesh:
    drift, variance = bank.shape - 0.5, variance_to(end, bank.tenors, bank.vols)
    reach = _REACH * math.sqrt(variance)
    start = min(distance, reach + max(-drift * variance, 0.0) + _SPARE_NODES * spacing)
    top = start + reach + max(drift * variance, 0.0)
    if count_nodes(spacing, start, top) > _MOST_NODES:
        raise too_extreme(bank)
    return build_mesh(distance - start, spacing, drift, start, top)
