"""Fitting ellipsoids that vary to the samples, and keeping them only if they predict hidden samples better."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.model import Factor, Structure, VariogramModel
from ...covariance.tensors import TensorField, from_matrices, logarithms, to_matrices
from ...covariance.text import format_model, parse_model
from ...data.samples import Samples, diameter, spanned_axes
from ...selection.choosing import advantage
from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ...support.messages import Messages
from ...support.records import spread_subset, untied
from ..ellipsoids.continuity import Continuity
from ..ellipsoids.field import Bumps, SummedField
from ..ellipsoids.guides import AlongLines
from ..ellipsoids.learning import Learner, forms_within
from .drift import MeanTerms
from .kernel import VARYING_SHAPES, Kernel
from .neighbours import search_metric
from .observations import Observations, gather_observations
from .options import USUAL_RATIO, EstimationOptions, KrigingOptions
from .solvers import choose_solver

# With fewer samples, no gain could be told from chance.
_LEAST_TO_LEARN = 50
_LEAST_FOR_A_RATIO = 20
# Of more samples, a random few thousand teach nearly as much as the bumps can hold.
_MOST_LEARNED_FROM = 3000
# Each part is hidden in turn, while the ellipsoids are learned from the others.
_PARTS = 4
# Samples that are in too few holes are hidden in patches of about this many, so that no close twin gives one away.
_PATCH = 4
_LEAST_HOLES = 9
# In standard errors, as `simplest_good_enough` asks.
_LEAST_LEAD = 1.0
# As a share of the mean miss. A smaller gain, however steady, is not worth the change.
_NEGLIGIBLE = 0.003


def fit_ellipsoids(
    plain: Continuity, residuals: Samples, is_given: bool, options: EstimationOptions, messages: Messages
) -> Continuity:
    """Whatever the options leave to the first variable's samples. A model that `is_given` keeps its sills."""
    if not (options.local_anisotropy or options.fits_ratio):
        return plain
    first = residuals.having(residuals.names[0])
    size = len(first.points)
    data = gather_observations(first, np.zeros(size), np.full(size, ""), Messages())
    tunes_model = not is_given and len(residuals.names) == 1
    if options.fits_ratio and isinstance(plain.field, SummedField):
        plain = _fit_ratio(plain, plain.field, data, tunes_model, messages)
    return _learn(plain, data, tunes_model, options, messages) if options.local_anisotropy else plain


def _shuffled(data: Observations) -> Ints:
    return np.random.default_rng(0).permutation(len(data))[:_MOST_LEARNED_FROM]


def _fit_ratio(
    plain: Continuity, field: SummedField, data: Observations, tunes_model: bool, messages: Messages
) -> Continuity:
    model = plain.model
    if len(data) < _LEAST_FOR_A_RATIO or not np.ptp(data.value) or not _has_plain_shapes(model):
        messages.note(f"No ratio can be fitted to these samples, so it is {np.exp(field.strengths[0]):.3g}.")
        return plain
    # A shape that cannot vary is refused here.
    Kernel(model, np.zeros(3), 1.0, field)
    rows = _shuffled(data)
    own = data.points[rows], data.value[rows], data.hole_numbers[rows]
    learner = Learner(*own, np.eye(3), model, field, np.empty((0, 6)), tunes_model)
    lesson = learner.on(np.arange(len(rows)))
    model, field = lesson.result(lesson.likeliest(learner.unchanged))
    ratio = float(np.exp(field.strengths[0]))
    told = f"The ratio of the ranges was fitted to the samples: {ratio:.3g}. Set Anisotropy Ratio to choose another."
    messages.note(told + f" The model is then {format_model(model)}" * tunes_model)
    if ratio < 1:
        messages.warn("the samples are more alike across the given directions than along them. Check those.")
    return replace(plain, model=model, field=field)


def _has_plain_shapes(model: VariogramModel) -> bool:
    return bool(model.continuous) and all(len(each.factors) == 1 for each in model.continuous)


def _learn(
    plain: Continuity, data: Observations, tunes_model: bool, options: EstimationOptions, messages: Messages
) -> Continuity:
    rival = "one ellipsoid" if plain.field is None else "Anisotropy Grid alone"
    axes = spanned_axes(data.points)
    if len(data) < _LEAST_TO_LEARN or len(axes) < 2 or not np.ptp(data.value):
        messages.warn(
            f"Local Anisotropy needs {_LEAST_TO_LEARN} samples that vary and are not all in line, so {rival} is used."
        )
        return plain

    rows = _shuffled(data)
    learner = _learner(plain, data, rows, axes, tunes_model, options)
    groups, noun = _groups_to_hide(data, rows)
    hidden = replace(data, hole=groups.astype(str))
    errors, found = _learn_in_parts(learner, hidden, rows)
    plain_errors = _errors(plain.model, plain.field, hidden, rows)

    score, plain_score = (np.nanmean(np.abs(each)) for each in (errors, plain_errors))
    scores = f"it misses hidden {noun} by {score:.4g} on average, and {rival} by {plain_score:.4g}"
    if advantage(plain_errors, errors, groups[rows], _NEGLIGIBLE * float(plain_score)) <= _LEAST_LEAD:
        messages.note(f"Local anisotropy is not kept, since it is not clearly better: {scores}.")
        if len(options.trends):
            messages.warn("Trends are not used either. To follow them regardless, turn off Local Anisotropy.")
        return plain
    lesson = learner.on(np.arange(len(rows)))
    model, field = lesson.result(lesson.likeliest(found))
    squares = np.linalg.eigvalsh(axes @ to_matrices(field.tensors(learner.points)) @ axes.T)
    ratio = np.median(np.sqrt(squares[:, -1] / squares[:, 0]))
    messages.note(f"Local anisotropy is kept: {scores}. The ellipsoids' typical ratio is {ratio:.2g}.")
    messages.note(f"With them, the model is {format_model(model)}")
    return replace(plain, model=model, field=field)


def _learn_in_parts(learner: Learner, hidden: Observations, rows: Ints) -> tuple[Floats, Floats]:
    """The error at each row under ellipsoids that were learned without its hole, and the mean of those settings."""
    groups = hidden.hole_numbers
    parts = np.random.default_rng(0).permutation(groups.max() + 1)[groups[rows]] % _PARTS
    errors = np.empty(len(rows))
    found = []
    for part in range(_PARTS):
        lesson = learner.on(np.flatnonzero(parts != part))
        found.append(lesson.likeliest(learner.unchanged))
        errors[parts == part] = _errors(*lesson.result(found[-1]), hidden, rows[parts == part])
    return errors, np.mean(found, axis=0)


def _learner(
    plain: Continuity, data: Observations, rows: Ints, axes: Floats, tunes_model: bool, options: EstimationOptions
) -> Learner:
    """It starts from the plain model's main ellipsoid, or from the grid."""
    points = data.points[rows]
    model = _rough_and_smooth(plain.model, diameter(points)) if tunes_model else _with_varying_shapes(plain.model)
    metric = search_metric(Kernel(plain.model, np.zeros(3), 1.0), EstimationOptions())
    grid = plain.field
    assert metric is not None
    squares = np.linalg.inv(axes @ metric.T @ metric @ axes.T) if grid is None else np.eye(len(axes))
    # Out of a map's plane, the shortest range holds.
    tensor = axes.T @ squares @ axes + np.linalg.eigvalsh(squares)[0] * (np.eye(3) - axes.T @ axes)
    constant = logarithms(from_matrices(tensor[None]))[:, 0]
    metric = np.linalg.inv(np.linalg.cholesky(tensor))
    guides = [] if grid is None else [(lambda at: logarithms(grid.tensors(at)), 1.0)]
    if len(options.trends):
        guides.append((AlongLines.of(options.trends, axes), np.log(USUAL_RATIO)))
    strengths = np.array([strength for _, strength in guides])
    start = SummedField(constant, tuple(guide for guide, _ in guides), strengths, Bumps.among(points, metric))
    own = points, data.value[rows], data.hole_numbers[rows]
    return Learner(*own, metric, model, start, forms_within(axes), tunes_model)


def _rough_and_smooth(fitted: VariogramModel, width: float) -> VariogramModel:
    """A winding grain looks rougher than it is through one ellipsoid, so both shapes are offered afresh."""
    ranges = np.array(fitted.main_ellipsoid.ranges)
    reach = min(float(ranges[np.isfinite(ranges)].max()), width) if fitted.continuous else width / 5
    model = parse_model(f"0.1 nugget + 0.3 exponential({reach!r}) + 0.7 matern({reach!r})")
    return model.for_variables(fitted.variables)


def _with_varying_shapes(model: VariogramModel) -> VariogramModel:
    """A shape that is not admissible when its ellipsoid varies gives way to one that is as rough or as smooth."""
    if not (model.has_covariance and _has_plain_shapes(model)):
        raise InputError(
            "Local Anisotropy needs a model with a sill and a range, and with no products. Give one, or none."
        )

    def admissible(structure: Structure) -> Structure:
        if structure.name in ("nugget", *VARYING_SHAPES):
            return structure
        shape = "matern" if structure.is_smooth else "exponential"
        return replace(structure, factors=(Factor(shape, structure.factors[0].ellipsoid),))

    return replace(model, structures=tuple(map(admissible, model.structures)))


def _groups_to_hide(data: Observations, rows: Ints) -> tuple[Ints, str]:
    """A number for each sample, and what the groups are called."""
    holes = data.hole_numbers
    if _LEAST_HOLES <= holes.max() + 1 <= len(data) / 2:
        return holes, "holes"
    places = untied(data.points)
    middles = places[rows][spread_subset(places[rows], len(rows) // _PATCH)]
    return cKDTree(middles).query(places)[1], "patches"


def _errors(model: VariogramModel, field: TensorField | None, data: Observations, rows: Ints) -> Floats:
    """At some rows, each kriged from the samples that are not of its hole."""
    model = model.for_variables(model.variables[:1])
    kernel = Kernel(model, data.points.mean(axis=0), diameter(data.points), field)
    return choose_solver(kernel, data, MeanTerms(1), KrigingOptions(), Messages()).left_out(
        data.value, rows, by_holes=True
    )[0]
