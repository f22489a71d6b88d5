"""Simulation of sampled variables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..covariance.model import VariogramModel
from ..data.samples import Samples, Sites
from ..geometry.blocks import Block, as_block
from ..geometry.lattice import Lattice
from ..geostatistics.ellipsoids.continuity import ellipsoids_at
from ..geostatistics.layering.following import unfold_samples, warn_of_targets_outside
from ..geostatistics.simulation.composed import domains_at, points_in_blocks, prepare_by_domain
from ..geostatistics.simulation.fit import Realization, Simulator, prepare_simulation
from ..geostatistics.simulation.options import SimulationOptions
from ..geostatistics.simulation.summary import summarise
from ..geostatistics.variables.domains import ByDomain
from ..geostatistics.variables.parts import in_domain, parts_of_blocks
from ..geostatistics.variables.transforms import Transform
from ..support.arguments import as_range, require_type
from ..support.arrays import Columns, one_each
from ..support.errors import InputError
from ..support.messages import Messages, as_texts
from .estimating import domains_among, recipes_for
from .evaluations import as_points


@dataclass(frozen=True, eq=False)
class Simulation:
    """Realizations of sampled variables, or of facies. `simulate` makes it.

    Call it with a number for that realization, which depends only on the number and the seed. It has `values`, as
    (targets, variables), and `facies` if there are proportions.

    Attributes
    ----------
    model : VariogramModel
        As it was given or fitted. With domains, it is the first one's.
    messages : tuple of str

    Examples
    --------
    >>> simulation = lf.simulate([[100, 100], [900, 900]], model=lf.parse_model("spherical(300)"))
    >>> simulation(0).values.shape
    (2, 1)
    >>> list(simulation.summary(range(10), cutoff=1.0))
    ['Mean', 'StandardDeviation', 'Probability']
    """

    model: VariogramModel
    messages: tuple[str, ...]
    _fitted: Simulator = field(repr=False)
    _sites: Sites | None = field(default=None, repr=False)

    @property
    def models(self) -> dict[str, VariogramModel]:
        """By domain. Samples that have none make one domain, named ""."""
        return dict(self._fitted.models)

    def arrays(self, realization: Realization) -> Columns:
        """The values of a realization, as the named arrays of Simulation's Grid."""
        names = ["Value", *(f"Value {name}" for name in self.model.variables[1:])]
        arrays: Columns = dict(zip(names, realization.values.T))
        for domain, values in realization.by_domain.items():
            arrays |= {in_domain(name, domain): each for name, each in zip(names, values.T)}
        return arrays | (self._fitted.parts.implied if self._fitted.parts else {})

    def __call__(self, number: int) -> Realization:
        return self._fitted.realization(number)

    def ellipsoids(self, points: ArrayLike | None = None) -> Columns:
        """The main structure's squared ellipsoid, as `Anisotropy`, at `points`: by default a spread of the samples."""
        return ellipsoids_at(self._fitted.continuities, points, self._fitted.options.layering, self._sites)

    def summary(self, numbers: int | range, cutoff: float = 0.0) -> Columns:
        """Over some realizations: the first variable's `Mean`, `StandardDeviation` and `Probability` above `cutoff`.

        Then each facies has its own, from `Probability 0`. Parts of blocks have all three, such as `Mean in NAME`.
        """
        numbers = as_range(numbers, "numbers")
        if len(numbers) == 0:
            raise InputError("A summary needs at least one realization.")
        of_facies = (f"Probability {number}" for number in range(len(self._fitted.options.proportions)))
        names = ["Mean", "StandardDeviation", "Probability", *of_facies]
        domains = self._fitted.parts.spellings if self._fitted.parts else {}
        whole, *of_parts = np.split(summarise(self._fitted, numbers, cutoff), 1 + len(domains), axis=1)
        summary = dict(zip(names, whole))
        for domain, rows in zip(domains, of_parts):
            summary |= {in_domain(name, domain): row for name, row in zip(names, rows)}
        return summary


def simulate(
    targets: ArrayLike | Lattice,
    samples: Samples | None = None,
    model: VariogramModel | None = None,
    options: SimulationOptions | None = None,
    transforms: Mapping[str, Transform] | None = None,
    *,
    block: Block | None = None,
    domains: ArrayLike | None = None,
    target_domains: ArrayLike | None = None,
    by_domain: ByDomain | None = None,
    messages: Messages | None = None,
    parts: Mapping[str, ArrayLike] | None = None,
) -> Simulation:
    """Prepare realizations at points, or over blocks about them.

    Parameters
    ----------
    targets : (n, 3) array or Lattice
    samples : Samples, optional
        With none, the field is unconditional.
    model : VariogramModel, optional
        With none, one is fitted.
    options : SimulationOptions, optional
    transforms : mapping of str to Transform, optional
        By variable. Those that it does not name are simulated as normal scores.
    block : Block, optional
        Each target's value is then the mean of this block's points about it.
    domains : array of str, optional
        The unit of each sample. Each unit is simulated by itself.
    target_domains : array of str, optional
        The unit of each target. By default it is that of the nearest sample.
    by_domain : callable, optional
        In place of `model` and `transforms`: it takes a domain's name, and gives those two for it.
    messages : Messages, optional
        It gains the result's messages, as records.
    parts : mapping of str to array, optional
        In place of `target_domains`: what `GeologicalModel.block_parts` gives. Each domain's part of a block is then
        simulated by itself, and the block is their mean.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> samples = lf.examples.samples()
    >>> simulation = lf.simulate(samples.points[:3], samples, lf.parse_model("spherical(600)"))
    >>> np.allclose(simulation(0).values[:, 0], samples.values["copper"][:3])
    True
    """
    require_type(options, SimulationOptions | None, "options", "SimulationOptions")
    options, centres = options or SimulationOptions(), as_points(targets)
    recipe_of = recipes_for(samples, model, transforms, by_domain, messages)
    said = Messages()
    block, split = None if block is None else as_block(block), None
    if parts is not None:
        if domains is None or target_domains is not None:
            raise InputError("To simulate `parts` of blocks, give the samples' `domains`, and no `target_domains`.")
        split = parts_of_blocks(parts, len(centres), block, set(np.asarray(domains, dtype=str).tolist()), said)
        assert block
        centres, block, target_domains = centres[:][split.block] + split.offset, split.boxes(block), split.domain
    points, blocks = (centres, None) if block is None else points_in_blocks(centres, block)
    if options.layering is not None:
        warn_of_targets_outside(centres, options.layering, said)
        samples = samples and unfold_samples(samples, options.layering, said)
        points = options.layering.unfold(points[:])
        centres = points if block is None else options.layering.unfold(centres[:])
    if domains is None and target_domains is None:
        recipe = recipe_of("")
        simulator = prepare_simulation(points, samples, recipe.model, options, recipe.transforms)
    elif domains is None or samples is None:
        raise InputError("To simulate by domain, give samples, and the domain of each.")
    else:
        own = one_each(domains, len(samples.points), str, "The domains")
        given = domains_among(target_domains, set(own.tolist()), messages)
        there = domains_at(centres, samples, own) if given is None else given
        there = one_each(there, len(centres), str, "The targets' domains")
        simulator = prepare_by_domain(
            points, there if blocks is None else there[blocks], samples, own, recipe_of, options
        )
    sites = None if samples is None else samples.sites
    told = (*simulator.messages, *said)
    if messages is not None:
        messages.extend(told)
    return Simulation(simulator.model, as_texts(told), replace(simulator, blocks=blocks, parts=split), sites)
