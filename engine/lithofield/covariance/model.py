"""Variogram models: nested sums of structures, for one variable or a linear model of coregionalisation."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad

from ..support.arguments import as_names
from ..support.arrays import Floats, as_triples
from ..support.errors import InputError, listing, require_choice
from .ellipsoid import Ellipsoid
from .radial import radial_table
from .shapes import SHAPES, SMOOTH_SHAPES

TYPES = ("nugget", "power", *SHAPES)

# Sills that were rounded in a file may be this far from positive semi-definite, as correlations.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Factor:
    """A basic model of unit sill. `exponent` is the power model's."""

    type: str
    ellipsoid: Ellipsoid = Ellipsoid((1.0, 1.0, 1.0))
    exponent: float = 1.0

    def __post_init__(self) -> None:
        require_choice(self.type, TYPES, "The structure")
        if not 0 < self.exponent < 2:
            raise InputError(f"A power model's exponent must lie between 0 and 2, not {self.exponent:g}.")
        if min(self.ellipsoid.ranges) == np.inf:
            raise InputError(f"The {self.type} structure needs at least one finite range.")

    def correlation(self, lags: Floats) -> Floats:
        """1 - gamma, at (..., 3) lags."""
        if self.type == "nugget":
            return np.where(lags.any(axis=-1), 0.0, 1.0)
        return unit_correlation(self.type, squared_lengths(lags, self.ellipsoid.transform), self.exponent)


def squared_lengths(lags: Floats, transform: Floats) -> Floats:
    mapped = lags.reshape(-1, lags.shape[-1]) @ transform.T
    return np.einsum("ij,ij->i", mapped, mapped).reshape(lags.shape[:-1])


def unit_correlation(kind: str, r2: Floats, exponent: float) -> Floats:
    return 1 - r2 ** (exponent / 2) if kind == "power" else radial_table(kind, r2)[0]


@dataclass(frozen=True, eq=False)
class Structure:
    """A matrix of sills, one row a variable, times a product of factors."""

    sills: Floats
    factors: tuple[Factor, ...]

    def __post_init__(self) -> None:
        if len(self.factors) > 1 and {"power", "nugget"} & {factor.type for factor in self.factors}:
            raise InputError("A product cannot hold a power model or a nugget. Add them as terms of their own.")
        variances = self.sills.diagonal()
        if not np.isfinite(self.sills).all() or (variances < 0).any():
            raise InputError(f"The {self.name} structure's sill must be zero or a positive number.")
        scale = np.sqrt(np.where(variances > 0, variances, 1e-12 * (variances.max() or 1.0)))
        sizes, directions = np.linalg.eigh(self.sills / np.outer(scale, scale))
        if sizes[0] < -_ROUNDING:
            raise InputError(
                f"The {self.name} structure's sills are not positive semi-definite, so the model is not admissible. "
                "A cross sill cannot exceed the square root of the product of the two direct sills."
            )
        if sizes[0] < -1e-14:
            mended = (directions * sizes.clip(min=0)) @ directions.T
            object.__setattr__(self, "sills", mended * np.outer(scale, scale))

    @property
    def name(self) -> str:
        return " * ".join(factor.type for factor in self.factors)

    @property
    def is_smooth(self) -> bool:
        """Whether its fields have slopes."""
        return all(factor.type in SHAPES and not SHAPES[factor.type].is_rough for factor in self.factors)

    def correlation(self, lags: Floats) -> Floats:
        return np.prod([factor.correlation(lags) for factor in self.factors], axis=0)


@dataclass(frozen=True, eq=False)
class VariogramModel:
    """A sum of structures, for one variable or several. `parse_model` makes one from text.

    Attributes
    ----------
    variables : tuple of str
        They name the rows of the sills. A model of one variable may leave it unnamed, as ("",).
    structures : tuple
        Each is a matrix of sills times a product of shapes.
    follows_beds : bool
        Whether its first two ranges are along the beds of a layering, and its third is across them.

    Examples
    --------
    >>> model = lf.parse_model("0.2 nugget + 0.8 spherical(100)")
    >>> model.gamma([[50, 0, 0], [200, 0, 0]]).round(2).tolist()
    [0.75, 1.0]
    """

    variables: tuple[str, ...]
    structures: tuple[Structure, ...]
    follows_beds: bool = False

    def __post_init__(self) -> None:
        for index, name in enumerate(self.variables):
            if not any(structure.sills[index, index] > 0 for structure in self.structures):
                raise InputError(f"The model has no positive sill{f' for {name!r}' if name else ''}.")

    @property
    def has_covariance(self) -> bool:
        return all(structure.name != "power" for structure in self.structures)

    @property
    def sills(self) -> Floats:
        return np.sum([structure.sills for structure in self.structures], axis=0)

    @property
    def nugget(self) -> Floats:
        return sum((s.sills for s in self.structures if s.name == "nugget"), np.zeros_like(self.sills))

    @property
    def continuous(self) -> tuple[Structure, ...]:
        return tuple(structure for structure in self.structures if structure.name != "nugget")

    @property
    def main_ellipsoid(self) -> Ellipsoid:
        """The ellipsoid of the structure with the largest sill."""
        largest = max(self.continuous or self.structures, key=lambda structure: structure.sills[0, 0])
        return largest.factors[0].ellipsoid

    def potential_factor(self) -> Factor:
        """The one smooth structure that the model of a potential must have."""
        if len(self.continuous) != 1 or self.continuous[0].name not in SMOOTH_SHAPES:
            raise InputError(
                f"A potential's model needs exactly one structure besides the nugget, one of {listing(SMOOTH_SHAPES)}. "
                "Fit it with Variogram on the orientations."
            )
        return self.continuous[0].factors[0]

    def gamma(self, lags: ArrayLike, first: int = 0, second: int = 0) -> Floats:
        """The variogram, or the cross variogram of two variables by index, at (n, 1 to 3) lags."""
        vectors = as_triples(lags, "Lags")
        return np.sum([s.sills[first, second] * (1 - s.correlation(vectors)) for s in self.structures], axis=0)

    def for_variables(self, names: tuple[str, ...]) -> "VariogramModel":
        """The part of the model that concerns some variables, in their order."""
        names = as_names(names)
        if self.variables == ("",) and len(names) == 1:
            return replace(self, variables=names)
        absent = [f"'{name}'" for name in names if name not in self.variables]
        if absent:
            held = listing([f"'{name}'" for name in self.variables]) if any(self.variables) else "one variable"
            raise InputError(f"The model is of {held}, and has nothing for {listing(absent)}.")
        rows = [self.variables.index(name) for name in names]
        structures = tuple(replace(s, sills=s.sills[np.ix_(rows, rows)]) for s in self.structures)
        return replace(self, variables=names, structures=structures)

    def integral_scales(self) -> Floats:
        """The integral of the first variable's correlation along each axis of the main ellipsoid."""
        return (
            np.array([sum(_integral(s, axis) for s in self.continuous) for axis in self.main_ellipsoid.axes])
            / (self.sills[0, 0])
        )

    def block_variance(self, size: ArrayLike) -> float:
        """The variance of the first variable's mean over a box: the sill less the mean gamma within it."""
        nodes, weights = np.polynomial.legendre.leggauss(16)
        # The lag between two random points of a segment has a triangular density. Squaring the
        # nodes gathers them near zero, where a short structure has all its weight.
        root = (nodes + 1) / 2
        steps = np.r_[-(root**2), root**2]
        weights = np.tile(weights * root * (1 - root**2), 2)
        lags = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3) * np.asarray(size)
        mean_gamma = np.einsum("i,j,k", weights, weights, weights).ravel() @ self.gamma(lags)
        return float(self.sills[0, 0] - mean_gamma) if self.has_covariance else np.inf


def _integral(structure: Structure, axis: Floats) -> float:
    rate = max(float(np.linalg.norm(factor.ellipsoid.transform @ axis)) for factor in structure.factors)
    shortest = min(min(factor.ellipsoid.ranges) for factor in structure.factors)
    if structure.sills[0, 0] == 0:
        return 0.0
    if rate * shortest < 1e-12 or structure.name in ("power", "cauchy"):
        return np.inf
    area = quad(lambda r: structure.correlation(axis[None, :] * r / rate)[0], 0, 20, points=[1.0])[0]
    return float(structure.sills[0, 0] * area / rate)


Term = tuple[str, str, float, tuple[Factor, ...]]


def model_from_terms(terms: list[Term]) -> VariogramModel:
    """Gather (variable, other variable, sill, factors) into structures, by their factors."""
    variables = tuple(dict.fromkeys(name for term in terms for name in term[:2]))
    structures: list[tuple[tuple[Factor, ...], Floats, set[frozenset[str]]]] = []
    spelled: dict[frozenset[str], tuple[str, str]] = {}
    for first, second, sill, factors in terms:
        pair = frozenset((first, second))
        i = variables.index(first)
        j = variables.index(second)
        mirrored = spelled.setdefault(pair, (first, second)) != (first, second)
        if mirrored and any(f == factors and s[i, j] == sill for f, s, _ in structures):
            continue
        if mirrored:
            raise InputError(f"The cross sill of '{first}' and '{second}' is given twice, and differs.")
        found = next((s for s in structures if s[0] == factors and pair not in s[2]), None)
        if found is None:
            found = (factors, np.zeros((len(variables), len(variables))), set())
            structures.append(found)
        found[1][i, j] = found[1][j, i] = sill
        found[2].add(pair)
    return VariogramModel(variables, tuple(Structure(sills, factors) for factors, sills, _ in structures))
