"""Block models as tables: which column is the grade, and the volume and tonnes of each block."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...drilling.composites import NOT_A_GRADE
from ...geometry.blocks import Block
from ...geometry.lattice import turned
from ...geostatistics.resources.names import domains_with_own, estimates_among, result_of, whole_and_domain
from ...geostatistics.variables.parts import OFFSET, PROPORTION, in_domain
from ...support.arrays import Bools, Floats
from ...support.errors import InputError, listing, quoted
from ...support.lengths import ratio
from ...support.messages import Messages, telling
from ..columns.block_sides import listed_blocks, side_headers
from ..columns.coordinates import require_points
from ..columns.meanings import AUTOMATIC, NONE, Meanings
from ..text.headers import means, simplified
from ..text.table import Table

# The last are the indices and the origin that Datamine gives with each block.
_NOT_GRADES = {"x", "y", "z", "rotation", "volume", "unit", "ijk", "xmorig", "ymorig", "zmorig", "nx", "ny", "nz"}
# Of a block's side. A centre that is nearer than this to another's is within it, however both were rounded.
_WELL_WITHIN = 0.45
_DENSITIES = ("density", "dens", "sg", "bd", "bulkdensity")
# What the arrays that a geological model leaves on its blocks start with.
_OF_MODELS = ("Potential", "Uncertainty", "Entropy", "Probability", PROPORTION, OFFSET)


@dataclass(frozen=True, eq=False)
class BlockTable:
    """Blocks, or points that stand for them.

    Parameters
    ----------
    table : Table
        A row for each block, with its centre.
    shape : Block
        It has no size if that is not known, and the `sizes` of sub-blocks.
    volumes : array or None
        Flat blocks have their areas. None if the values are of points.
    are_whole : bool, optional
        Whether they all have that shape.

    Examples
    --------
    >>> lf.io.write_blocks("blocks.csv", [[5, 5, 5], [15, 5, 5]], lf.Block((10, 10, 10)), {"copper": [1.0, 2.0]})
    >>> blocks = host.BlockTable.of_rows(lf.io.read_table("blocks.csv"), None, lf.Messages())
    >>> blocks.grade_name(host.AUTOMATIC), blocks.volumes.tolist()
    ('copper', [1000.0, 1000.0])
    """

    table: Table
    shape: Block
    volumes: Floats | None
    are_whole: bool = True

    @classmethod
    def of_rows(cls, table: Table, spacing: Block | None, messages: Messages) -> "BlockTable":
        """With the sides or volumes that its columns give. Failing those, its points may have a known `spacing`."""
        located = replace(table, points=require_points(Meanings(table), messages))
        shape = listed_blocks(Meanings(table), messages)
        if shape is None:
            header = next((each for each in table.columns if simplified(each) == "volume"), None)
            return cls(located, spacing or Block((0.0, 0.0, 0.0)), table.scalars(header) if header else None, False)
        blocks = cls(located, shape, np.full(len(table), shape.volume), shape.sizes is None)
        if (is_overlapped := _hold_other_centres(blocks.centres, shape)).any():
            messages.warn(
                table.rows_at(is_overlapped),
                ": the block holds the centre of another, so that rock counts twice. "
                "Remove repeated rows, and parents that are listed with their sub-blocks.",
            )
        return blocks

    @property
    def centres(self) -> Floats:
        assert self.table.points is not None
        return self.table.points

    def grade_name(self, chosen: str, messages: Messages | None = None, besides: str = "") -> str:
        """Automatic takes an estimate, other than the array `besides`, or else the first column of measurements."""
        if chosen != AUTOMATIC:
            return chosen
        columns = self.table.columns
        numeric = [name for name, values in columns.items() if values.dtype.kind == "f" and values.ndim == 1]
        placing = [*side_headers(list(columns)), *(name for name in numeric if means(name, "x", "y", "z"))]
        numeric = [name for name in numeric if name not in placing]
        measured = [name for name in numeric if simplified(name) not in _NOT_GRADES and not NOT_A_GRADE.search(name)]
        every = estimates_among(numeric)
        # A density is taken for the grade only if nothing else was estimated.
        estimates = [name for name in every if name in measured and name != besides] or every
        if estimates and all(name.endswith(" Value") for name in estimates):
            # Such a column may be a simulation's, or only the user's own "Net Value".
            simulated = tuple(name.removesuffix("Value") for name in estimates)
            own = [name for name in measured[:1] if not name.startswith((*simulated, *_OF_MODELS))]
            estimates = own + estimates
        if not (estimates or measured):
            raise InputError(f"{self.table.source} has no grades. Its arrays are: {listing(list(columns)) or 'none'}.")
        with telling(messages) as said:
            if len(estimates) > 1:
                said.warn(f"the blocks have the grades {quoted(estimates)}. The first is used. Choose one in Variable.")
        return (estimates or measured)[0]

    def grades(self, name: str) -> Floats:
        grades = self.table.scalars(name)
        self.table.refuse(np.isinf(grades), f"'{name}' is infinite.")
        return grades

    def weights(self, grade: str) -> Floats:
        """The volume that each block's grade stands for. Points weigh alike."""
        columns = self.table.columns
        whole, only = whole_and_domain(grade, columns)
        domains = [only] if only else domains_with_own(whole, columns)
        weights = np.ones(len(self.table)) if self.volumes is None else self.volumes
        if not domains:
            return weights
        has_grade = {domain: ~np.isnan(self.grades(in_domain(whole, domain))) for domain in domains}
        return weights * sum(np.where(own, self.shares(PROPORTION + each, own), 0) for each, own in has_grade.items())

    def checked_volumes(self, has_grade: Bools, messages: Messages) -> Floats:
        if self.volumes is None:
            raise InputError("Input has values at points, which have no volume. Turn on Block Model where it is made.")
        is_flat = not np.ptp(self.centres, axis=0).all() and np.count_nonzero(self.shape.size) == 2
        if is_flat:
            messages.note("The blocks are flat, so they are taken to be one unit of length thick.")
        self.table.refuse(has_grade & ~(self.volumes >= 0), "the block's volume is missing or negative.")
        return self.volumes

    def shares(self, proportion: str, has_grade: Bools) -> Floats:
        """From the column of that name. With `NONE`, all of each block counts."""
        shares = np.ones(len(self.table)) if proportion == NONE else self.table.scalars(proportion)
        self.table.refuse(has_grade & ~((shares >= 0) & (shares <= 1)), "the block's proportion is not from 0 to 1.")
        return shares

    def densities(self, density: float | str, unit: str, has_grade: Bools, messages: Messages) -> Floats:
        """In tonnes to a cubic unit of the blocks' own lengths.

        `density` is a number or a column, in tonnes to a cubic metre if the `unit` of length is known.
        """
        cubic_metres = ratio(unit, "m") ** 3
        if cubic_metres != 1:
            messages.note(f"Volumes are in cubic {unit}, and were converted to find the tonnes.")
        if isinstance(density, str):
            densities = self.table.scalars(density)
            problem = f"the block has a grade, but '{density}' is missing or negative."
            self.table.refuse(has_grade & ~(densities >= 0), problem)
            return densities * cubic_metres
        names = {name: name for name in self.table.columns}
        names |= {name: result_of(name) for name in estimates_among(self.table.columns)}
        for unused in [name for name, holds in names.items() if simplified(holds) in _DENSITIES]:
            messages.warn(f"'{unused}' is not used. If it is the blocks' density, set Density Array.")
        messages.note(f"The density is {density:g} tonnes to a {'cubic metre' if unit else 'cubic unit of length'}.")
        return np.full(len(self.table), density * cubic_metres)


def _hold_other_centres(centres: Floats, shape: Block) -> Bools:
    """Which blocks have the nearest other centre inside them."""
    if len(centres) < 2 or not any(shape.size):
        return np.zeros(len(centres), dtype=bool)
    upright = turned(centres, -shape.rotation, centres[0])
    # In these units the largest block is a cube, so a centre inside it is nearer than any outside.
    scaled = upright / np.where(np.array(shape.size) > 0, shape.size, 1.0)
    nearest = cKDTree(scaled, balanced_tree=False).query(scaled, [2], p=np.inf)[1][:, 0]
    return np.asarray((np.abs(upright[nearest] - upright) <= _WELL_WITHIN * shape.sides(len(centres))).all(axis=1))
