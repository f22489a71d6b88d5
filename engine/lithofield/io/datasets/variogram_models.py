"""Variogram models as tables, one row a structure."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.model import Factor, Term, VariogramModel, model_from_terms
from ...geostatistics.variables.domains import Recipe
from ...geostatistics.variables.transforms import Transform
from ...support.arrays import Floats, Texts
from ...support.errors import InputError
from ..text.headers import simplified
from ..text.table import Table

_TEXTS = ("variable", "other_variable", "type", "transform", "trend")
# In the column `ranges`, which only a model that follows a layering has.
_OF_BEDS = "along and across beds"
_COLUMNS = (
    *("variable", "other_variable", "type", "sill", "range1", "range2", "range3", "azimuth", "dip", "roll"),
    *("exponent", "structure", "transform", "cap", "threshold", "trend"),
)


def model_columns(model: VariogramModel | None, transforms: Mapping[str, Transform]) -> dict[str, NDArray]:
    """Rows that share a `structure` number and their variables are the factors of one product."""
    rows: list[tuple[Any, ...]] = []
    names = model.variables if model else ()
    for i, j in combinations_with_replacement(range(len(names)), 2):
        done = transforms.get(names[i], Transform())
        # Text, since ParaView's CSV reader would turn an absent number into 0.
        limits = ["none" if limit is None else repr(float(limit)) for limit in (done.cap, done.threshold)]
        for number, structure in enumerate(model.structures if model else (), 1):
            for place, factor in enumerate(structure.factors):
                ranges = (0.0,) * 3 if factor.type == "nugget" else factor.ellipsoid.ranges
                shape = (factor.type, 1.0 if place else structure.sills[i, j], *ranges, *factor.ellipsoid.angles)
                rows.append((names[i], names[j], *shape, factor.exponent, number, done.kind, *limits, done.trend))
    kinds = {**dict.fromkeys((*_TEXTS, "cap", "threshold"), str), "structure": int}
    return {name: np.array([row[k] for row in rows], dtype=kinds.get(name, float)) for k, name in enumerate(_COLUMNS)}


def domain_columns(recipes: Mapping[str, Recipe], array: str) -> dict[str, NDArray]:
    """Variogram models as a table, with each domain's rows in turn.

    Parameters
    ----------
    recipes : mapping of str to Recipe
        By domain.
    array : str
        The samples' column that names the domains, or blank.

    Examples
    --------
    >>> host.domain_columns({"": host.Recipe(lf.parse_model("2 spherical(100)"))}, "")["range1"].tolist()
    [100.0]
    """
    parts = [model_columns(recipe.model, recipe.transforms) for recipe in recipes.values()]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in _COLUMNS}
    are_layered = [bool(recipe.model and recipe.model.follows_beds) for recipe in recipes.values()]
    if any(are_layered):
        columns["ranges"] = np.repeat(np.where(are_layered, _OF_BEDS, ""), [len(part["type"]) for part in parts])
    if not array:
        return columns
    domains = np.repeat(list(recipes), [len(part["type"]) for part in parts])
    return {**columns, "domain": domains, "domain_array": np.full(len(domains), array)}


class _Columns:
    """A model table's columns, found whatever the case and punctuation of their headers."""

    def __init__(self, table: Table) -> None:
        # An endless range may well be written as 99999.
        self.table = replace(table, has_codes=False)
        self.headers = {simplified(name): name for name in table.columns}

    def texts(self, name: str) -> Texts:
        header = self.headers.get(simplified(name))
        return self.table.texts(header) if header else np.full(len(self.table), "")

    def numbers(self, name: str) -> Floats:
        header = self.headers.get(name)
        if header is None or self.table.columns[header].dtype.kind != "U":
            return self.table.scalars(header) if header else np.full(len(self.table), np.nan)
        endless = np.isin(np.char.lower(self.table.texts(header)), ("inf", "infinity"))
        numbers = np.full(len(self.table), np.inf)
        numbers[~endless] = self.table.take(~endless).scalars(header)
        return numbers


def read_recipes(table: Table) -> tuple[dict[str, Recipe], str]:
    """The recipes of a model's table by domain, and the samples' column of domains. Rows with none are under "".

    Parameters
    ----------
    table : Table

    Examples
    --------
    >>> lf.io.write_table("model.csv", {"type": ["spherical"], "sill": [2.0], "range1": [100.0]})
    >>> recipes, array = host.read_recipes(lf.io.read_table("model.csv"))
    >>> lf.format_model(recipes[""].model)
    '2 spherical(100)'
    """
    columns = _Columns(table)
    domains = columns.texts("domain")
    recipes = {name: Recipe(*read_model(table.take(domains == name))) for name in dict.fromkeys(domains.tolist())}
    if len({recipe.model.variables for recipe in recipes.values() if recipe.model}) > 1:
        raise InputError(f"{table.source} has other variables in one domain than in the next. Give all the same.")
    return recipes, next(filter(None, columns.texts("domain_array").tolist()), "")


def read_model(table: Table) -> tuple[VariogramModel, dict[str, Transform]]:
    """The model, and the transform of each variable for which the table states one."""
    columns = _Columns(table)
    if not {"type", "sill"} <= set(columns.headers):
        raise InputError(f"{table.source} is not a model: it needs the columns type, sill and range1.")
    variable, other, kind, transform, trend = (columns.texts(name).tolist() for name in _TEXTS)
    sill, exponent, structure, cap, threshold = map(
        columns.numbers, ("sill", "exponent", "structure", "cap", "threshold")
    )
    ranges = np.column_stack([columns.numbers(f"range{axis}") for axis in "123"])
    angles = np.nan_to_num(np.column_stack([columns.numbers(name) for name in ("azimuth", "dip", "roll")]))
    terms: dict[tuple[str, str, float], Term] = {}
    transforms = {}
    for row in range(len(table)):
        pair = variable[row], other[row] or variable[row]
        try:
            factor = _factor(kind[row].lower(), ranges[row], angles[row], exponent[row])
            # A reader takes a column of "none" for blanks.
            is_stated = transform[row] or trend[row].lower() not in ("", "none") or not np.isnan(cap[row])
            if is_stated and pair[0] == pair[1]:
                limits = (None if np.isnan(limit[row]) else float(limit[row]) for limit in (cap, threshold))
                how = transform[row].lower() or "none", next(limits), next(limits), trend[row].lower() or "none"
                transforms[pair[0]] = Transform(*how)
        except InputError as error:
            raise InputError(f"{table.rows_at(np.array([row]))}: {error}") from None
        key = (*pair, structure[row] if structure[row] > 0 else -1.0 - row)
        _, _, product, factors = terms.get(key, (*pair, 1.0, ()))
        terms[key] = (*pair, product * float(sill[row]), (*factors, factor))
    try:
        follows_beds = _OF_BEDS in columns.texts("ranges")
        return replace(model_from_terms(list(terms.values())), follows_beds=follows_beds), transforms
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _factor(kind: str, ranges: Floats, angles: Floats, exponent: float) -> Factor:
    if kind == "nugget":
        return Factor(kind)
    lengths = [float(ranges[0])]
    for length in ranges[1:].tolist():
        lengths.append(lengths[-1] if np.isnan(length) or length == 0 else length)
    power = float(exponent) if kind == "power" and not np.isnan(exponent) else 1.0
    return Factor(kind, Ellipsoid(tuple(lengths), *angles.tolist()), power)
