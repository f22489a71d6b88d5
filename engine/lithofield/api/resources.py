"""What is asked of a block model once it is estimated."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..data.samples import Samples
from ..geometry.blocks import Block, as_block
from ..geometry.lattice import Lattice
from ..geostatistics.resources.swaths import compare_means, swaths_by_axis, within_blocks
from ..geostatistics.resources.tonnage import tonnage_table
from ..support.arrays import Bools, Columns, Floats, as_numbers, one_each
from ..support.errors import InputError, counted
from ..support.messages import Messages, telling
from .estimating import require_samples
from .evaluations import as_points


def grade_tonnage(
    grades: ArrayLike,
    volumes: ArrayLike,
    density: ArrayLike = 2.7,
    cutoffs: float | Sequence[float] = (),
    *,
    messages: Messages | None = None,
) -> Columns:
    """The tonnes, grade and metal of the blocks at or above each cut-off.

    Parameters
    ----------
    grades : (blocks,) or (realizations, blocks) array
        A block whose grade is NaN is above no cut-off. The `values` of one variable, as (blocks, 1), serve too.
    volumes : float or (blocks,) array
        For blocks on a map, give their area times a thickness.
    density : float or (blocks,) array, optional
        Tonnes in a unit of volume.
    cutoffs : float or sequence of float, optional
        By default, round numbers that span the grades.
    messages : Messages, optional

    Returns
    -------
    dict of str to array
        `cutoff`, `volume`, `tonnes`, `grade` and `metal`, which is tonnes times grade. With realizations those are
        means, and each also has percentiles, such as `tonnes_p10`.

    Examples
    --------
    >>> table = lf.grade_tonnage([0.5, 1.0, 3.0], volumes=100, density=2.5, cutoffs=[0, 1])
    >>> table["tonnes"].tolist(), table["grade"].tolist()
    ([750.0, 500.0], [1.5, 2.0])
    """
    realizations = np.atleast_2d(_one_variable(grades))
    if realizations.ndim > 2 or np.isinf(realizations).any() or np.isnan(realizations).all():
        raise InputError("The grades must be numbers, one for each block, or a row of those for each realization.")
    has_grade: Bools = ~np.isnan(realizations).all(axis=0)
    sizes = _volumes(volumes, has_grade)
    tonnes = np.multiply(sizes, _amounts(density, has_grade, "The densities"))
    with telling(messages) as said:
        count, blocks = realizations.shape
        if count > blocks and np.ndim(volumes) == 0:
            said.warn(
                f"the grades are read as {count:,} realizations of {counted(blocks, 'block')}. If each row is a block, "
                "give one column. If not, give a volume for each block."
            )
        return tonnage_table(realizations, sizes, tonnes, cutoffs, said)


def swaths(
    centres: ArrayLike | Lattice,
    grades: ArrayLike,
    block: Block,
    samples: Samples,
    *,
    widths: Sequence[float] = (0.0, 0.0, 0.0),
    volumes: ArrayLike = 1.0,
    name: str = "grade",
    messages: Messages | None = None,
) -> dict[str, Columns]:
    """The mean of the blocks beside that of the samples in them, in slabs along each axis.

    Parameters
    ----------
    centres : (blocks, 3) array or Lattice
    grades : (blocks,) array
        Blocks whose grade is NaN are left out.
    block : Block
        Their size and rotation. With no size, the samples in the box around the centres count.
    samples : Samples
        Their first variable is used.
    widths : sequence of 3 float, optional
        Of the slabs along x, y and z. 0 is a whole number of blocks that gives about fifteen.
    volumes : float or (blocks,) array, optional
        The weight of each block. Sub-blocks otherwise have their own volumes.
    name : str, optional
        What messages call the blocks' grade.
    messages : Messages, optional

    Returns
    -------
    dict of str to dict
        For each of "x", "y" and "z" along which the blocks differ, a row for each slab: `from`, `to`, `blocks`,
        `block_mean`, `samples`, `sample_mean` and `declustered_mean`. A mean of nothing is NaN.

    Examples
    --------
    >>> two = lf.Samples([[4, 5], [16, 5]], {"copper": [1.2, 2.2]})
    >>> along_x = lf.swaths([[5, 5], [15, 5]], [1.0, 2.0], lf.Block((10, 10, 0)), two)["x"]
    >>> along_x["block_mean"].tolist(), along_x["sample_mean"].tolist()
    ([1.0, 2.0], [1.2, 2.2])
    """
    require_samples(samples)
    block, sides = as_block(block), as_numbers(widths, "The widths")
    if sides.shape != (3,) or not ((sides >= 0) & (sides < np.inf)).all():
        raise InputError(f"Swath Width must be three lengths, or 0, not {sides.tolist()}.")
    places = as_points(centres)[:]
    values = one_each(_one_variable(grades), len(places), float, "The grades")
    has_grade = np.isfinite(values)
    if not has_grade.any():
        raise InputError(f"no block has a value of '{name}'.")
    if block.sizes is not None:
        volumes = block.volume if np.ndim(volumes) == 0 else volumes
        block = replace(block, sizes=block.sides(len(places))[has_grade])
    places, values, weights = (
        places[has_grade],
        values[has_grade],
        _volumes(volumes, has_grade)[has_grade],
    )

    variable = samples.names[0]
    with telling(messages) as said:
        inside = _samples_in_blocks(samples.take(samples.standard_rows(said)).having(variable), places, block, said)
        compare_means(float(np.average(values, weights=weights)), inside.values[variable], (name, variable), said)
        if block.rotation:
            said.note("The model is turned, so x and y are along its own sides.")
    return swaths_by_axis(places, block, weights, values, inside.points, inside.values[variable], sides)


def _samples_in_blocks(samples: Samples, centres: Floats, block: Block, messages: Messages) -> Samples:
    is_inside = within_blocks(samples.points, centres, block)
    if not is_inside.any():
        raise InputError("no sample lies in a block that has a grade. Check that both are in the same coordinates.")
    if not is_inside.all():
        messages.note(f"Left out {counted(int((~is_inside).sum()), 'sample')} in no block that has a grade.")
    return samples.take(is_inside)


def _one_variable(grades: ArrayLike) -> Floats:
    """Estimates and realizations have a column for each variable, even if there is only one."""
    values = as_numbers(grades, '`grades`, such as `blocks["Estimate"]`,')
    return values[..., 0] if values.ndim > 1 and values.shape[-1] == 1 else values


def _volumes(given: ArrayLike, has_grade: np.ndarray) -> Floats:
    volumes = _amounts(given, has_grade, "The volumes")
    if not volumes[has_grade].any():
        raise InputError("The blocks have no volume. If they are flat, give their area times a thickness.")
    return volumes


def _amounts(given: ArrayLike, has_grade: np.ndarray, what: str) -> Floats:
    """One for each block, from that or from one for all."""
    amounts = one_each(np.full(len(has_grade), given) if np.ndim(given) == 0 else given, len(has_grade), float, what)
    if not ((amounts >= 0) & (amounts < np.inf))[has_grade].all():
        raise InputError(f"{what} of the blocks that have a grade cannot be missing or negative.")
    return amounts
