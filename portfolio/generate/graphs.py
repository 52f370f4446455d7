"""Random and regular scopes, as matrices with a row for each function."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Indices = NDArray[np.int64]

SQUARE: Final = ((0, 1), (1, 0))
TRIANGULAR: Final = (*SQUARE, (1, 1))


def singles(count: int) -> Indices:
    return np.arange(count)[:, np.newaxis]


def rank_in_group(sizes: Indices) -> Indices:
    """0, 1, ... within each of several runs of the given lengths."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def distinct(pairs: Indices) -> Indices:
    """Each unordered pair of two different items, once."""
    low, high = np.sort(pairs, axis=1).T
    codes = np.unique((low << 32 | high)[low != high])
    return np.column_stack([codes >> 32, codes & (2**32 - 1)])


def all_pairs(count: int) -> Indices:
    return np.column_stack(np.triu_indices(count, 1))


def random_pairs(rng: Generator, count: int, wanted: float) -> Indices:
    """So many different pairs, or all there are, each as likely as any other."""
    possible = count * (count - 1) // 2
    codes = np.sort(rng.choice(possible, min(round(wanted), possible), replace=False))
    firsts = np.cumsum(np.arange(count))
    high = np.searchsorted(firsts, codes, "right")
    return np.column_stack([codes - firsts[high - 1], high])


def random_tree(rng: Generator, count: int) -> Indices:
    children = np.arange(1, count)
    return np.column_stack([rng.integers(children), children])


def random_subsets(rng: Generator, count: int, rows: int, width: int) -> Indices:
    """Rows of `width` different items."""
    return np.sort(rng.integers(count - width + 1, size=(rows, width)), axis=1) + np.arange(width)


def pairs_sharing(items: Indices, groups: Indices) -> Indices:
    """The pairs of items that meet in a group, given that `items[i]` is in `groups[i]`."""
    order = np.argsort(groups, kind="stable")
    items, groups, places = items[order], groups[order], np.arange(len(order))
    later = np.searchsorted(groups, groups, "right") - places - 1
    first = np.repeat(places, later)
    return distinct(np.column_stack([items[first], items[first + 1 + rank_in_group(later)]]))


def lattice(count: int, dimensions: int = 2) -> Indices:
    """The coordinates of the first cells of a square or cube, row by row."""
    side = math.ceil(count ** (1 / dimensions) - 1e-9)
    return np.column_stack(np.unravel_index(np.arange(count), (side,) * dimensions))


def lattice_pairs(cells: Indices, steps: Sequence[Sequence[int]] = SQUARE) -> Indices:
    """The pairs of a lattice's cells that are one of the steps apart."""
    side = int(cells.max()) + 1
    strides = side ** np.arange(cells.shape[1])[::-1]
    pairs = []
    for step in steps:
        moved = cells + step
        numbers = moved @ strides
        inside = ((moved >= 0) & (moved < side)).all(axis=1) & (numbers < len(cells))
        pairs.append(np.column_stack([np.flatnonzero(inside), numbers[inside]]))
    return np.concatenate(pairs)


def grouped(scopes: Indices, keys: Indices) -> Iterator[tuple[Indices, list[int]]]:
    """The scopes that have the same row of `keys`, such as domain sizes, with that row."""
    order = np.lexsort(keys.T)
    starts = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
    for rows in np.split(order, starts):
        if len(rows):
            yield scopes[rows], keys[rows[0]].tolist()
