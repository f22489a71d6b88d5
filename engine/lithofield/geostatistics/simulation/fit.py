"""From samples and a model to realizations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...covariance.model import VariogramModel
from ...covariance.text import format_model
from ...data.samples import Samples, Sites
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, Ints, as_triples
from ...support.errors import InputError, quoted
from ...support.messages import Message, Messages
from ..ellipsoids.continuity import Continuity
from ..kriging.fit import known_means
from ..kriging.kernel import Kernel
from ..kriging.local import fit_ellipsoids
from ..kriging.minimum_nugget import kernel_with_enough_nugget
from ..kriging.models import anisotropy_field, fit_automatic_model, scale_sills
from ..kriging.observations import Observations, gather_observations
from ..layering.following import check_model
from ..variables.parts import Parts
from ..variables.statistics import declustering_weights
from ..variables.transforms import Transform, fitted_trend, transform_variable
from .facies import Gibbs, middle_scores, thresholds
from .methods import SimulationContext, choose_method
from .options import SimulationOptions

# Takes a variable's simulated field, of mean 0, and its points, and gives it in the samples' own units.
Restore = Callable[[Floats, Floats | Lattice], Floats]

# In normal scores. It keeps rounding from moving a sample into the next facies.
_MARGIN = 1e-6
# A model whose sill is this far from the scores' variance, as a natural logarithm, is taken to be of other units.
_FOREIGN_SILL = 0.3


@dataclass(frozen=True, eq=False)
class Realization:
    """`values` is (targets, variables). `facies` is None unless there are proportions.

    If blocks are shared between domains, `by_domain` has the values of each one's part, and NaN where it has none.
    """

    values: Floats
    facies: Ints | None
    by_domain: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Simulator:
    """`draw` takes random numbers and gives (targets, variables) values, in the samples' own units.

    `models` are by domain. With `blocks`, each target is a part of that block, and realizations are of the blocks.
    """

    models: Mapping[str, VariogramModel]
    messages: tuple[Message, ...]
    draw: Callable[[np.random.Generator], Floats]
    options: SimulationOptions
    continuities: tuple[Continuity, ...]
    blocks: Ints | None = None
    # With these, `blocks` numbers the domains' parts of blocks.
    parts: Parts | None = None

    @property
    def model(self) -> VariogramModel:
        """Of the first domain."""
        return next(iter(self.models.values()))

    def realization(self, number: int) -> Realization:
        """It depends only on the number and the seed."""
        options = self.options
        if number < 0:
            raise InputError(f"Realizations are numbered from 0, not {number}.")
        values = self.draw(np.random.default_rng([options.seed, number, 1]))
        if not options.proportions:
            return self._over_blocks(values, None)
        facies = np.searchsorted(thresholds(options.proportions)[1:-1], values[:, 0]).astype(np.int32)
        if options.facies_values:
            values[:, 0] = np.array(options.facies_values)[facies]
        return self._over_blocks(values, facies)

    def _over_blocks(self, values: Floats, facies: Ints | None) -> Realization:
        """The mean value, and the commonest facies."""
        blocks = self.blocks
        if blocks is None:
            return Realization(values, facies, {})
        means = np.column_stack([np.bincount(blocks, each) for each in values.T]) / np.bincount(blocks)[:, None]
        if self.parts is not None:
            whole = np.column_stack([self.parts.mean(each) for each in means.T])
            return Realization(whole, None, self.parts.by_domain(means))
        if facies is None:
            return Realization(means, None, {})
        counts = [np.bincount(blocks, facies == kind) for kind in range(len(self.options.proportions))]
        return Realization(means, np.argmax(counts, axis=0).astype(np.int32), {})


def prepare_simulation(
    targets: ArrayLike | Lattice,
    samples: Samples | None,
    model: VariogramModel | None,
    options: SimulationOptions,
    transforms: Mapping[str, Transform],
) -> Simulator:
    """Make the samples Gaussian, settle the model, and do the work that all realizations share."""
    messages = Messages()
    where = targets if isinstance(targets, Lattice) else as_triples(targets, "Points")
    if samples is None:
        kernel, data, restores = _prepare_unconditional(model, options, messages)
        limits = None
    else:
        samples = samples.take(samples.standard_rows(messages))
        kernel, data, restores, limits = _prepare_from_samples(samples, model, options, transforms, messages)
    check_model(kernel.model, options.layering, messages)
    method = choose_method(kernel, options.method, messages)
    continuity = Continuity(kernel.model, kernel.field, data.points)
    data = data.take(slice(None if options.conditional else 0))
    draw = SimulationContext(kernel, data, where, options).prepare(method, messages)
    gibbs = _gibbs(kernel, data, limits, options)

    def draw_values(random: np.random.Generator) -> Floats:
        field = draw(data.value if gibbs is None else gibbs.draw(data.value, random), random)
        return np.column_stack([restore(values, where) for restore, values in zip(restores, field.T)])

    return Simulator({"": kernel.model}, tuple(messages), draw_values, options, (continuity,))


def _gibbs(kernel: Kernel, data: Observations, limits: Floats | None, options: SimulationOptions) -> Gibbs | None:
    if len(data) == 0:
        return None
    if options.proportions:
        cuts = thresholds(options.proportions)
        facies = np.searchsorted(cuts[1:-1], data.value)
        others = data.value if limits is None else limits
        limits = np.where(data.variable == 0, [cuts[facies] + _MARGIN, cuts[facies + 1] - _MARGIN], others)
    if limits is None:
        return None
    return Gibbs.of(kernel, kernel.sites(data.points, data.variable), np.ascontiguousarray(limits.T), options)


def _rescaled(model: VariogramModel, sills: Floats, messages: Messages) -> VariogramModel:
    if np.allclose(sills, model.sills.diagonal(), rtol=2e-5, atol=0) or not model.has_covariance:
        return model
    model = scale_sills(model, sills)
    messages.note(f"The model was scaled to the variance of the normal scores: {format_model(model)}")
    return model


def _prepare_unconditional(
    model: VariogramModel | None, options: SimulationOptions, messages: Messages
) -> tuple[Kernel, Observations, list[Restore]]:
    if model is None:
        raise InputError("With no samples, a model is needed. Give Model Text.")
    count = len(model.variables)
    data = Observations.join([])
    means = known_means(data, options.means or (0.0,) * count, model.variables, messages)
    if options.proportions:
        model = _rescaled(model, np.r_[1.0, model.sills.diagonal()[1:]], messages)
        means[0] = 0.0
    # The origin and scale come from the model alone, so that the field does not depend on the targets.
    longest = max(min(factor.ellipsoid.ranges) for structure in model.structures for factor in structure.factors)
    if options.local_anisotropy or options.anisotropy_ratio == 0:
        raise InputError("With no samples, nothing can be learned. Turn off Local Anisotropy, and give a ratio.")
    kernel = Kernel(model, np.zeros(3), longest, anisotropy_field(options, Sites.join([]), messages))
    return kernel, data, [_restorer(lambda same: same, mean, None) for mean in means]


def _restorer(back: Callable[[Floats], Floats], mean: float, trend: Callable[[Floats], Floats] | None) -> Restore:
    return lambda field, where: back(field + mean + (trend(where[:]) if trend else 0.0))


def _facies_scores(samples: Samples, proportions: tuple[float, ...]) -> Floats:
    facies = samples.values[samples.names[0]]
    known = ~np.isnan(facies)
    allowed = np.isin(facies, np.flatnonzero(proportions))
    samples.sites.refuse(known & ~allowed, "this facies has no share in Proportions.")
    if not known.any():
        raise InputError(f"'{samples.names[0]}' has no values.")
    return np.where(known, middle_scores(proportions)[np.nan_to_num(facies).astype(int)], np.nan)


def _prepare_from_samples(
    samples: Samples,
    model: VariogramModel | None,
    options: SimulationOptions,
    transforms: Mapping[str, Transform],
    messages: Messages,
) -> tuple[Kernel, Observations, list[Restore], Floats | None]:
    """The kernel, the samples as Gaussian values of mean 0, each variable's way back to its own units, and for any
    tied values, the least and the greatest that each of those Gaussian values could be.
    """
    values = {}
    backs = []
    leeways = {}
    trends = []
    scored = []
    size = len(samples.points)
    for name in samples.names:
        how = transforms.get(name, Transform("normal score"))
        known = ~np.isnan(samples.values[name])
        weights = np.ones(size)
        if options.decluster and known.any():
            weights[known] = declustering_weights(samples.points[known], options.declustering_cell)
        is_facies = bool(options.proportions) and name == samples.names[0]
        done = transform_variable(samples, name, Transform() if is_facies else how, messages, weights)
        values[name] = _facies_scores(samples, options.proportions) if is_facies else done.values
        trend = fitted_trend(samples.points, values[name], how.trend) if how.trend != "none" and not is_facies else None
        values[name] = values[name] - (trend(samples.points) if trend else 0.0)
        backs.append(done.back_from_intervals or done.back)
        if done.intervals is not None:
            leeways[name] = done.intervals - done.values[:, None]
        trends.append(trend)
        scored.append(is_facies or how.kind == "normal score")
        if how.kind == "normal score" and not is_facies:
            mean = np.average(samples.values[name][known], weights=weights[known])
            messages.note(
                f"'{name}' is simulated as normal scores. Its {'declustered ' * options.decluster}mean is {mean:.6g}."
            )
    gaussian = Samples(samples.sites, values)
    data = gather_observations(gaussian, np.zeros(size), np.full(size, ""), messages, bool(options.proportions))
    field = anisotropy_field(options, samples.sites, messages)
    plain = (model or fit_automatic_model(gaussian, field, False, messages)).for_variables(samples.names)
    found = fit_ellipsoids(Continuity(plain, field, data.points), gaussian, model is not None, options, messages)
    model, field = found.model, found.field
    # Proportions and ties need a sill of exactly 1.
    # Otherwise only a model that is clearly of other units is scaled.
    wanted = np.array([np.nanvar(values[name]) if trend else 1.0 for name, trend in zip(values, trends)])
    foreign = np.array(scored) & (np.abs(np.log(model.sills.diagonal() / wanted)) > _FOREIGN_SILL)
    foreign[0] |= bool(options.proportions)
    foreign |= [name in leeways for name in samples.names]
    model = _rescaled(model, np.where(foreign, wanted, model.sills.diagonal()), messages)
    means = known_means(data, options.means, samples.names, Messages() if all(scored) else messages)
    means[np.array(scored) | [trend is not None for trend in trends]] = 0.0
    if options.means and any(scored):
        messages.note("Mean is not used for normal scores or facies.")
    data = replace(data, value=data.value - means[data.variable])
    return (
        kernel_with_enough_nugget(model, data, field, messages),
        data,
        list(map(_restorer, backs, means, trends)),
        _limits(data, gaussian, leeways, messages),
    )


def _limits(data: Observations, samples: Samples, leeways: Mapping[str, Floats], messages: Messages) -> Floats | None:
    """`leeways` has how far each sample's score may go down and up. At a repeated location, it is their mean."""
    if not leeways:
        return None
    size = len(samples.points)
    messages.note(
        f"Many values of {quoted(list(leeways))} are equal, so each of those is drawn within its interval of scores."
    )
    sides = []
    for side in range(2):
        values = {
            name: leeways[name][:, side] if name in leeways else 0 * each for name, each in samples.values.items()
        }
        sides.append(
            gather_observations(Samples(samples.sites, values), np.zeros(size), np.full(size, ""), Messages()).value
        )
    return data.value + np.array(sides)
