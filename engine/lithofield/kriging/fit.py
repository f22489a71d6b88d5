"""From samples and a model to estimates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ..covariance.model import VariogramModel
from ..solver.functionals import Functionals
from ..support.arrays import Floats, Texts, as_triples
from ..support.errors import InputError, counted
from ..variogram.samples import Samples
from ..variogram.transforms import Transform, Transformed, transform_variable, trend_terms
from .blocks import Block, block_support
from .drift import MeanTerms
from .kernel import POINT
from .models import anisotropy_field, fitted_model, steady_kernel
from .observations import Observations, declustering_weights, gather_observations
from .options import KrigingOptions
from .solvers import Global, Moving, choose_solver

_BACK_TRANSFORMS = {
    "log": "the lognormal mean, exp(estimate + variance / 2)",
    "normal score": "the mean of the values whose scores are normal with that estimate and variance",
    "rank": "the value at the estimated rank",
    "indicator": "the estimate cut to 0..1, as a probability",
}


@dataclass(frozen=True, eq=False)
class Estimates:
    """`values` is (targets, variables), and `covariances` holds their errors' matrices. Both are as transformed.

    `back_transformed` is the first variable in its own units. All are NaN at targets with too few neighbours.
    """

    values: Floats
    covariances: Floats
    back_transformed: Floats


@dataclass(frozen=True, eq=False)
class Kriging:
    model: VariogramModel
    messages: tuple[str, ...]
    _options: KrigingOptions
    # The first variable's transform, in each domain.
    _transformed: Mapping[str, Transformed]
    _data: Observations
    # For each domain, its solver and the known means.
    _domains: Mapping[str, tuple[Global | Moving, Floats]]

    def estimate(
        self,
        points: ArrayLike,
        external: ArrayLike | None = None,
        domains: ArrayLike | None = None,
        block: Block | None = None,
    ) -> Estimates:
        """Krige at points, or over blocks about them. With no `domains`, each takes that of the nearest sample."""
        where, count = as_triples(points, "Points"), len(self.model.variables)
        drift = _external(external, len(where), self._options)
        if domains is None and len(self._domains) > 1:
            domains = self._data.domain[cKDTree(self._data.points).query(where)[1]]
        names = None if domains is None else _one_each(domains, len(where), str, "The domains")
        spot = (*POINT[:2], float(self._options.nugget == "variable"))
        support = spot if block is None or not any(block.size) else block_support(block)
        values, covariances = np.full((len(where), count), np.nan), np.full((len(where), count, count), np.nan)
        back = np.full(len(where), np.nan)
        for name, (solver, means) in self._domains.items():
            rows = np.flatnonzero(np.isfinite(drift) & (True if names is None else names == name))
            residuals = solver.data.value - means[solver.data.variable]
            found, covariances[rows] = solver.predict(residuals, where[rows], drift[rows], support)
            values[rows] = found + means
            spread = covariances[rows, 0, 0]
            if support is not spot and self._transformed[name].transform.kind != "none":
                sites = solver.kernel.sites(where[rows])
                spread += (solver.kernel.priors(sites, spot) - solver.kernel.priors(sites, support))[:, 0, 0]
            back[rows] = _back(self._transformed[name], values[rows, 0], spread)
        covariances[np.isnan(values[:, :, None] + values[:, None, :])] = np.nan
        # Rounding can leave a variance just below zero at a sample.
        np.einsum("nii->ni", covariances)[:] = np.einsum("nii->ni", covariances).clip(min=0)
        return Estimates(values, covariances, back)


def leave_one_out(kriging: Kriging) -> tuple[Observations, Floats, Floats]:
    """The first variable's samples, each less its estimate from the others, and the variance of that."""
    errors, variances = np.full((2, len(kriging._data)), np.nan)
    main = kriging._data.variable == 0
    for name, (solver, means) in kriging._domains.items():
        rows, residuals = main & (kriging._data.domain == name), solver.data.value - means[solver.data.variable]
        errors[rows], variances[rows] = solver.left_out(residuals, np.flatnonzero(solver.data.variable == 0))
    return kriging._data.take(main), errors[main], np.where(np.isnan(errors), np.nan, variances)[main]


def _back(transformed: Transformed, estimates: Floats, variances: Floats) -> Floats:
    if transformed.transform.kind == "log":
        return np.exp((estimates + variances / 2).clip(max=700))
    if transformed.transform.kind != "normal score":
        return transformed.back(estimates)
    nodes, weights = np.polynomial.hermite_e.hermegauss(24)
    mean = np.zeros(len(estimates))
    for node, weight in zip(nodes, weights / weights.sum()):
        mean += weight * transformed.back(estimates + node * np.sqrt(variances.clip(min=0)))
    return mean


def _one_each(given: ArrayLike, count: int, kind: type, what: str) -> np.ndarray:
    values: np.ndarray = np.asarray(given, dtype=kind)
    if values.shape != (count,):
        raise InputError(f"{what} must hold one value for each of {count:,} points, not shape {values.shape}.")
    return values


def _external(given: ArrayLike | None, count: int, options: KrigingOptions) -> Floats:
    if options.method != "external drift":
        return np.zeros(count)
    if given is None:
        raise InputError("External drift kriging needs the drift's value at every sample and target.")
    return _one_each(given, count, float, "The external drift")


def fit_kriging(
    samples: Samples,
    model: VariogramModel | None = None,
    options: KrigingOptions | None = None,
    transforms: Mapping[str, Transform] | None = None,
    external: ArrayLike | None = None,
    domains: ArrayLike | None = None,
) -> Kriging:
    """Prepare to krige, or co-krige, the samples. With no model, one is fitted.

    `external` gives the drift at each sample, and `domains` the name of the unit that it is kept to.
    """
    options, messages, size = options or KrigingOptions(), list[str](), len(samples.points)
    given, names = samples, np.full(size, "") if domains is None else _one_each(domains, size, str, "The domains")
    done = {n: transform_variable(samples, n, (transforms or {}).get(n, Transform()), messages) for n in samples.names}
    samples, first = Samples(samples.sites, {name: each.values for name, each in done.items()}), done[samples.names[0]]
    if first.transform.kind != "none":
        messages.append(
            f"Estimate and Variance are of the {first.transform.kind} of '{samples.names[0]}'. "
            f"BackTransformed is {_BACK_TRANSFORMS[first.transform.kind]}."
        )
    if first.transform.trend != "none" and options.method == "ordinary":
        options = replace(options, method="universal", drift=first.transform.trend)
        messages.append(f"The model is of residuals from a {options.drift} trend, so the kriging is universal.")
    backs = dict.fromkeys(np.unique(names).tolist(), first)
    if len(backs) > 1:
        samples = _scored_by_domain(given, samples, names, done, backs)
    data = gather_observations(samples, _external(external, size, options), names, messages)
    data.refuse(~np.isfinite(data.external), "the external drift is missing. Fill it in or remove the row.")
    data.refuse((data.domain == "") & (domains is not None), "the domain is blank. Fill it in or remove the row.")
    field, terms = anisotropy_field(options, samples.sites), _mean_terms(data, len(done), options)
    if model is None:
        model = fitted_model(
            _residuals(samples, _external(external, size, options), names, terms), field, True, messages
        )
    model = model.for_variables(samples.names)
    if options.method == "simple" and not model.has_covariance:
        raise InputError("Simple kriging needs a covariance, and a power model has none. Choose Ordinary.")
    kernel, solvers = steady_kernel(model, data, field, messages), {}
    for name in np.unique(data.domain[data.variable == 0]).tolist():
        own = data.take(data.domain == name)
        means = known_means(own, options.means, samples.names, messages) if options.method == "simple" else None
        solvers[name] = (
            choose_solver(kernel, own, terms, options, messages),
            np.zeros(len(done)) if means is None else means,
        )
    if options.means and options.method != "simple":
        messages.append("Mean is not used, since Method is not Simple.")
    if len(solvers) > 1:
        messages.append(f"Samples are kept to their own domain, of {counted(len(solvers), 'domain')}.")
    return Kriging(kernel.model, tuple(dict.fromkeys(messages)), options, backs, data, solvers)


def _scored_by_domain(
    given: Samples, transformed: Samples, domains: Texts, done: dict[str, Transformed], backs: dict[str, Transformed]
) -> Samples:
    """Ranks and normal scores are taken anew in each domain, or one's grades would come back in another."""
    values = {name: each.copy() for name, each in transformed.values.items()}
    for name, domain in product(values, backs):
        rows = (domains == domain) & ~np.isnan(values[name])
        if done[name].transform.kind in ("rank", "normal score") and rows.any():
            own = transform_variable(given.take(rows), name, done[name].transform, [])
            values[name][rows] = own.values
            backs[domain] = own if name == given.names[0] else backs[domain]
    return Samples(given.sites, values)


def known_means(data: Observations, given: tuple[float, ...], names: tuple[str, ...], messages: list[str]) -> Floats:
    if len(given) not in (0, len(names)):
        raise InputError(f"Mean needs one value for each of the {counted(len(names), 'variable')}, or none.")
    means = np.array(given or [np.nan] * len(names))
    for index in np.unique(data.variable) if not given else ():
        own = data.take(data.variable == index)
        means[index] = np.average(own.value, weights=declustering_weights(own.points))
        where = f" in '{data.domain[0]}'" if data.domain[0] else ""
        messages.append(f"The mean of '{names[index]}'{where} is taken as the declustered one, {means[index]:.6g}.")
    return means


def _mean_terms(data: Observations, variables: int, options: KrigingOptions) -> MeanTerms:
    if options.method == "universal":
        return MeanTerms(variables, replace(trend_terms(data.points, options.drift), origin=np.zeros(3)))
    if options.method == "external drift" and not np.ptp(data.external):
        raise InputError("The external drift is the same at every sample. Choose another array, or Ordinary.")
    return MeanTerms(0 if options.method == "simple" else variables, None, float(data.external.std()))


def _residuals(samples: Samples, external: Floats, domains: Texts, terms: MeanTerms) -> Samples:
    """Each domain's values less their least-squares drift, which is what the model describes."""
    offsets, residuals = samples.points - samples.points.mean(axis=0), {}
    polynomial = [terms.polynomial.apply(Functionals.values(offsets))] if terms.polynomial else []
    design = np.column_stack([np.ones(len(offsets)), external / (terms.external_scale or 1.0), *polynomial])
    for name, values in samples.values.items():
        residuals[name] = values.copy()
        for domain in np.unique(domains):
            rows = (domains == domain) & ~np.isnan(values)
            residuals[name][rows] -= design[rows] @ np.linalg.lstsq(design[rows], values[rows], rcond=1e-10)[0]
    return Samples(samples.sites, residuals)
