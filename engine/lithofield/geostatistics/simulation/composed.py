"""Simulations made of others: one for each domain, and the mean over each block."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...data.samples import Samples
from ...geometry.blocks import Block, offsets_in_each
from ...geometry.lattice import Lattice
from ...support.arrays import Floats, Ints, Texts
from ...support.errors import InputError, counted
from ...support.messages import Messages
from ..kriging.estimator import nearest_domains
from ..kriging.fit import borrow_models, can_be_fitted
from ..kriging.models import anisotropy_field
from ..variables.domains import Recipe, about_domain, rows_by_domain
from ..variables.transforms import prepare_without_checks
from .fit import Simulator, prepare_simulation
from .options import SimulationOptions

# The most points that each method is given unasked.
_AFFORDABLE = {"lu": 4000, "sequential": 250_000}
_USUALLY_AFFORDABLE = 1_000_000
_ROUNDING = 1e-6


def prepare_by_domain(
    targets: Floats | Lattice,
    target_domains: Texts,
    samples: Samples,
    domains: Texts,
    recipe_of: Callable[[str], Recipe],
    options: SimulationOptions,
) -> Simulator:
    """Each domain is simulated from its own samples, independently of the others. Targets in no domain get NaN."""
    if options.proportions:
        raise InputError(
            "Proportions are the same everywhere, so facies take no Domain Array. Simulate each by itself."
        )
    messages = Messages()
    rows = samples.standard_rows(messages, domains)
    samples, domains = samples.take(rows), domains[rows]
    own = {name: samples.take(rows) for name, rows in rows_by_domain(samples, domains).items()}
    recipes = _lend_models(own, {name: recipe_of(name) for name in own}, samples, options, messages)

    points = targets[:]
    parts: dict[str, tuple[Simulator, Ints, Ints | slice]] = {}
    for name, recipe in recipes.items():
        inside = np.flatnonzero(target_domains == name)
        # The spectral method fills a whole lattice or nothing. A domain with no targets still shows its model.
        is_whole = options.method == "spectral"
        where = targets if is_whole else points[inside] if len(inside) else own[name].points[:1]
        with about_domain(name, messages) as said:
            simulator = prepare_simulation(where, own[name], recipe.model, options, recipe.transforms)
            said.extend(simulator.messages)
        parts[name] = simulator, inside, inside if is_whole else slice(len(inside))
    outside = int((~np.isin(target_domains, list(parts))).sum())
    if outside:
        messages.note(f"{counted(outside, 'target')} got NaN: no sample is of the domain there.")

    def draw(random: np.random.Generator) -> Floats:
        values = np.full((len(targets), len(samples.names)), np.nan)
        for (simulator, inside, kept), seed in zip(parts.values(), random.integers(2**63, size=len(parts))):
            values[inside] = simulator.draw(np.random.default_rng(seed))[kept]
        return values

    models = {name: simulator.model for name, (simulator, _, _) in parts.items()}
    continuities = tuple(simulator.continuities[0] for simulator, _, _ in parts.values())
    return Simulator(models, tuple(messages), draw, options, continuities)


def _lend_models(
    own: Mapping[str, Samples],
    recipes: dict[str, Recipe],
    every: Samples,
    options: SimulationOptions,
    messages: Messages,
) -> dict[str, Recipe]:
    if all(recipe.model or can_be_fitted(own[name]) for name, recipe in recipes.items()):
        return recipes
    gaussian = {}
    for name, recipe in recipes.items():
        with about_domain(name, Messages()) as said:
            gaussian[name] = prepare_without_checks(own[name], recipe.transforms, said)
    poor = [name for name, recipe in recipes.items() if not (recipe.model or can_be_fitted(own[name]))]
    models = borrow_models(gaussian, poor, anisotropy_field(options, every.sites, Messages()), messages)
    return recipes | {name: replace(recipes[name], model=model) for name, model in models.items()}


def domains_at(targets: Floats | Lattice, samples: Samples, domains: Texts) -> Texts:
    """That of the nearest sample."""
    is_known = ~np.isnan(samples.values[samples.names[0]])
    return nearest_domains(samples.points[is_known], domains[is_known], targets[:])


def usual_block_points(blocks: int, block: Block, method: str) -> int:
    """How many points to simulate along each side of a block: from 2 to 4, as many as the method can afford.

    Parameters
    ----------
    blocks : int
        How many blocks there are.
    block : Block
    method : str
        As `SimulationOptions` has it.

    Examples
    --------
    >>> host.usual_block_points(20_000, lf.Block((10, 10, 5)), "turning bands")
    3
    """
    affordable = _AFFORDABLE.get(method, _USUALLY_AFFORDABLE)
    return next((count for count in (4, 3) if blocks * count ** np.count_nonzero(block.size) <= affordable), 2)


def points_in_blocks(centres: Floats | Lattice, block: Block) -> tuple[Floats | Lattice, Ints]:
    """Evenly spread points, and the block that each is in. If the blocks tile a box, the points are a lattice."""
    if not (isinstance(centres, Lattice) and block.sizes is None and _tile_a_box(centres, block)):
        places = centres[:]
        points = np.stack([places + offset for offset in offsets_in_each(block, len(places))], axis=1)
        return points.reshape(-1, 3), np.repeat(np.arange(len(places)), points.shape[1])
    parts = np.where(np.array(block.size) > 0, block.points, 1)
    owners = np.arange(len(centres)).reshape(centres.shape)
    for axis, count in enumerate(parts[::-1]):
        owners = owners.repeat(count, axis)
    beyond = np.array(block.size) * (1 - 1 / parts) / 2
    low, high = centres.origin - beyond, 2 * centres.centre - centres.origin + beyond
    counts = parts * centres.counts
    return Lattice(tuple(low.tolist()), tuple(high.tolist()), tuple(counts.tolist()), centres.rotation), owners.ravel()


def _tile_a_box(centres: Lattice, block: Block) -> bool:
    is_repeated = np.array(centres.counts) > 1
    do_touch = np.allclose(centres.spacing[is_repeated], np.array(block.size)[is_repeated], rtol=_ROUNDING, atol=0)
    return do_touch and centres.entire is centres and centres.rotation == block.rotation
