"""DBSCAN's verdict on each point, without building the neighbour lists that make it slow on dense data."""

import numpy as np
from numba import njit

from windcurtail.checks import Bools, Floats
from windcurtail.compiling import compiled_once


def in_cluster(x: Floats, y: Floats, radius: float, min_points: int) -> Bools:
    """True for the points that DBSCAN puts in a cluster, False for its noise.

    A core point has at least `min_points` points, itself included, within `radius`, and a point is in a cluster if
    it has a core point within `radius`. The answer is exact for any points, and quick when `y` spans no more than
    the radius, as it does in one power segment.
    """
    order = np.argsort(x)
    x, y = x[order].astype(float), y[order].astype(float)
    found = _has_neighbours(x, y, x, y, float(radius), min_points)
    if found.any():
        found[~found] = _has_neighbours(x[~found], y[~found], x[found], y[found], float(radius), 1)
    clustered = np.empty_like(found)
    clustered[order] = found
    return clustered


@compiled_once
def _has_neighbours(centre_x: Floats, centre_y: Floats, x: Floats, y: Floats, radius: float, needed: int) -> Bools:
    """Whether each centre has `needed` points within `radius`. Centres and points are both sorted by x.

    Two windows slide along x. A point outside the wide one is too far, and one inside the narrow one is near enough
    whatever its y. Distances are computed only for the points between the two, and only if they could decide.
    """
    enough = np.zeros(len(centre_x), dtype=np.bool_)
    lowest, highest = y.min(), y.max()
    rounding = 1e-7 * max(radius, abs(x[0]), abs(x[-1]))
    first = last = 0
    # The points are filed in as many equal bins, so that the narrow window's ends can be looked up.
    bins_per_x, before_bin = len(x) / (x[-1] - x[0] + radius), np.zeros(len(x) + 3, dtype=np.int64)
    for value in x:
        before_bin[_bin((value - x[0]) * bins_per_x, len(x)) + 1] += 1
    for i in range(1, len(before_bin)):
        before_bin[i] += before_bin[i - 1]
    for i in range(len(centre_x)):
        at_x, at_y = centre_x[i], centre_y[i]
        first, last = _slide(x, first, at_x - radius - rounding), _slide(x, last, at_x + radius + rounding)
        if last - first < needed:
            continue
        furthest_y = max(at_y - lowest, highest - at_y)
        sure = max(np.sqrt(max(radius**2 - furthest_y**2, 0.0)) - rounding, 0.0)
        start = min(before_bin[_bin((at_x - sure - x[0]) * bins_per_x, len(x)) + 1], last)
        stop = max(before_bin[_bin((at_x + sure - x[0]) * bins_per_x, len(x))], start)
        count = stop - start
        for low, high in ((first, start), (stop, last)):
            if count < needed:
                count += _count_within(x[low:high], y[low:high], at_x, at_y, radius)
        enough[i] = count >= needed
    return enough


@njit
def _bin(place: float, bins: int) -> int:
    """Bins are numbered from 1, with one more on either side for all that lies beyond them."""
    return bins + 1 if place >= bins else int(place) + 1 if place >= 0 else 0


@njit
def _slide(x: Floats, place: int, edge: float) -> int:
    """`np.searchsorted`, for an edge that has only moved forwards since it was at `place`."""
    while place < len(x) and x[place] < edge:
        place += 1
    return place


@njit
def _count_within(x: Floats, y: Floats, at_x: float, at_y: float, radius: float) -> int:
    count = 0
    for j in range(len(x)):
        count += (x[j] - at_x) ** 2 + (y[j] - at_y) ** 2 <= radius**2
    return count
