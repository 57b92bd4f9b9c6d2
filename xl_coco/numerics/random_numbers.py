"""Random numbers that depend on the seed and on where they are used, never on what was drawn before."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from xl_coco.numerics.kernel import kernel, vector_kernel

Stream = np.uint64
Streams = NDArray[np.uint64]
Points = NDArray[np.uint32]

MAX_POINTS = 2**14
DIMENSIONS = 48
CENTRE = 0.47575


@cache
def sobol_points() -> Points:
    """One row for each path of a replicate. Draws beyond these dimensions are pseudo-random."""
    from scipy.stats import qmc  # slow to load, and only a run needs it

    points: Points = (qmc.Sobol(DIMENSIONS, scramble=False).random(MAX_POINTS) * 2.0**32).astype(np.uint32)
    return points


@kernel
def branch(stream: Stream, number: int) -> Stream:
    """An independent stream for each number: SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = stream + np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def streams_of(seed: int, first: int, count: int) -> Streams:
    """The streams of `count` replicates, from number `first`."""
    streams = np.empty(count, np.uint64)
    for each in range(count):
        streams[each] = branch(branch(np.uint64(seed), 0), first + each)
    return streams


@kernel
def uniform(stream: Stream, number: int) -> float:
    """A uniform draw, which is never 0 or 1."""
    return (float(np.int64(branch(stream, number) >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def shifted(coordinate: np.uint32, replicate: Stream, dimension: int) -> float:
    """A Sobol coordinate under its replicate's digital shift: uniform, and even across the replicate."""
    shift = branch(replicate, MAX_POINTS + dimension) >> np.uint64(32)
    return (float(np.int64(np.uint64(coordinate) ^ shift)) + 0.5) * 2.0**-32


@kernel
def quasi_uniform(points: Points, point: int, dimension: int, replicate: Stream, number: int) -> float:
    """The path's Sobol coordinate while there is one, and after that the draw with this number in its own stream."""
    if dimension < DIMENSIONS:
        return shifted(points[point, dimension], replicate, dimension)
    return uniform(branch(replicate, point), number)


@vector_kernel
def central_quantile(probability: float) -> float:
    """`normal_quantile` within CENTRE of one half. A loop over it vectorises."""
    q = probability - 0.5
    r = q * q
    top = ((-39.69683028665376 * r + 220.9460984245205) * r - 275.9285104469687) * r + 138.3577518672690
    top = (top * r - 30.66479806614716) * r + 2.506628277459239
    bottom = ((-54.47609879822406 * r + 161.5858368580409) * r - 155.6989798598866) * r + 66.80131188771972
    return q * top / ((bottom * r - 13.28068155288572) * r + 1.0)


@vector_kernel
def normal_quantile(probability: float) -> float:
    """Acklam's rational approximations, good to 1.2e-9 relatively."""
    if abs(probability - 0.5) < CENTRE:
        return central_quantile(probability)
    r = math.sqrt(-2.0 * math.log(max(min(probability, 1.0 - probability), 1e-300)))
    top = ((-0.007784894002430293 * r - 0.3223964580411365) * r - 2.400758277161838) * r - 2.549732539343734
    top = (top * r + 4.374664141464968) * r + 2.938163982698783
    bottom = ((0.007784695709041462 * r + 0.3224671290700398) * r + 2.445134137142996) * r + 3.754408661907416
    return math.copysign(top / (bottom * r + 1.0), probability - 0.5)


@kernel
def normal(stream: Stream, number: int) -> float:
    return normal_quantile(uniform(stream, number))


@kernel
def spare_stream(replicate: Stream) -> Stream:
    """Draws that generating the paths has not used. Path i takes its normal from number 2i, and its uniform next."""
    return branch(replicate, MAX_POINTS + DIMENSIONS)
