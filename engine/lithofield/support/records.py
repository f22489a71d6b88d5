"""Located data held in columns, each row remembering where it came from."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from .arrays import Bools, Floats, Ints, Texts, as_triples
from .errors import InputError
from .messages import Rows

R = TypeVar("R", bound="Records")

# Beyond this, a float64 no longer holds a coordinate to one unit.
_LARGEST_COORDINATE = 1e15
# The most that `untied` moves a point, as a share of the size of them all.
UNTYING = 4e-9


def column(fill: float | str) -> Any:
    """Declare an optional column. One value stands for every row."""
    return field(default=fill, metadata={"type": type(fill)})


@dataclass(frozen=True, eq=False)
class Records:
    """`source` and `row` (counted from 1) say how messages name a datum."""

    noun: ClassVar[str] = "point"

    points: Floats
    _: KW_ONLY
    source: Texts = column("")
    row: Ints = column(0)

    def __post_init__(self) -> None:
        self._set("points", as_triples(self.points, f"The {self.noun}s' points"))
        for item in fields(self)[1:]:
            self._set(item.name, self._full_column(item.name, item.metadata.get("type")))
        if not self.row.any():
            self._set("row", np.arange(1, len(self) + 1))
        usable = (np.abs(self.points) < _LARGEST_COORDINATE).all(axis=1)
        self.refuse(~usable, "a coordinate is missing or not a usable number. Fill it in or remove the row.")

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _full_column(self, name: str, kind: type | None) -> Any:
        what = f"The {self.noun}s' {name}"
        given = getattr(self, name)
        try:
            values = as_triples(given, what) if kind is None else np.asarray(given, dtype=kind)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} cannot be read: {error}") from None
        if values.ndim == 0:
            return np.full(len(self), values)
        if len(values) != len(self) or (kind is not None and values.ndim != 1):
            raise InputError(f"{what} has shape {values.shape}, for {len(self)} points.")
        return values

    def __len__(self) -> int:
        return len(self.points)

    def take(self: R, which: Ints | Bools | slice) -> R:
        return type(self)(**{item.name: getattr(self, item.name)[which] for item in fields(self)})

    def thinned(self: R, most: int) -> R:
        """At most so many, chosen by their places, so that the order of the rows does not matter."""
        step = 1 + len(self) // most
        return self.take(np.lexsort(self.points.T)[::step])

    def in_standard_order(self, *more: NDArray) -> Ints:
        """The indices of the rows that differ in some column, or in `more`, sorted by place and then by those.

        Work on these cannot depend on the order of the rows, or on their being repeated.
        """
        own = [getattr(self, item.name) for item in fields(self)[1:] if item.name not in ("source", "row")]
        return distinct_rows([self.points, *more, *own])

    @classmethod
    def join(cls: type[R], parts: Sequence[R]) -> R:
        if not parts:
            nothing: Any = np.empty(0)
            return cls(**{item.name: nothing for item in fields(cls)})
        names = [item.name for item in fields(cls)]
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})

    def rows_at(self, which: Ints | Bools | slice = slice(None)) -> Rows:
        """Where some of the data came from, for a message."""
        sources = self.source[which]
        rows = self.row[which]
        by_source = {source: rows[sources == source].tolist() for source in dict.fromkeys(sources.tolist())}
        return Rows(tuple((source or f"{self.noun}s", tuple(numbers)) for source, numbers in by_source.items()))

    def refuse(self, bad: Bools, problem: str) -> None:
        if bad.any():
            raise InputError(f"{self.rows_at(bad)}: {problem}")


def distinct_rows(columns: Sequence[NDArray]) -> Ints:
    """The index of the first of each set of equal rows, in the order of their values. NaN equals NaN."""
    keys = [key for values in columns for key in np.atleast_2d(values.T)]
    # Most rows differ in their first few columns, and the others are slow to sort.
    for count in (3, len(keys)):
        order = np.lexsort(keys[:count][::-1])
        is_new = np.arange(len(order)) == 0
        for key in keys[:count]:
            after, before = key[order[1:]], key[order[:-1]]
            is_new[1:] |= (after != before) & ((after == after) | (before == before))
        if is_new.all():
            break
    return order[is_new]


def untied(places: Floats) -> Floats:
    """Points moved by far more than rounding, and far less than matters, so that no two are equally near any other.

    Which is the nearer then depends on their order alone, and not on the origin or the unit of length.
    """
    size = float(np.ptp(places, axis=0).max()) if len(places) else 0.0
    return places + UNTYING * size * np.random.default_rng(0).uniform(-0.5, 0.5, places.shape)


def first_at_same_place(points: Floats, tolerance: float) -> Ints:
    """For each point, the index of the first point that is within `tolerance` of it, chains included."""
    if len(points) == 0:
        return np.empty(0, dtype=np.intp)
    # Exact repeats go first: a thousand of them would otherwise make half a million pairs.
    order = np.lexsort(points.T)
    is_new = np.concatenate([[True], (points[order[1:]] != points[order[:-1]]).any(axis=1)])
    distinct = np.empty(len(points), dtype=np.intp)
    distinct[order] = np.cumsum(is_new) - 1
    pairs = cKDTree(points[order[is_new]], balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    count = int(is_new.sum())
    graph = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    place = connected_components(graph, directed=False)[1][distinct]
    return np.unique(place, return_index=True)[1][place]


def spread_subset(points: Floats, count: int) -> Ints:
    """Indices of up to `count` points, each the farthest from those before it."""
    if len(points) <= count:
        return np.arange(len(points))
    x, y, z = np.ascontiguousarray((points - points.mean(axis=0)).T)
    chosen = [int(np.argmax(x * x + y * y + z * z))]
    nearest = np.full(len(points), np.inf)
    while len(chosen) < count:
        last = chosen[-1]
        np.minimum(nearest, (x - x[last]) ** 2 + (y - y[last]) ** 2 + (z - z[last]) ** 2, out=nearest)
        nearest[last] = -1.0
        chosen.append(int(np.argmax(nearest)))
    return np.sort(chosen)
