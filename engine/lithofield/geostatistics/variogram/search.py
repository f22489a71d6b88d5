"""Weighted least squares for a model's ranges and anisotropy, its sills being solved for at each step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares, nnls

from ...covariance.ellipsoid import ellipsoid_from_axes
from ...covariance.model import Factor, squared_lengths, unit_correlation
from ...support.arrays import Floats, lengths

# Beyond this many times the longest lag, or below its inverse times the shortest, a range means nothing.
_RANGE_LIMIT = 5.0


@dataclass(frozen=True, eq=False)
class Classes:
    """Lag classes of one variable, with lags in the coordinates of the data's own axes."""

    lags: Floats
    values: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Piece:
    """A factor while it is fitted: `transform` takes lags to units of range."""

    type: str
    transform: Floats
    exponent: float = 1.0
    anisotropic: bool = False

    @classmethod
    def of(cls, factor: Factor, axes: Floats) -> "Piece":
        _, rates, directions = np.linalg.svd(factor.ellipsoid.transform @ axes.T)
        anisotropic = bool(rates[-1] < rates[0] * (1 - 1e-9))
        return cls(factor.type, (directions.T * rates) @ directions, factor.exponent, anisotropic)

    def factor(self, axes: Floats) -> Factor:
        _, rates, directions = np.linalg.svd(self.transform)
        ranges = np.where(rates > 1e-12 * rates[0], 1 / np.maximum(rates, 1e-300), np.inf)
        return Factor(self.type, ellipsoid_from_axes(ranges, directions @ axes), self.exponent)


# Terms of a sum, each a product of pieces. The nugget is the empty product.
Terms = Sequence[tuple[Piece, ...]]
# A term's column of the design matrix, for lags.
Basis = Callable[[tuple[Piece, ...], Floats], Floats]


@dataclass(frozen=True, eq=False)
class SillFit:
    """`sills` has a row for each variable and a column for each term."""

    terms: Terms
    sills: Floats
    misfit: float
    # It was then not fitted to the curves, and has no misfit.
    is_by_likelihood: bool = False


def gamma_basis(term: tuple[Piece, ...], lags: Floats) -> Floats:
    correlation = np.ones(len(lags)) if term else np.zeros(len(lags))
    for piece in term:
        correlation *= unit_correlation(piece.type, squared_lengths(lags, piece.transform), piece.exponent)
    return 1 - correlation


def solve_sills(terms: Terms, data: Sequence[Classes], basis: Basis = gamma_basis) -> tuple[Floats, Floats]:
    """The best sills that are not negative, and the weighted residuals."""
    sills, residuals = [], []
    for classes in data:
        root = np.sqrt(classes.weights)
        design = np.column_stack([basis(term, classes.lags) * root for term in terms])
        scale = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        size = np.abs(classes.values * root).max() or 1.0
        sills.append(nnls(design / scale, classes.values * root / size, maxiter=1000)[0] * size / scale)
        residuals.append(design @ sills[-1] - classes.values * root)
    return np.array(sills), np.concatenate(residuals)


def stretch(parameters: Floats, size: int) -> Floats:
    """A symmetric matrix of determinant 1. Its logarithm has no preferred axes, as angles would."""
    upper = np.zeros((size, size))
    upper[np.triu_indices(size)] = np.r_[parameters, 0.0]
    rates, directions = np.linalg.eigh(upper + upper.T)
    return (directions * np.exp((rates - rates.mean()) / 2)) @ directions.T


def _distances(data: Sequence[Classes]) -> Floats:
    """But for any class that stands for the nugget."""
    distances = np.concatenate([lengths(classes.lags) for classes in data])
    return distances[distances > 0]


def refine(terms: Terms, data: Sequence[Classes], shared: bool = False, basis: Basis = gamma_basis) -> SillFit:
    """Improve the terms from where they are. If `shared`, the anisotropic pieces stretch together."""
    pieces = [piece for term in terms for piece in term]
    size = data[0].lags.shape[1]
    distances = _distances(data)
    per_stretch = size * (size + 1) // 2 - 1
    stretched = [index for index, piece in enumerate(pieces) if piece.anisotropic]
    stretch_of = {index: 0 if shared else number for number, index in enumerate(stretched)}
    stretch_count = len(set(stretch_of.values()))

    def moved(parameters: Floats) -> Terms:
        stretches = [stretch(row, size) for row in parameters[len(pieces) :].reshape(stretch_count, per_stretch)]
        new = []
        for index, piece in enumerate(pieces):
            transform = stretches[stretch_of[index]] @ piece.transform if piece.anisotropic else piece.transform
            # A power model's range only repeats its sill, so its exponent is fitted instead.
            scale, exponent = (0.0, parameters[index]) if piece.type == "power" else (parameters[index], 1.0)
            new.append(replace(piece, transform=transform * np.exp(-scale), exponent=float(exponent)))
        remaining = iter(new)
        return [tuple(next(remaining) for _ in term) for term in terms]

    limits = [_limits(piece, distances) for piece in pieces] + [(-4.0, 0.0, 4.0)] * (stretch_count * per_stretch)
    low, start, high = np.reshape(limits, (-1, 3)).T
    if len(start):
        unit = np.linalg.norm(solve_sills(moved(start), data, basis)[1]) or 1.0

        def residuals(parameters: Floats) -> Floats:
            # The slight pull holds still any stretch that the data cannot see.
            return np.r_[solve_sills(moved(parameters), data, basis)[1] / unit, 0.01 * parameters[len(pieces) :]]

        tolerance = 1e-4 if stretched else 1e-10
        start = least_squares(residuals, start, bounds=(low, high), ftol=tolerance, diff_step=None, max_nfev=60).x
    terms = [tuple(_within_reach(piece, distances.max()) for piece in term) for term in moved(start)]
    sills, misfits = solve_sills(terms, data, basis)
    return SillFit(terms, sills, float(misfits @ misfits))


def _within_reach(piece: Piece, longest_lag: float) -> Piece:
    """Shorten any finite range that stretching has taken far beyond the lags."""
    if not piece.anisotropic or piece.type == "power":
        return piece
    left, rates, right = np.linalg.svd(piece.transform)
    rates = np.where(rates > 1e-12 * rates[0], np.maximum(rates, 1 / (_RANGE_LIMIT * longest_lag)), 0.0)
    return replace(piece, transform=(left * rates) @ right)


def _limits(piece: Piece, distances: Floats) -> tuple[float, float, float]:
    """The least, starting and greatest value of a piece's own parameter."""
    if piece.type == "power":
        return 0.01, float(np.clip(piece.exponent, 0.02, 1.98)), 1.99
    rate = np.linalg.norm(piece.transform, 2)
    low, high = np.log(rate * np.array([distances.min() / _RANGE_LIMIT, distances.max() * _RANGE_LIMIT]))
    return low, float(np.clip(0.0, low + 1e-3, high - 1e-3)), high


def best_scale(terms: Terms, data: Sequence[Classes], basis: Basis = gamma_basis) -> Terms:
    """The terms with all their ranges scaled together to fit best: a start that avoids local minima."""
    distances = _distances(data)
    rates = [np.linalg.norm(piece.transform, 2) for term in terms for piece in term if piece.type != "power"]
    if not rates:
        return terms

    def scaled(factor: float) -> Terms:
        return [
            tuple(p if p.type == "power" else replace(p, transform=p.transform / factor) for p in term)
            for term in terms
        ]

    factors = [1.0, *(min(rates) * np.geomspace(1.5 * distances.min(), 2 * distances.max(), 12))]
    return min(map(scaled, factors), key=lambda each: float(np.sum(solve_sills(each, data, basis)[1] ** 2)))
