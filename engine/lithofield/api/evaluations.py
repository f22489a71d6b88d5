"""Evaluating a model once on a lattice, for its arrays, its surfaces and its solids."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.lattice import Lattice
from ..modelling.model.assembled import AssembledModel, ModelAtPoints
from ..support.arrays import Floats, as_triples
from ..support.errors import InputError, listing

_shared: ContextVar[dict[tuple[AssembledModel, Lattice], ModelAtPoints] | None] = ContextVar("shared", default=None)


@contextmanager
def sharing_evaluations() -> Iterator[None]:
    """Within it, a model is evaluated only once on each lattice. That takes memory until it ends.

    Examples
    --------
    >>> model = lf.examples.model()
    >>> lattice = model.lattice(20)
    >>> with host.sharing_evaluations():
    ...     arrays, solids = model.evaluate(lattice), model.solids(lattice)
    """
    token = _shared.set({})
    try:
        yield
    finally:
        _shared.reset(token)


def as_points(points: ArrayLike | Lattice) -> Floats | Lattice:
    if isinstance(points, Lattice):
        return points
    given = as_triples(points, "Points")
    if not np.isfinite(given).all():
        rows = np.flatnonzero(~np.isfinite(given).all(axis=1)).tolist()
        raise InputError(f"A coordinate is missing from these points, counted from 0: {listing(rows)}. Remove them.")
    return given


def evaluation(model: AssembledModel, points: ArrayLike | Lattice) -> ModelAtPoints:
    shared = _shared.get()
    if shared is None or not isinstance(points, Lattice):
        return model.evaluate(as_points(points))
    if (model, points) not in shared:
        shared[model, points] = model.evaluate(points)
    return shared[model, points]
