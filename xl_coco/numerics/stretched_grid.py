"""A grid that is fine near chosen points, and interpolation and integration on it.

Nodes lie one unit apart along a smooth map that starts at the lowest. So they move continuously with the
inputs, and a node is only ever added at a far end, where it changes nothing: results stay smooth.
"""

import math

import numpy as np

from xl_coco.numerics.kernel import Floats
from xl_coco.numerics.subroutine import subroutine

X, SPACING, STRETCH = range(3)
"""The rows of a grid: the nodes, their spacing, and the rate at which the spacing grows with x."""
_MAX_NODES = 10_000
STENCIL = 8
_FEWEST_NODES = 2 * STENCIL
_CENTRED = np.arange(STENCIL) - (STENCIL - 1) / 2
_CARDINALS = np.linalg.inv(np.vander(_CENTRED))
"""Each column is a Lagrange polynomial on a stencil centred on zero, highest power first."""
_INTEGRALS = np.column_stack([np.polyint(column) for column in _CARDINALS.T])
_WHOLE_CELLS = np.diff(np.vander(_CENTRED, STENCIL + 1) @ _INTEGRALS, axis=0)


@subroutine
def _spacing(x: float, fine_points: Floats, widest: float) -> tuple[float, float]:
    density, slope = 1 / widest**2, 0.0
    for i in range(len(fine_points)):
        away, growth = x - fine_points[i, 0], fine_points[i, 2]
        share = 1 / (fine_points[i, 1] ** 2 + (growth * away) ** 2)
        density += share
        slope += (growth * share) ** 2 * away
    spacing = 1 / math.sqrt(density)
    return spacing, slope * spacing**3


@subroutine
def _fill_nodes(x: float, end: float, fine_points: Floats, widest: float, scale: float, grid: Floats) -> int:
    """Fill `grid` from x by Runge-Kutta steps until `end` is passed. Returns how many nodes, or 0 if too many."""
    for i in range(grid.shape[1]):
        first, stretch = _spacing(x, fine_points, widest)
        grid[X, i], grid[SPACING, i], grid[STRETCH, i] = x, scale * first, scale * stretch
        if x >= end and i >= _FEWEST_NODES:
            return i + 1
        second = _spacing(x + scale * first / 2, fine_points, widest)[0]
        third = _spacing(x + scale * second / 2, fine_points, widest)[0]
        x += scale * (first + 2 * second + 2 * third + _spacing(x + scale * third, fine_points, widest)[0]) / 6
    return 0


@subroutine
def open_grid(low: float, high: float, fine_points: Floats, widest: float) -> Floats:
    """A grid from `low` to `high`, or just past it; empty if that takes too many nodes.

    Each of `fine_points` is a row: a point, the spacing wanted there, and how fast it may grow with distance.
    """
    grid = np.empty((3, _MAX_NODES))
    return grid[:, : _fill_nodes(low, high, fine_points, widest, 1.0, grid)].copy()


@subroutine
def closed_grid(low: float, high: float, fine_points: Floats, widest: float, nodes: int) -> Floats:
    """A grid from exactly `low` to exactly `high`, with this many nodes unless more are needed."""
    grid = open_grid(low, high, fine_points, widest)
    if not grid.size:
        return grid
    cells = position(grid, high)
    grid = np.empty((3, max(nodes, int(cells) + 2)))
    _fill_nodes(low, math.inf, fine_points, widest, cells / (grid.shape[1] - 1), grid)
    fit = (high - low) / (grid[X, -1] - low)
    for i in range(grid.shape[1]):
        grid[X, i], grid[SPACING, i] = low + fit * (grid[X, i] - low), fit * grid[SPACING, i]
    return grid


@subroutine
def position(grid: Floats, x: float) -> float:
    """Where `x` lies, counted in nodes and held within the grid: a quintic through its two neighbours."""
    left, right = 0, grid.shape[1] - 1
    if x <= grid[X, left] or x >= grid[X, right]:
        return 0.0 if x <= grid[X, left] else float(right)
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (middle, right) if grid[X, middle] <= x else (left, middle)
    width = grid[X, right] - grid[X, left]
    ahead = (x - grid[X, left]) / width
    behind = 1 - ahead
    slope, next_slope = width / grid[SPACING, left], width / grid[SPACING, right]
    bend, next_bend = -grid[STRETCH, left] * slope**2, -grid[STRETCH, right] * next_slope**2
    from_left = ahead * (slope * (1 + 3 * ahead) + bend * ahead / 2)
    from_right = 1 + 3 * behind + 6 * behind**2 - behind * (next_slope * (1 + 3 * behind) - next_bend * behind / 2)
    return float(left + behind**3 * from_left + ahead**3 * from_right)


@subroutine
def _stencil_start(cell: int, nodes: int) -> int:
    return min(max(cell + 1 - STENCIL // 2, 0), nodes - STENCIL)


@subroutine
def _horner(polynomials: Floats, which: int, offset: float) -> float:
    value = 0.0
    for power in range(len(polynomials)):
        value = value * (offset - (STENCIL - 1) / 2) + polynomials[power, which]
    return value


@subroutine
def weights_at(grid: Floats, x: float, weights: Floats) -> int:
    """Fill the STENCIL weights that interpolate at `x`, and return the node to which the first belongs."""
    at = position(grid, x)
    first = _stencil_start(int(at), grid.shape[1])
    for j in range(STENCIL):
        weights[j] = _horner(_CARDINALS, j, at - first)
    return first


@subroutine
def weights_below(grid: Floats, level: float) -> Floats:
    """The indicator of x < level, to high order, as it acts on a density that vanishes at the grid's ends."""
    nodes = grid.shape[1]
    at = position(grid, level)
    weights = np.zeros(nodes)
    if at >= nodes - 1:
        weights[:] = 1.0
        return weights
    for cell in range(int(at) + 1):
        first = _stencil_start(cell, nodes)
        for j in range(STENCIL):
            if cell < int(at):
                weights[first + j] += _WHOLE_CELLS[cell - first, j]
            else:
                weights[first + j] += _horner(_INTEGRALS, j, at - first) - _horner(_INTEGRALS, j, cell - first)
    # The solver has its own end correction. Away from the end, hand over to it, so that the weights become 1.
    weights[0] = weights[-1] = 0.0
    handed = min(at / STENCIL, 1.0)
    handed = handed**3 * (10 - 15 * handed + 6 * handed**2)
    weights[0] = handed
    for j in range(1, STENCIL):
        weights[j] += handed * _END_CORRECTION[j]
    return weights


def _end_correction() -> Floats:
    weights = np.zeros(3 * STENCIL)
    for cell in range(2 * STENCIL):
        first = max(cell + 1 - STENCIL // 2, 0)
        weights[first : first + STENCIL] += _WHOLE_CELLS[cell - first]
    return 1 - weights[:STENCIL]


_END_CORRECTION = _end_correction()
