"""From samples and a model to an estimator."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..covariance.model import VariogramModel
from ..solver.functionals import Functionals
from ..support.arrays import Floats, Texts, one_each
from ..support.errors import InputError, counted
from ..support.messages import Messages
from ..variogram.samples import Samples
from ..variogram.transforms import Transform, Transformed, transform_variable, trend_terms
from .drift import MeanTerms
from .estimator import Domain, Estimator, external_drift
from .models import anisotropy_field, fitted_model, steady_kernel
from .observations import Observations, declustering_weights, gather_observations
from .options import KrigingOptions
from .solvers import choose_solver

_BACK_TRANSFORMS = {
    "log": "the lognormal mean, exp(estimate + variance / 2)",
    "normal score": "the mean of the values whose scores are normal with that estimate and variance",
    "rank": "the value at the estimated rank",
    "indicator": "the estimate cut to 0..1, as a probability",
}


def prepare_kriging(
    given: Samples,
    model: VariogramModel | None,
    options: KrigingOptions,
    transforms: Mapping[str, Transform],
    external: ArrayLike | None,
    domains: ArrayLike | None,
) -> Estimator:
    """Transform the samples, fit a model if none is given, and choose a solver for each domain."""
    messages = Messages()
    size = len(given.points)
    names = np.full(size, "") if domains is None else one_each(domains, size, str, "The domains")
    drift = external_drift(external, size, options)
    rows = given.standard_rows(messages, names, drift)
    given, names, drift = given.take(rows), names[rows], drift[rows]
    samples, backs = _transformed(given, transforms, names, messages)
    trend = transforms.get(given.names[0], Transform()).trend
    if trend != "none" and options.method == "ordinary":
        options = replace(options, method="universal", drift=trend)
        messages.note(f"The model is of residuals from a {trend} trend, so the kriging is universal.")

    data = gather_observations(samples, drift, names, messages)
    data.refuse(~np.isfinite(data.external), "the external drift is missing. Fill it in or remove the row.")
    data.refuse((data.domain == "") & (domains is not None), "the domain is blank. Fill it in or remove the row.")

    field = anisotropy_field(options, samples.sites)
    terms = _mean_terms(data, len(samples.names), options)
    if model is None:
        model = fitted_model(_residuals(samples, drift, names, terms), field, True, messages)
    model = model.for_variables(samples.names)
    if options.method == "simple" and not model.has_covariance:
        raise InputError("Simple kriging needs a covariance, and a power model has none. Choose Ordinary.")
    kernel = steady_kernel(model, data, field, messages)

    prepared = {}
    for name in np.unique(data.domain[data.variable == 0]).tolist():
        own = data.take(data.domain == name)
        means: Floats = np.zeros(len(samples.names))
        if options.method == "simple":
            means = known_means(own, options.means, samples.names, messages)
        prepared[name] = Domain(choose_solver(kernel, own, terms, options, messages), means, backs[name])
    if options.means and options.method != "simple":
        messages.note("Mean is not used, since Method is not Simple.")
    if len(prepared) > 1:
        messages.note(f"Samples are kept to their own domain, of {counted(len(prepared), 'domain')}.")
    return Estimator(kernel.model, tuple(messages), options, data, prepared)


def _transformed(
    given: Samples, transforms: Mapping[str, Transform], domains: Texts, messages: Messages
) -> tuple[Samples, dict[str, Transformed]]:
    """The samples after their transforms and, for each domain, the way back for the first variable."""
    done = {name: transform_variable(given, name, transforms.get(name, Transform()), messages) for name in given.names}
    samples = Samples(given.sites, {name: each.values for name, each in done.items()})
    first = done[given.names[0]]
    if first.transform.kind != "none":
        messages.note(
            f"Estimate and Variance are of the {first.transform.kind} of '{given.names[0]}'. "
            f"BackTransformed is {_BACK_TRANSFORMS[first.transform.kind]}."
        )
    backs = dict.fromkeys(np.unique(domains).tolist(), first)
    if len(backs) > 1:
        samples = _scored_by_domain(given, samples, domains, done, backs)
    return samples, backs


def _scored_by_domain(
    given: Samples, transformed: Samples, domains: Texts, done: dict[str, Transformed], backs: dict[str, Transformed]
) -> Samples:
    """Ranks and normal scores are taken anew in each domain, or one's grades would come back in another."""
    values = {name: each.copy() for name, each in transformed.values.items()}
    for name, domain in product(values, backs):
        rows = (domains == domain) & ~np.isnan(values[name])
        if done[name].transform.kind in ("rank", "normal score") and rows.any():
            own = transform_variable(given.take(rows), name, done[name].transform, Messages())
            values[name][rows] = own.values
            backs[domain] = own if name == given.names[0] else backs[domain]
    return Samples(given.sites, values)


def known_means(data: Observations, given: tuple[float, ...], names: tuple[str, ...], messages: Messages) -> Floats:
    """Each variable's mean: as given, or else that of its declustered samples."""
    if len(given) not in (0, len(names)):
        raise InputError(f"Mean needs one value for each of the {counted(len(names), 'variable')}, or none.")
    means = np.array(given or [np.nan] * len(names))
    for index in np.unique(data.variable) if not given else ():
        own = data.take(data.variable == index)
        means[index] = np.average(own.value, weights=declustering_weights(own.points))
        where = f" in '{data.domain[0]}'" if data.domain[0] else ""
        messages.note(f"The mean of '{names[index]}'{where} is taken as the declustered one, {means[index]:.6g}.")
    return means


def _mean_terms(data: Observations, variables: int, options: KrigingOptions) -> MeanTerms:
    if options.method == "universal":
        return MeanTerms(variables, replace(trend_terms(data.points, options.drift), origin=np.zeros(3)))
    if options.method == "external drift" and not np.ptp(data.external):
        raise InputError("The external drift is the same at every sample. Choose another array, or Ordinary.")
    return MeanTerms(0 if options.method == "simple" else variables, None, float(data.external.std()))


def _residuals(samples: Samples, external: Floats, domains: Texts, terms: MeanTerms) -> Samples:
    """Each domain's values less their least-squares drift, which is what the model describes."""
    offsets = samples.points - samples.points.mean(axis=0)
    residuals = {}
    polynomial = [terms.polynomial.apply(Functionals.values(offsets))] if terms.polynomial else []
    design = np.column_stack([np.ones(len(offsets)), external / (terms.external_scale or 1.0), *polynomial])
    for name, values in samples.values.items():
        residuals[name] = values.copy()
        for domain in np.unique(domains):
            rows = (domains == domain) & ~np.isnan(values)
            residuals[name][rows] -= design[rows] @ np.linalg.lstsq(design[rows], values[rows], rcond=1e-10)[0]
    return Samples(samples.sites, residuals)
