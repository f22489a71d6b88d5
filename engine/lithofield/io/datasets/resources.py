"""A block model's arrays as tonnes and metal: which of them go together, part by part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...api.evaluations import as_points
from ...geometry.blocks import Block, as_block
from ...geometry.enclosed import Solid
from ...geometry.lattice import Lattice
from ...geometry.meshes import Mesh
from ...geostatistics.resources.classes import UNCLASSIFIED
from ...geostatistics.resources.names import (
    CLASS,
    SAMPLE_DOMAIN,
    back_transformed,
    domains_with_own,
    prefixed,
    result_of,
    whole_and_domain,
)
from ...geostatistics.resources.report import Inventory, Labels, resource_tables
from ...geostatistics.variables.parts import PROPORTION, in_domain, proportioned
from ...support.arguments import require_type
from ...support.arrays import Columns, Ints
from ...support.errors import InputError, counted, quoted
from ...support.lengths import ratio
from ...support.messages import Messages, telling
from ...support.names import distinct, name_key
from ..columns.meanings import AUTOMATIC, NONE
from ..text.table import Table
from .blocks import BlockTable

_USUAL_DOMAINS = ("unit", "domain", "zone")
_NO_DOMAIN = "No domain"
# An array with more values than this holds measurements, and not names.
_MOST_NAMES = 200

# For the arrays whose numbers stand for names, those names.
Legends = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class ResourceArrays:
    """The arrays of a block model to sum. The fields are as `resource_report` describes them.

    Examples
    --------
    >>> host.ResourceArrays(grade="Fe Estimate").density
    2.7
    """

    grade: str = AUTOMATIC
    density: float | str = 2.7
    proportion: str = NONE
    domain: str = AUTOMATIC
    classes: str = AUTOMATIC


def resource_report(
    centres: ArrayLike | Lattice,
    block: Block,
    arrays: Mapping[str, Any],
    *,
    grade: str = AUTOMATIC,
    density: float | str = 2.7,
    proportion: str = NONE,
    cutoffs: float | Sequence[float] = (),
    solids: Mesh | Sequence[Mesh] = (),
    domain: str = AUTOMATIC,
    classes: str = AUTOMATIC,
    undiluted: bool = False,
    messages: Messages | None = None,
) -> Columns:
    """The tonnes, grade and metal of a block model at each cut-off, by solid, domain and class.

    Parameters
    ----------
    centres : (blocks, 3) array or Lattice
    block : Block
        Their sides and rotation.
    arrays : mapping of str to array
        The blocks' arrays, such as those of `Kriging.evaluate` with those of `GeologicalModel.block_parts`. A domain
        that has a proportion and values of its own, such as `Estimate in Ore`, counts with those.
    grade : str, optional
        The array of grades. By default it is the estimate.
    density : float or str, optional
        Tonnes in a unit of volume, or the array that holds them.
    proportion : str, optional
        The array with the share of each block that counts. `Proportion Ore` counts only the ore, at its own grade.
    cutoffs : float or sequence of float, optional
        By default, round numbers that span the grades.
    solids : Mesh or sequence of Mesh, optional
        Closed surfaces. Only what is inside counts, and each has its own rows.
    domain, classes : str, optional
        The arrays that name each block's domain and class, or "None". By default they are those of the estimate.
    undiluted : bool, optional
        A cut-off applies to each domain's part of a block, and not to the whole block.
    messages : Messages, optional

    Returns
    -------
    dict of str to array
        `solid` if there are several, `domain`, `class`, and the columns of `grade_tonnage`. Sums are named "Total".

    Examples
    --------
    >>> blocks = {"gold": [1.0, 3.0], "Class": ["Inferred", "Measured"]}
    >>> report = lf.resource_report([[5, 5, 5], [15, 5, 5]], lf.Block((10, 10, 10)), blocks, density=2, cutoffs=0)
    >>> report["class"].tolist(), report["metal"].tolist()
    (['Measured', 'Inferred', 'Total'], [6000.0, 2000.0, 8000.0])
    """
    if not hasattr(arrays, "columns"):
        require_type(arrays, Mapping, "arrays", 'arrays by name, as in {"copper": grades}')
    places, shape = as_points(centres)[:], as_block(block)
    if not any(shape.size):
        raise InputError("The blocks have no volume. Give their sides.")
    given = {str(name): np.asarray(arrays[name]) for name in arrays}
    if uneven := [name for name, values in given.items() if values.shape[:1] != (len(places),)]:
        raise InputError(f"{quoted(uneven)} must hold one value for each of {len(places):,} blocks.")
    columns = {name: values.astype(float if values.dtype.kind in "fiub" else str) for name, values in given.items()}
    table = Table("the blocks", columns, np.arange(1, len(places) + 1), places)
    shape = replace(shape, sizes=shape.sides(len(places)))
    blocks = BlockTable(table, shape, np.asarray(shape.volume))
    legends = {"Unit": getattr(arrays, "unit_names", ())}
    chosen = ResourceArrays(grade, density, proportion, domain, classes)
    with telling(messages) as said:
        meshes = [solids] if isinstance(solids, Mesh) else solids
        return sum_resources([(blocks, legends)], chosen, meshes, cutoffs, undiluted, "", said)[1]


def sum_resources(
    realizations: Iterable[tuple[BlockTable, Legends] | None],
    chosen: ResourceArrays,
    solids: Sequence[Mesh],
    cutoffs: ArrayLike,
    undiluted: bool,
    unit: str,
    messages: Messages,
) -> tuple[Columns, Columns]:
    """The tables of `grade_tonnage` and of `resource_report`, for realizations that come one at a time.

    Parameters
    ----------
    realizations : iterable
        For each, its blocks and the names that their arrays of numbers stand for, or None if it has no blocks.
    chosen : ResourceArrays
    solids, cutoffs, undiluted
        As for `resource_report`.
    unit : str
        Of the blocks' lengths. If it is known, densities are in tonnes to a cubic metre.
    messages : Messages

    Examples
    --------
    >>> lf.io.write_blocks("blocks.csv", [[5, 5, 5], [15, 5, 5]], lf.Block((10, 10, 10)), {"copper": [1.0, 3.0]})
    >>> blocks = host.BlockTable.of_rows(lf.io.read_table("blocks.csv"), None, lf.Messages())
    >>> host.sum_resources([(blocks, {}), None], host.ResourceArrays(), [], 2, False, "", lf.Messages())[0]["tonnes"]
    array([1350.])
    """
    if not (isinstance(chosen.density, str) or 0 < chosen.density < np.inf):
        raise InputError(f"Density must be a positive number, not {chosen.density:g}.")
    for mesh in solids:
        require_type(mesh, Mesh, "solids", "closed meshes")
    names = distinct([mesh.name or "Solid" for mesh in solids])
    closed = [Solid.of(_in_unit(mesh, unit), name) for mesh, name in zip(solids, names)]

    def inventories(said: Messages) -> Iterable[Inventory | None]:
        """What is said of the first holds for the others."""
        for each in realizations:
            yield _inventory(*each, chosen, unit, said) if each else None
            said = Messages() if each else said

    return resource_tables(inventories(messages), closed, cutoffs, undiluted, messages)


def _in_unit(mesh: Mesh, unit: str) -> Mesh:
    plan, height = mesh.units
    return replace(mesh, points=mesh.points * [ratio(plan, unit), ratio(plan, unit), ratio(height or plan, unit)])


def _inventory(
    blocks: BlockTable, legends: Legends, chosen: ResourceArrays, unit: str, messages: Messages
) -> Inventory:
    table = blocks.table
    grade = blocks.grade_name(chosen.grade, messages, besides=str(chosen.density))
    _tell_of_arrays(grade, chosen.density, table, messages)
    grade, domains, proportion = _parts_that_count(grade, chosen.proportion, table, messages)
    domain_array = _domain_array(chosen.domain, grade, table)
    class_array = _class_array(chosen.classes, grade, table, messages)

    def own(array: str, domain: str) -> str:
        """A domain's part has the whole block's value, unless it has one of its own."""
        return in_domain(array, domain) if in_domain(array, domain) in table.columns else array

    parts, domain_labels, class_labels = [], [], []
    for domain in domains or [""]:
        grades = blocks.grades(own(grade, domain))
        has_grade = ~np.isnan(grades)
        shares = blocks.shares(PROPORTION + domain if domain else NONE, has_grade)
        density = own(chosen.density, domain) if isinstance(chosen.density, str) else chosen.density
        densities = blocks.densities(density, unit, has_grade, messages)
        counted_room = blocks.checked_volumes(has_grade, messages) * blocks.shares(proportion, has_grade)
        rows = np.flatnonzero(has_grade)
        parts.append((rows, counted_room[rows], shares[rows], grades[rows], densities[rows]))
        if domain and chosen.domain == AUTOMATIC:
            domain_labels.append(Labels(np.zeros(len(rows), dtype=int), [domain]))
        else:
            domain_labels.append(_labels(table, domain_array, legends, rows, _NO_DOMAIN))
        class_labels.append(_labels(table, own(class_array, domain), legends, rows, UNCLASSIFIED))

    block, counted_room, shares, grades, densities = map(np.concatenate, zip(*parts))
    if len(block) == 0:
        raise InputError(f"no block has a value of '{grade}'.")
    if blanks := int((np.bincount(block, minlength=len(table)) == 0).sum()):
        messages.note(f"Left out {counted(blanks, 'block')} with no grade.")
    return Inventory(
        centres=blocks.centres,
        sides=blocks.shape.sides(len(table)) if blocks.are_whole or blocks.shape.sizes is not None else None,
        rotation=blocks.shape.rotation,
        units=proportioned(list(table.columns)) if domains else [],
        block=block,
        unit=Labels(np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts]), domains),
        room=counted_room,
        share=shares,
        grade=grades,
        density=densities,
        domains=_joined(domain_labels),
        classes=_joined(class_labels),
    )


def _tell_of_arrays(grade: str, density: float | str, table: Table, messages: Messages) -> None:
    messages.note(f"The grade is '{grade}'. Metal is tonnes times grade.")
    for name in (grade, str(density)):
        if better := back_transformed(name, table.columns):
            messages.warn(f"'{name}' holds transformed values. '{better}' has them in the samples' own unit.")


def _parts_that_count(grade: str, proportion: str, table: Table, messages: Messages) -> tuple[str, list[str], str]:
    """The array of whole blocks' grades, the domains whose parts count, and any other share that scales them all."""
    table.column(grade)
    whole, only = whole_and_domain(grade, table.columns)
    graded = domains_with_own(whole, table.columns)
    asked = proportion.removeprefix(PROPORTION) if proportion.startswith(PROPORTION) else ""
    if only and asked not in ("", only):
        raise InputError(f"'{grade}' is the grade of '{only}', but '{proportion}' is another unit's share. Match them.")
    if asked and graded and asked not in graded:
        raise InputError(f"'{whole}' gives no grade to '{asked}', only to {quoted(graded)}. See Proportion Array.")
    domains = [only or asked] if only or asked else graded
    if graded:
        messages.note(f"The parts of blocks in {quoted(domains)} count, each by its proportion and at its own grade.")
    elif asked and prefixed(result_of(whole), SAMPLE_DOMAIN) in table.columns:
        messages.warn(
            f"'{asked}' has no grade of its own, so it takes that of the domain at each block's centre. Krige with "
            "the proportions on Locations, and with Locations Domain Array at Automatic."
        )
    elif asked and prefixed(result_of(whole), "Variance") in table.columns:
        messages.warn(
            f"'{whole}' was kriged with no domains. Unless all its samples were in '{asked}', that unit's grade is "
            "mixed with the others'. Set Domain Array in Kriging."
        )
    return whole, domains, NONE if asked else proportion


def _domain_array(chosen: str, grade: str, table: Table) -> str:
    if chosen != AUTOMATIC:
        return chosen
    usual = [name for key in _USUAL_DOMAINS for name in table.columns if name_key(name) == key]
    return next(name for name in (prefixed(result_of(grade), SAMPLE_DOMAIN), *usual, NONE) if _is_in(name, table))


def _class_array(chosen: str, grade: str, table: Table, messages: Messages) -> str:
    """The grade's own, or else the only one that there is."""
    if chosen != AUTOMATIC:
        return chosen
    own = prefixed(result_of(grade), CLASS)
    others = [name for name in table.columns if name_key(name).split(" ")[-1] == name_key(CLASS)]
    if own not in table.columns and len(others) > 1:
        messages.warn(f"the blocks are classed by each of {quoted(others)}. To report by one, set Class Array.")
        return NONE
    name = own if own in table.columns else next(iter(others), NONE)
    if name != NONE:
        messages.note(f"The classes are those of '{name}'.")
    return name


def _is_in(name: str, table: Table) -> bool:
    return name == NONE or name in table.columns


def _labels(table: Table, array: str, legends: Legends, rows: Ints, blank: str) -> Labels:
    if array == NONE:
        return Labels(np.zeros(len(rows), dtype=int), [])
    is_text = table.column(array).dtype.kind == "U"
    values, codes = np.unique((table.column(array) if is_text else table.scalars(array))[rows], return_inverse=True)
    if len(values) > _MOST_NAMES:
        raise InputError(f"'{array}' has {len(values):,} values, too many to report by. See Domain and Class Array.")
    legend = dict(enumerate(legends.get(array, ())))
    if is_text:
        names = [value.strip() for value in values.tolist()]
    else:
        names = [legend.get(value, "" if legend or np.isnan(value) else f"{value:.15g}") for value in values.tolist()]
    return Labels(codes, [name or blank for name in names])


def _joined(labels: Sequence[Labels]) -> Labels:
    """One after another, with each name once."""
    names = list(dict.fromkeys(name for each in labels for name in each.names))
    numbers = [np.array([names.index(name) for name in each.names] or [0])[each.codes] for each in labels]
    return Labels(np.concatenate(numbers), names)
