"""From samples and a model to an estimator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...covariance.model import VariogramModel
from ...covariance.tensors import TensorField
from ...covariance.text import format_model, parse_model
from ...data.samples import Samples
from ...solver.functionals import Functionals
from ...support.arrays import Floats, one_each
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..ellipsoids.continuity import Continuity
from ..layering.following import check_model, unfold_samples
from ..variables.domains import Recipe, about_domain, can_be_fitted, rows_by_domain, share_threshold
from ..variables.statistics import declustering_weights
from ..variables.transforms import Transform, Transformed, transform_variable, trend_terms
from .drift import MeanTerms
from .estimator import Domain, Estimator, external_drift
from .local import fit_ellipsoids
from .minimum_nugget import kernel_with_enough_nugget
from .models import anisotropy_field, fit_automatic_model, scale_sills
from .observations import Observations, gather_observations
from .options import KrigingOptions
from .solvers import choose_solver

_BACK_TRANSFORMS = {
    "log": "the lognormal mean, with Lagrange's term",
    "normal score": "the mean of the values whose scores are normal about that estimate",
    "rank": "the value at the estimated rank",
    "indicator": "the estimate cut to 0..1, as a probability",
}


@dataclass(frozen=True, eq=False)
class _Prepared:
    """One domain's samples after their transforms, and the way back for the first variable."""

    samples: Samples
    data: Observations
    transformed: Transformed
    options: KrigingOptions
    terms: MeanTerms
    residuals: Samples
    model: VariogramModel | None


def prepare_kriging(
    given: Samples,
    recipe_of: Callable[[str], Recipe],
    options: KrigingOptions,
    external: ArrayLike | None,
    domains: ArrayLike | None,
) -> Estimator:
    """Transform the samples, fit a model if none is given, and choose a solver: each for every domain by itself.

    `recipe_of` gives each domain's model and transforms.
    """
    messages = Messages()
    size = len(given.points)
    if len(given.names) > 1 and not options.needs_model:
        raise InputError("Nearest Neighbor and Inverse Distance take one variable. Clear Secondary Variables.")
    names = np.full(size, "") if domains is None else one_each(domains, size, str, "The domains")
    drift = external_drift(external, size, options)
    rows = given.standard_rows(messages, names, drift)
    given, names, drift = given.take(rows), names[rows], drift[rows]
    given = unfold_samples(given, options.layering, messages)

    prepared = {}
    for name, own in rows_by_domain(given, None if domains is None else names).items():
        recipe = recipe_of(name)
        recipe = replace(recipe, transforms=share_threshold(recipe.transforms, given))
        with about_domain(name, messages) as said:
            prepared[name] = _prepare(given.take(own), drift[own], name, recipe, options, said)

    field = anisotropy_field(options, given.sites, messages)
    models = _models(prepared, field, messages)
    solved = {}
    for name, each in prepared.items():
        with about_domain(name, messages) as said:
            found = Continuity(models[name].for_variables(given.names), field, each.data.points)
            if options.needs_model:
                found = fit_ellipsoids(found, each.residuals, each.model is not None, options, said)
            solved[name] = _domain(each, found.model, found.field, said)
    if not options.needs_model and (options.local_anisotropy or len(options.trends)):
        messages.warn("Local Anisotropy and Trends are not used, since this Method has no model.")
    if options.means and options.method != "simple":
        messages.note("Mean is not used, since Method is not Simple.")
    if len(solved) > 1:
        messages.note(f"Samples are kept to their own domain, of {counted(len(solved), 'domain')}.")
    is_never_negative = not (given.values[given.names[0]] < 0).any()
    return Estimator(tuple(messages), options, solved, is_never_negative, given.sites)


def _prepare(
    given: Samples, drift: Floats, domain: str, recipe: Recipe, options: KrigingOptions, messages: Messages
) -> _Prepared:
    first = given.names[0]
    asked = recipe.transforms.get(first, Transform())
    if not options.needs_model and asked.kind not in ("none", "indicator"):
        # A mean of logs or of scores would come back too low, and be no check on the kriging.
        recipe = replace(recipe, transforms={first: Transform(cap=asked.cap)})
        messages.note(f"This method takes the values themselves, and not their {asked.kind}.")
    # A secondary variable may be absent from a whole domain.
    known = [name for name in given.names if name == first or not domain or not np.isnan(given.values[name]).all()]
    done = {name: transform_variable(given, name, recipe.transforms.get(name, Transform()), messages) for name in known}
    samples = Samples(given.sites, {**given.values, **{name: each.values for name, each in done.items()}})
    how = done[first].transform
    if how.kind != "none":
        back = _BACK_TRANSFORMS[how.kind]
        messages.note(f"Estimate and Variance are of the {how.kind} of '{first}'. BackTransformed is {back}.")
    if how.trend != "none" and options.method == "ordinary":
        options = replace(options, method="universal", drift=how.trend)
        messages.note(f"The model is of residuals from a {how.trend} trend, so the kriging is universal.")

    data = gather_observations(samples, drift, np.full(len(drift), domain), messages)
    data.refuse(~np.isfinite(data.external), "the external drift is missing. Fill it in or remove the row.")
    terms = _mean_terms(data, len(samples.names), options)
    model = recipe.model if options.needs_model else parse_model("nugget")
    residuals = (
        samples if model and not (options.local_anisotropy or options.fits_ratio) else _residuals(samples, drift, terms)
    )
    return _Prepared(samples, data, done[first], options, terms, residuals, model)


def _models(prepared: dict[str, _Prepared], field: TensorField | None, messages: Messages) -> dict[str, VariogramModel]:
    """Each domain's own: as given, or fitted, or else borrowed."""
    models = {name: each.model for name, each in prepared.items() if each.model}
    for name, each in prepared.items():
        if name not in models and (len(prepared) == 1 or can_be_fitted(each.residuals)):
            with about_domain(name, messages) as said:
                models[name] = fit_automatic_model(each.residuals, field, True, said)
    poor = [name for name in prepared if name not in models]
    if poor:
        models |= borrow_models({name: each.residuals for name, each in prepared.items()}, poor, field, messages)
    return models


def borrow_models(
    residuals: Mapping[str, Samples], poor: list[str], field: TensorField | None, messages: Messages
) -> dict[str, VariogramModel]:
    """For the `poor` domains, one model of all the domains' standardised residuals, at each one's own variance."""
    names = next(iter(residuals.values())).names
    overall = np.array(
        [np.nanstd(np.concatenate([each.values[n] for each in residuals.values()])) or 1.0 for n in names]
    )

    def spreads(samples: Samples) -> Floats:
        known = [values[~np.isnan(values)] for values in samples.values.values()]
        own = np.array([values.std() if len(values) > 2 else 0.0 for values in known])
        return np.where(own > 1e-9 * overall, own, overall)

    scaled = [np.column_stack(list(each.values.values())) / spreads(each) for each in residuals.values()]
    sites = [each.sites for each in residuals.values()]
    pooled = Samples(sites[0].join(sites), dict(zip(names, np.vstack(scaled).T)))
    shape = fit_automatic_model(pooled, field, True, Messages())
    models = {name: scale_sills(shape, shape.sills.diagonal() * spreads(residuals[name]) ** 2) for name in poor}
    for name, model in models.items():
        messages.note(
            f"Its samples are too few or too alike, so its model is shaped by all: {format_model(model)}", subject=name
        )
    return models


def _domain(each: _Prepared, model: VariogramModel, field: TensorField | None, messages: Messages) -> Domain:
    options = each.options
    check_model(model, options.layering, messages)
    if options.method == "simple" and not model.has_covariance:
        raise InputError("Simple kriging needs a covariance, and a power model has none. Choose Ordinary.")
    kernel = kernel_with_enough_nugget(model, each.data, field if options.needs_model else None, messages)
    means: Floats = np.zeros(len(model.variables))
    if options.method == "simple":
        means = known_means(each.data, options.means, each.samples.names, messages)
    return Domain(choose_solver(kernel, each.data, each.terms, options, messages), means, each.transformed)


def known_means(data: Observations, given: tuple[float, ...], names: tuple[str, ...], messages: Messages) -> Floats:
    """Each variable's mean: as given, or else that of its declustered samples."""
    if len(given) not in (0, len(names)):
        raise InputError(f"Mean needs one value for each of the {counted(len(names), 'variable')}, or none.")
    means = np.array(given or [np.nan] * len(names))
    for index in np.unique(data.variable) if not given else ():
        own = data.take(data.variable == index)
        means[index] = np.average(own.value, weights=declustering_weights(own.points))
        messages.note(f"The mean of '{names[index]}' is taken as the declustered one, {means[index]:.6g}.")
    return means


def _mean_terms(data: Observations, variables: int, options: KrigingOptions) -> MeanTerms:
    if options.method == "universal":
        return MeanTerms(variables, replace(trend_terms(data.points, options.drift), origin=np.zeros(3)))
    if options.method == "external drift" and not np.ptp(data.external):
        raise InputError("The external drift is the same at every sample. Choose another array, or Ordinary.")
    return MeanTerms(0 if options.method == "simple" else variables, None, float(data.external.std()))


def _residuals(samples: Samples, external: Floats, terms: MeanTerms) -> Samples:
    """The values less their least-squares drift, which is what the model describes."""
    offsets = samples.points - samples.points.mean(axis=0)
    residuals = {}
    polynomial = [terms.polynomial.apply(Functionals.values(offsets))] if terms.polynomial else []
    design = np.column_stack([np.ones(len(offsets)), external / (terms.external_scale or 1.0), *polynomial])
    for name, values in samples.values.items():
        rows = ~np.isnan(values)
        residuals[name] = values.copy()
        residuals[name][rows] -= design[rows] @ np.linalg.lstsq(design[rows], values[rows], rcond=1e-10)[0]
        # What is left of a constant is rounding error.
        residuals[name][np.abs(residuals[name]) < 1e-12 * np.abs(values[rows]).max(initial=0)] = 0.0
    return Samples(samples.sites, residuals)
