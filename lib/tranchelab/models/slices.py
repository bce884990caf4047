"""Exact states for a shock that names share outright: slices of one uniform variable."""

import numpy as np

from tranchelab.checks import Array
from tranchelab.models.scenarios import States


def uniform_slices(jumps: Array) -> States:
    """Cut the interval from 0 to 1 at ``jumps``. Each row of the factor holds a slice's ends."""
    edges = np.unique(np.append(jumps, [0.0, 1.0]))
    return States(np.diff(edges), np.column_stack([edges[:-1], edges[1:]]))


def share_below(levels: Array, ends: Array) -> Array:
    """The share of each slice that lies below each level, shape (names, slices, dates).

    ``levels`` is (names, dates). The share is 0 or 1 at the levels where the slices were cut.
    In between it is linear, so that bumping one name for a delta is exact on the old slices.
    """
    low, high = ends[:, :1], ends[:, 1:]
    return np.asarray((np.clip(levels[:, None, :], low, high) - low) / (high - low))
