"""The Parisian trigger, with no second dimension for its clock.

Parisian excursions below the warning level start at a rate proportional to the density there. Those that last the
whole period end with a known shape. So the trigger removes that shape, times the density at the level one period
ago: a delay equation on the ordinary grid. In the backward equation, the shape and the point change places.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from xl_coco.models.cet1.pde import blocks
from xl_coco.models.cet1.pde.mesh import excursion_grid
from xl_coco.models.cet1.pde.problem import EDGES, SAME_TIME, Dates, Problem, forward_rate
from xl_coco.numerics.diffusion import FINE, PROBE, SOURCE, STATE, advance, deposit, scale_state, times_mass
from xl_coco.numerics.kernel import Floats, Integers
from xl_coco.numerics.simd import WIDTH, Vector, complex_vector, load, load_real, store, zero_table
from xl_coco.numerics.stretched_grid import SPACING, STENCIL, X, weights_at, weights_below
from xl_coco.numerics.subroutine import subroutine

_MAX_STEPS_A_PERIOD = 4096
_MEAN, _RISE = 0, 2
_Span = tuple[float, float]
_INWARD_SLOPE = np.array([(-1.0) ** (j + 1) * math.comb(6, j) / j for j in range(1, 7)])


class Excursions(NamedTuple):
    grid: Floats
    work: Floats
    phases: Floats
    """The factor that turns each node's state back into a moment of the share price."""
    coupling: Floats
    step_ends: Floats
    """When each recorded step ended, after a zero for the start. This and `densities` are ring buffers."""
    densities: Floats
    cursor: Integers
    """The oldest step still needed, the number taken, and 1 if `coupling` holds the shape that no call has cut."""


class System(NamedTuple):
    """One block of equations on one grid, with its workspace and its excursions."""

    block: Floats
    grid: Floats
    work: Floats
    below: Excursions


@subroutine
def set_up(problem: Problem, dates: Dates, block: Floats, grid: Floats, forward: bool) -> System:
    """The excursions' own grid is empty if there is no Parisian trigger, or if it would need too many nodes."""
    work, cursor = blocks.workspace(problem, block, grid, forward, False), np.zeros(3, np.int64)
    below = excursion_grid(problem, dates) if problem.period else grid[:0]
    if not below.size:  # A backward solution still has a source, which is uniform.
        empty, coupling = work[:0], zero_table(0 if forward else len(work), 4)
        return System(block, grid, work, Excursions(below, empty, empty, coupling, np.empty(0), empty, cursor))
    phases, coupling = zero_table(below.shape[1], 2), zero_table(len(work), 4)
    for i in range(below.shape[1]):
        for equation in range(WIDTH):
            phase = block[0, blocks.PHASE, equation]
            # An exponential filter drops the waves that are too short for the nodes, which would alias.
            factor = cmath.exp(complex(-((phase * below[SPACING, i] / 2.2) ** 12), phase * below[X, i]))
            phases[i, 0, equation], phases[i, 1, equation] = factor.real, factor.imag
    stencil, density = np.empty(STENCIL), np.zeros(len(work))
    first = weights_at(grid, problem.warning, stencil)
    for j in range(1 if first == 0 else 0, STENCIL):
        density[first + j] = stencil[j] / grid[SPACING, first + j]
    times_mass(work, density, coupling, PROBE if forward else SOURCE, forward)
    own_work = blocks.workspace(problem, block, below, True, True)
    step_ends, densities = np.zeros(_MAX_STEPS_A_PERIOD), np.empty((_MAX_STEPS_A_PERIOD, 4, WIDTH))
    return System(block, grid, work, Excursions(below, own_work, phases, coupling, step_ends, densities, cursor))


@subroutine
def not_called(grid: Floats, edges: Floats) -> Floats:
    """Weights that keep what lies outside a call region."""
    weights = weights_below(grid, edges[0])
    for edge in range(1, EDGES):
        if edges[edge] < math.inf:
            below, sign = weights_below(grid, edges[edge]), 1.0 if edge % 2 else -1.0
            for i in range(len(weights)):
                weights[i] += sign * (1 - below[i])
    return weights


@subroutine
def _age(work: Floats, problem: Problem, block: Floats, years: float) -> None:
    """Advance the excursions with three steps, one more for each year, and two for each deviation that they drift."""
    speed, zero = abs(problem.drift - problem.reversion * problem.warning) / problem.vol, complex_vector(0.0, 0.0)
    steps = int(problem.refinement * (3 + years + 2 * speed * math.sqrt(years)))
    killing, phase = load(block, 0, blocks.KILLING_RATE), complex_vector(0.0, load_real(block, 0, blocks.PHASE))
    for _ in range(steps if years > 0 else 0):
        advance(work, killing, phase, years / steps, FINE, work[:0], (zero, zero, 0.0))


@subroutine
def call_within(problem: Problem, dates: Dates, begin: float, end: float) -> int:
    """The first date after `begin` and before `end` on which a bond may be called during an excursion, or -1."""
    if problem.call_level < problem.warning:
        for date in range(np.searchsorted(dates.times, begin + SAME_TIME), len(dates.times)):
            if dates.times[date] > end - SAME_TIME:
                break
            if dates.edges[date, 0] < problem.warning:
                return date
    return -1


@subroutine
def last_whole_period(system: System, problem: Problem, dates: Dates, begin: float, today: bool) -> Vector:
    """Leave in the workspace the excursions that last from `begin` for a whole period, and return their moment.

    They start at the warning level, per unit of density and time there; or, if `today`, at today's ratio.
    """
    grid, work, top = system.below.grid, system.below.work, len(system.below.work) - 1
    scale_state(work, np.zeros(len(work)))
    if today:
        deposit(work, STATE, grid, 0.0, complex_vector(1.0, 0.0))
    else:
        for j in range(len(_INWARD_SLOPE)):
            flux = problem.vol**2 / 2 * _INWARD_SLOPE[j] / grid[SPACING, top]
            store(work, top - 1 - j, STATE, complex_vector(flux, 0.0))
    time, end = begin, begin + problem.period
    while time < end:
        call = call_within(problem, dates, time, end)
        until = end if call < 0 else dates.times[call]
        _age(work, problem, system.block, until - time)
        if call >= 0:
            scale_state(work, not_called(grid, dates.edges[call]))
        time = until
    moment = complex_vector(0.0, 0.0)
    for i in range(len(work)):
        moment += load(work, i, STATE) * load(system.below.phases, i, 0)
    return moment


@subroutine
def add_to_main_grid(below: Excursions, grid: Floats, table: Floats, slot: int, factor: Vector) -> None:
    """Add the excursions in the workspace, times `factor`, to a slot of a table on the main grid."""
    for i in range(len(below.work)):
        deposit(table, slot, grid, below.grid[X, i], factor * load(below.work, i, STATE))


@subroutine
def discount_over_period(period: float, dates: Dates, block: Floats, begin: float) -> Vector:
    log_discount = -period * forward_rate(dates, begin, begin + period)
    for equation in range(WIDTH):
        slots = block[0, :, equation]
        factor = cmath.exp(log_discount * complex(slots[blocks.RATE_EXPOSURE], slots[blocks.RATE_EXPOSURE + 1]))
        slots[blocks.DISCOUNT], slots[blocks.DISCOUNT + 1] = factor.real, factor.imag
    return load(block, 0, blocks.DISCOUNT)


@subroutine
def record_density(below: Excursions, end: float, mean: Vector, rise: Vector) -> bool:
    """Record the density at the warning level over a step. Returns False if the ring buffer is full."""
    oldest, taken = below.cursor[0], below.cursor[1]
    store(below.densities, taken % _MAX_STEPS_A_PERIOD, _MEAN, mean)
    store(below.densities, taken % _MAX_STEPS_A_PERIOD, _RISE, rise)
    below.step_ends[(taken + 1) % _MAX_STEPS_A_PERIOD] = end
    below.cursor[1] = taken + 1
    return bool(taken - oldest < _MAX_STEPS_A_PERIOD - 2)


@subroutine
def past_density(below: Excursions, begin: float, end: float, discount: Vector) -> tuple[Vector, Vector]:
    """The mean and rise of the straight line that best fits the recorded density between two times, discounted."""
    mean = rise = complex_vector(0.0, 0.0)
    for step in range(below.cursor[0], below.cursor[1]):
        row = step % _MAX_STEPS_A_PERIOD
        opened, closed = below.step_ends[row], below.step_ends[(step + 1) % _MAX_STEPS_A_PERIOD]
        low, high = max(opened, begin), min(closed, end)
        if closed <= begin:
            below.cursor[0] = step + 1
        elif high > low:
            slope = load(below.densities, row, _RISE) / (closed - opened)
            level = load(below.densities, row, _MEAN) + slope * ((low + high - opened - closed) / 2)
            share = (high - low) / (end - begin)
            mean += share * level
            rise += share * (6 * (low + high - begin - end) / (end - begin) * level + share * (high - low) * slope)
        else:
            break
    return discount * mean, discount * rise


@subroutine
def delay_term(system: System, problem: Problem, dates: Dates, span: _Span) -> tuple[Vector, Vector, Vector]:
    """Set the source for a step forward. Returns its mean rate, its rise, and the moment that is triggered."""
    block, grid, _, below = system
    begin, end = span[0] - problem.period, span[1] - problem.period
    middle, uncut = (begin + end) / 2, call_within(problem, dates, begin, span[0] + 3 * SAME_TIME) < 0
    if not (uncut and below.cursor[2]):
        store(block, 0, blocks.MOMENT, last_whole_period(system, problem, dates, middle, False))
        for i in range(len(below.coupling)):
            store(below.coupling, i, SOURCE, complex_vector(0.0, 0.0))
        add_to_main_grid(below, grid, below.coupling, SOURCE, complex_vector(-1.0, 0.0))
        below.cursor[2] = uncut
    mean, rise = past_density(below, begin, end, discount_over_period(problem.period, dates, block, middle))
    return mean, rise, (end - begin) * mean * load(block, 0, blocks.MOMENT)
