"""Fitting a model with no starting values, or from a given one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from ...covariance.model import Factor, Structure, VariogramModel
from ...covariance.shapes import SHAPES
from ...data.samples import Samples, spanned_axes
from ...selection.choosing import clearly_better
from ...support.arrays import Floats, Ints, lengths
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..experimental.cloud import Cloud, by_ring
from ..experimental.curves import ALONG_HOLES, OMNI, Curve, hole_curve
from ..experimental.lags import Drilling, find_drilling
from ..experimental.options import VariogramOptions
from ..variables.transforms import Transform, transform_variable
from .holes import LEAST_HOLES, across_holes, downhole_nugget, fit_to_holes
from .scoring import Trial, joint_scores
from .search import Classes, Piece, SillFit, Terms, best_scale, gamma_basis, refine

_CANDIDATES = ("spherical", "exponential", "matern", "gaussian")
_NESTED_CANDIDATES = (("spherical", "spherical"), ("exponential", "spherical"))
# A kurtosis. That of a normal variable is 3.
_HEAVY_TAILS = 10.0
# A weaker anisotropy, or one from fewer samples, cannot be told from chance.
LEAST_RATIO = 1.5
LEAST_SAMPLES_FOR_ANISOTROPY = 60
# A smooth model with no nugget at all makes kriging unstable.
LEAST_SMOOTH_NUGGET = 1e-4
_WEIGHT_OF_NUGGET = 10.0
_TARGETS_DOWN_HOLES = 500
# Three for each of its five parameters, as elsewhere.
_COST_OF_STRETCH = 15.0
# A smooth shape that is wrong costs far more than a rough one, so it must gain as much as a parameter would.
_COST_OF_SMOOTHNESS = 3.0
_POWERS = (1.0, 0.75, 0.5, 0.25)


def _kurtosis(values: Floats) -> float:
    return float(np.mean(((values - values.mean()) / values.std()) ** 4))


def curve_weights(curve: Curve, scheme: str) -> Floats:
    weights = np.ones(len(curve.pairs)) if scheme == "equal" else curve.pairs.astype(np.float64)
    return weights / curve.distance**2 if scheme == "pairs over squared distance" else weights


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a fit draws on: the curves, and where those cannot tell, the samples behind them."""

    samples: Samples
    curves: Sequence[Curve]
    reach: float
    options: VariogramOptions

    @cached_property
    def axes(self) -> Floats:
        return spanned_axes(self.samples.points)

    @cached_property
    def known(self) -> list[Samples]:
        return [self.samples.having(name) for name in self.samples.names]

    @cached_property
    def heavy_tailed(self) -> bool:
        return any(_kurtosis(each.values[each.names[0]]) > _HEAVY_TAILS for each in self.known)

    @cached_property
    def tamed(self) -> list[Floats]:
        """Each variable's values, as normal scores if a few extreme ones would decide the anisotropy."""
        kind = Transform("normal score" if self.heavy_tailed else "none")
        return [transform_variable(each, each.names[0], kind, Messages()).values for each in self.known]

    @cached_property
    def clouds(self) -> list[Cloud]:
        return [Cloud.of(each.points, self.axes, self.reach) for each in self.known]

    @cached_property
    def trials(self) -> list[Trial]:
        return [Trial.of(each.points @ self.axes.T, values) for each, values in zip(self.known, self.tamed)]

    @cached_property
    def hole_numbers(self) -> Ints | None:
        """Of the first variable's samples, if it was drilled in 3D, in enough holes to predict whole ones."""
        names, holes = np.unique(self.known[0].sites.hole, return_inverse=True)
        if len(self.axes) < 3 or len(names) < LEAST_HOLES or "" in names or len(holes) < 3 * len(names):
            return None
        return holes

    @cached_property
    def across_holes(self) -> Trial | None:
        if self.hole_numbers is None or self.drilling is None:
            return None
        points = self.known[0].points @ self.axes.T
        return across_holes(points, self.tamed[0], self.hole_numbers, self.drilling.hole_spacing)

    @cached_property
    def drilling(self) -> Drilling | None:
        return find_drilling(self.samples.sites)

    @cached_property
    def downhole_nuggets(self) -> list[float | None]:
        """Of each variable's tamed values, if it was drilled."""
        drilling = self.drilling
        if drilling is None:
            return [None] * len(self.known)
        tamed = (Samples(each.sites, {"": values}) for each, values in zip(self.known, self.tamed))
        return [
            downhole_nugget(hole_curve(each, "", drilling.lag_width, drilling.axis, self.options)) for each in tamed
        ]

    def with_nuggets(self, data: list[Classes]) -> list[Classes]:
        """A class at no distance that outweighs all the others holds the nugget to what the holes show."""
        held = []
        for classes, nugget in zip(data, self.downhole_nuggets):
            if nugget is not None:
                lags = np.vstack([classes.lags, np.zeros(len(self.axes))])
                weights = np.r_[classes.weights, _WEIGHT_OF_NUGGET * classes.weights.sum()]
                classes = Classes(lags, np.r_[classes.values, nugget], weights)
            held.append(classes)
        return held

    def scores(self, fit: SillFit) -> Floats:
        return np.concatenate([trial.scores(fit.terms, sills) for trial, sills in zip(self.trials, fit.sills)])

    def by_distance(self) -> list[Classes]:
        """The curves that have no direction of their own. Every curve and variable weighs the same."""
        data = []
        for name in self.samples.names:
            own = [c for c in self.curves if c.variable == c.other_variable == name and len(c.pairs)]
            own = [c for c in own if c.direction in (OMNI, ALONG_HOLES)]
            weights = [curve_weights(curve, self.options.weights) for curve in own]
            values, distances = np.concatenate([[curve.values, curve.distance] for curve in own], axis=1)
            if not values.any():
                raise InputError(f"'{name}' does not vary within the lags. Raise Lag Width or Lags.")
            shares = np.concatenate([each / each.sum() for each in weights]) / np.mean(values) ** 2
            data.append(Classes(np.outer(distances, np.eye(len(self.axes))[0]), values, shares))
        return data

    def by_direction(self, fit: SillFit) -> list[Classes]:
        """Classes of distance and direction, laid out along the anisotropy found so far."""
        pieces = [piece for term in fit.terms for piece in term if np.linalg.cond(piece.transform) < 1e6]
        transform = pieces[0].transform if pieces else np.eye(len(self.axes)) / self.reach
        data = []
        for values, cloud in zip(self.tamed, self.clouds):
            lags, gamma, counts = cloud.classify(transform, cloud.differences(values)[:, None] ** 2 / 2)
            # Gamma's error grows with gamma, and pairs beyond the range repeat one another.
            distances = lengths(lags @ transform.T)
            typical = by_ring(distances, gamma[:, 0], counts)
            far = np.maximum(distances, 4 * lengths(lags) / self.reach).clip(max=2.5)
            weights = counts / (typical + 0.1 * values.var()) ** 2 / (1 + far**2)
            data.append(Classes(lags, gamma[:, 0], weights / counts.sum()))
        return data

    def by_both(self, fit: SillFit) -> list[Classes]:
        """The classes by direction and, with three times their weight, the omnidirectional curve that users judge by.

        Each of its lags stands at its pairs' mean distance in ranges.
        """
        directional = self.by_direction(fit)
        transform = fit.terms[-1][0].transform
        if self.heavy_tailed:
            return directional
        data = []
        for name, classes, cloud in zip(self.samples.names, directional, self.clouds):
            curve = next(c for c in self.curves if (c.variable, c.other_variable, c.direction) == (name, name, OMNI))
            rates = np.linalg.norm(cloud.directions_near(curve.distance) @ transform.T, axis=2).mean(axis=1)
            lags = np.outer(curve.distance * rates, np.linalg.inv(transform)[:, 0])
            weights = curve.pairs / curve.distance
            weights *= 3 * (classes.weights @ classes.values**2) / (weights @ curve.values**2)
            parts = (classes.lags, lags), (classes.values, curve.values), (classes.weights, weights)
            data.append(Classes(*map(np.concatenate, parts)))
        return data


def _refine_anisotropy(fit: SillFit, evidence: Evidence, shared: bool, rounds: int) -> SillFit:
    for _ in range(rounds):
        fit = refine(fit.terms, evidence.by_direction(fit), shared)
    return fit


def _is_smooth(fit: SillFit) -> bool:
    return not any(SHAPES[piece.type].is_rough for term in fit.terms for piece in term)


def _start_from_types(types: Sequence[str], transform: Floats, anisotropic: bool) -> Terms:
    """A nugget and these structures, each shorter than the next."""
    factors = 5.0 ** np.arange(len(types))[::-1]
    return [(), *((Piece(kind, transform * k, anisotropic=anisotropic),) for kind, k in zip(types, factors))]


def _choose_structures(transform: Floats, anisotropic: bool, data: list[Classes], evidence: Evidence) -> SillFit:
    def fitted(types: Sequence[str], longer: float = 1.0) -> SillFit:
        terms = _start_from_types(types, transform / longer, anisotropic)
        return refine(best_scale(terms, data), data, shared=True)

    singles = [fitted([kind]) for kind in _CANDIDATES]
    closest = min(fit.misfit for fit in singles)
    if min(len(trial.values) for trial in evidence.trials) < 8:
        return next(fit for fit in singles if fit.misfit <= 1.2 * closest)
    # Among those that follow the curve, take the one that predicts best.
    plausible = [(fit, evidence.scores(fit)) for fit in singles if fit.misfit <= 4 * closest]
    best, scores = min(plausible, key=lambda entry: entry[1].sum() + _COST_OF_SMOOTHNESS * _is_smooth(entry[0]))
    if min(len(classes.values) for classes in data) >= 8:
        starts = zip(_NESTED_CANDIDATES, (1.0, 4.0))
        nested = min((fitted(types, longer) for types, longer in starts), key=lambda fit: fit.misfit)
        nested_scores = evidence.scores(nested) if nested.misfit < best.misfit else scores
        much_closer = nested.misfit < best.misfit / 2 and nested_scores.sum() <= scores.sum()
        if much_closer or clearly_better(nested_scores, scores, 2):
            best, scores = nested, nested_scores
    noise = refine([()], data)
    return best if best.misfit < noise.misfit / 4 or (evidence.scores(noise) - scores).sum() > 4 else noise


def fit_automatically(evidence: Evidence, messages: Messages) -> SillFit:
    """Choose the structures and, if the data support one, an anisotropy, and fit them."""
    fit = _best_for_holes(_fit_to_curves(evidence), evidence)
    if fit.is_by_likelihood:
        messages.note("The ranges are those that best predict whole holes, and the sills follow the curve along them.")
    may_stretch = len(evidence.axes) > 1 and evidence.options.fit_anisotropy
    if len(fit.terms) == 1:
        messages.note("No spatial structure shows at these lags, so the model is a pure nugget.")
    elif may_stretch and len(evidence.known[0].points) < LEAST_SAMPLES_FOR_ANISOTROPY:
        messages.note(f"With fewer than {LEAST_SAMPLES_FOR_ANISOTROPY} samples, no anisotropy is fitted.")
    elif may_stretch and not fit.terms[-1][0].anisotropic:
        messages.note(f"The data support no anisotropy. A ratio under {LEAST_RATIO:g} is hard to detect.")
    return fit


def _fit_to_curves(evidence: Evidence) -> SillFit:
    size = len(evidence.axes)
    isotropic = _choose_structures(np.eye(size) / evidence.reach, False, evidence.by_distance(), evidence)
    if size == 1 or len(isotropic.terms) == 1 or not evidence.options.fit_anisotropy:
        return isotropic
    if len(evidence.known[0].points) < LEAST_SAMPLES_FOR_ANISOTROPY:
        return isotropic
    longest = isotropic.terms[-1][0]
    draft = replace(isotropic, terms=_start_from_types([longest.type], longest.transform, True))
    draft = _refine_anisotropy(draft, evidence, shared=True, rounds=2)
    found = _choose_structures(
        draft.terms[1][0].transform, True, evidence.with_nuggets(evidence.by_both(draft)), evidence
    )
    found = _shrunk(found, evidence)
    ratio = float(np.linalg.cond(found.terms[-1][0].transform)) if len(found.terms) > 1 else 1.0
    parameters = size * (size + 1) // 2 - 1
    rival = refine(isotropic.terms, evidence.by_direction(isotropic)) if evidence.heavy_tailed else isotropic
    is_clear = ratio >= LEAST_RATIO and clearly_better(evidence.scores(found), evidence.scores(rival), parameters)
    return found if is_clear else isotropic


def _best_for_holes(fit: SillFit, evidence: Evidence) -> SillFit:
    """The fit to the curves, unless one by likelihood predicts the holes better."""
    across, drilling, nugget = evidence.across_holes, evidence.drilling, evidence.downhole_nuggets[0]
    if across is None or drilling is None or nugget is None:
        return fit
    trials = evidence.trials[0].thinned(_TARGETS_DOWN_HOLES), across

    def scores(each: SillFit) -> Floats:
        return joint_scores(trials, each.terms, each.sills[0])

    plain, stretched = fit_to_holes(trials, drilling, nugget / float(evidence.tamed[0].var()))
    is_clear = evidence.options.fit_anisotropy and (scores(plain) - scores(stretched)).sum() > _COST_OF_STRETCH
    rival = stretched if is_clear else plain
    if scores(rival).sum() >= scores(fit).sum():
        return fit
    return replace(
        rival, sills=np.array([_sills_along_holes(rival, name, evidence) for name in evidence.samples.names])
    )


def _sills_along_holes(fit: SillFit, name: str, evidence: Evidence) -> Floats:
    """The structures keep their proportions, which the curve cannot tell. Their sum and the nugget follow it."""
    curve = next(each for each in evidence.curves if (each.variable, each.direction) == (name, ALONG_HOLES))
    shares = fit.sills[0]
    variance = float(np.nanvar(evidence.samples.values[name]))
    if len(curve.pairs) < 3 or curve.axis is None:
        return shares * variance
    lags = np.outer(curve.distance, evidence.axes @ curve.axis)
    structured = np.sum([share * gamma_basis(term, lags) for term, share in zip(fit.terms[1:], shares[1:])], axis=0)
    root = np.sqrt(curve.pairs / curve.distance)
    # A few extremes can flatten the curve, but the structures have already shown that they predict.
    least = variance / 2
    nugget, more = nnls(np.column_stack([root, structured * root]), (curve.values - least * structured) * root)[0]
    return np.r_[nugget, (least + more) * shares[1:]]


def _shrunk(fit: SillFit, evidence: Evidence) -> SillFit:
    """Least squares makes an ellipsoid too long, since it follows the noise of the directions. Its ratios are raised to
    whichever power predicts best, about the geometric mean of its ranges.
    """

    def rounder(piece: Piece, power: float) -> Piece:
        left, rates, right = np.linalg.svd(piece.transform)
        middle = np.exp(np.log(rates).mean())
        return replace(piece, transform=(left * middle * (rates / middle) ** power) @ right)

    candidates = [
        replace(fit, terms=[tuple(rounder(piece, power) for piece in term) for term in fit.terms]) for power in _POWERS
    ]
    best = min(candidates, key=lambda each: evidence.scores(each).sum())
    if best is candidates[0]:
        return fit
    # With its shape held, its size and sills are fitted to the curves again.
    resized = refine(_marked(best.terms, False), evidence.with_nuggets(evidence.by_both(best)))
    return replace(resized, terms=_marked(resized.terms, True))


def _marked(terms: Terms, anisotropic: bool) -> Terms:
    return [tuple(replace(piece, anisotropic=anisotropic) for piece in term) for term in terms]


def fit_from(start: VariogramModel, evidence: Evidence) -> SillFit:
    """Keep the given structures. Those that are isotropic stay so, and infinite ranges stay infinite."""
    terms = [
        () if structure.name == "nugget" else tuple(Piece.of(factor, evidence.axes) for factor in structure.factors)
        for structure in start.structures
    ]
    pieces = [piece for term in terms for piece in term]
    if not all(piece.transform.any() for piece in pieces):
        raise InputError("A structure of the model text is constant throughout the data, so it cannot be fitted.")
    if any(piece.anisotropic for piece in pieces):
        return _refine_anisotropy(SillFit(terms, np.empty(0), np.inf), evidence, shared=False, rounds=2)
    data = evidence.by_distance()
    if len(data[0].values) < len(terms) + len(pieces):
        raise InputError(
            f"Only {counted(len(data[0].values), 'lag')} hold pairs, too few for this model. Raise Lags or Lag Width."
        )
    return min((refine(each, data) for each in (terms, best_scale(terms, data))), key=lambda fit: fit.misfit)


def as_model(fit: SillFit, evidence: Evidence, automatic: bool) -> VariogramModel:
    """The fit as a model whose cross sills are still zero."""
    sills = fit.sills.copy()
    if automatic and _is_smooth(fit):
        sills[:, 0] = np.maximum(sills[:, 0], LEAST_SMOOTH_NUGGET * sills.sum(axis=1))
    structures = [
        Structure(np.diag(column), tuple(piece.factor(evidence.axes) for piece in term) or (Factor("nugget"),))
        for term, column in zip(fit.terms, sills.T)
        if column.any() or not (automatic and term)
    ]
    return VariogramModel(evidence.samples.names, tuple(structures))
