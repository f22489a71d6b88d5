"""Array types, and the checks that turn a caller's sequences into them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
# Boolean arrays. numpy's stubs cannot tell them from scalars after any() or all() along an axis.
Bools = Any
Texts = NDArray[np.str_]
# Arrays of one length, by name. A column of vectors is (n, 3).
Columns = dict[str, NDArray]


def as_numbers(values: ArrayLike, what: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None


def as_triples(values: ArrayLike, what: str) -> Floats:
    """Return an (n, 3) float64 array. Missing trailing coordinates are zero.

    Parameters
    ----------
    values : array
    what : str
        What an error calls them.

    Examples
    --------
    >>> host.as_triples([[1, 2]], "Points").tolist()
    [[1.0, 2.0, 0.0]]
    """
    array = as_numbers(values, what)
    if array.size == 0:
        return np.empty((0, 3))
    if array.ndim != 2 or array.shape[1] > 3:
        raise InputError(f"{what} must have one row each and up to 3 columns, not shape {array.shape}.")
    if array.shape[1] < 3:
        array = np.column_stack([array, np.zeros((len(array), 3 - array.shape[1]))])
    return np.ascontiguousarray(array)


def dot_rows(first: Floats, second: Floats) -> Floats:
    return np.einsum("ij,ij->i", first, second)


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(dot_rows(vectors, vectors))


def unit_vectors(vectors: Floats) -> Floats:
    """Scale each row to length 1. Zero rows stay zero."""
    size = lengths(vectors)
    return vectors / np.where(size > 0, size, 1.0)[:, None]


def spans_a_plane(points: Floats) -> bool:
    """Whether the points are not all on one line."""
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(points) > 2 and bool(spreads[1] > 1e-4 * spreads[0])


def steps_within(counts: Ints) -> Ints:
    """0 to count - 1, for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def one_each(given: ArrayLike, count: int, kind: type, what: str) -> np.ndarray:
    """A flat array of `count` values."""
    values: np.ndarray = as_numbers(given, what) if kind is float else np.asarray(given, dtype=kind)
    if values.shape != (count,):
        raise InputError(f"{what} must hold one value for each of {count:,} points, not shape {values.shape}.")
    return values
