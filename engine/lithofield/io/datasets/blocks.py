"""Block models as tables: which column is the grade, and the volume and tonnes of each block."""

from dataclasses import dataclass, replace

import numpy as np

from ...drilling.composites import NOT_A_GRADE
from ...geometry.blocks import Block
from ...geostatistics.resources.tonnage import Amounts
from ...support.arrays import Bools, Floats
from ...support.errors import InputError, counted, listing
from ...support.lengths import ratio
from ...support.messages import Messages
from ..columns.block_sides import listed_blocks, side_headers
from ..columns.coordinates import require_points
from ..columns.meanings import AUTOMATIC, NONE, Meanings
from ..text.headers import means, simplified
from ..text.table import Table

# The arrays that hold an estimate in the samples' own unit, in the order of preference.
GRADES = ("BackTransformed", "Estimate", "Value")
# The last are the indices and the origin that Datamine gives with each block.
_NOT_GRADES = {"x", "y", "z", "rotation", "volume", "unit", "ijk", "xmorig", "ymorig", "zmorig", "nx", "ny", "nz"}
_DENSITIES = ("density", "dens", "sg", "bd", "bulkdensity")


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
        return cls(located, shape, np.full(len(table), shape.volume), shape.sizes is None)

    @property
    def centres(self) -> Floats:
        assert self.table.points is not None
        return self.table.points

    def grade_name(self, chosen: str) -> str:
        if chosen != AUTOMATIC:
            return chosen
        columns = self.table.columns
        numeric = [name for name, values in columns.items() if values.dtype.kind == "f" and values.ndim == 1]
        placing = [*side_headers(list(columns)), *(name for name in numeric if means(name, "x", "y", "z"))]
        numeric = [name for name in numeric if name not in placing]
        measured = [name for name in numeric if simplified(name) not in _NOT_GRADES and not NOT_A_GRADE.search(name)]
        if not measured:
            raise InputError(f"{self.table.source} has no grades. Its arrays are: {listing(list(columns)) or 'none'}.")
        return next((name for name in GRADES if name in measured), measured[0])

    def amounts(self, grade: str, proportion: str, density: float | str, unit: str, messages: Messages) -> Amounts:
        """Each block's grade, volume and tonnes.

        `proportion` names the share of each block that counts, or is `NONE`. `density` is a number or a column, in
        tonnes to a cubic metre if the `unit` of length is known.
        """
        table = self.table
        if self.volumes is None:
            raise InputError("Input has values at points, which have no volume. Turn on Block Model where it is made.")
        grades = self._grades(self.grade_name(grade), messages)
        has_grade = ~np.isnan(grades)
        is_flat = not np.ptp(self.centres, axis=0).all() and np.count_nonzero(self.shape.size) == 2
        if is_flat:
            messages.note("The blocks are flat, so they are taken to be one unit of length thick.")

        volumes = self.volumes
        table.refuse(has_grade & ~(volumes >= 0), "the block's volume is missing or negative.")
        if proportion != NONE:
            shares = table.scalars(proportion)
            table.refuse(has_grade & ~((shares >= 0) & (shares <= 1)), "the block's proportion is not from 0 to 1.")
            volumes = volumes * shares
        return grades, volumes, volumes * self._densities(density, unit, has_grade, messages)

    def _grades(self, name: str, messages: Messages) -> Floats:
        grades = self.table.scalars(name)
        self.table.refuse(np.isinf(grades), f"'{name}' is infinite.")
        blanks = int(np.isnan(grades).sum())
        if blanks == len(grades):
            raise InputError(f"no block has a value of '{name}'.")
        messages.note(f"The grade is '{name}'. Metal is tonnes times grade.")
        if blanks:
            messages.note(f"Left out {counted(blanks, 'block')} with no grade.")
        return grades

    def _densities(self, density: float | str, unit: str, has_grade: Bools, messages: Messages) -> Floats | float:
        """In tonnes to a cubic unit of the blocks' own lengths."""
        cubic_metres = ratio(unit, "m") ** 3
        if cubic_metres != 1:
            messages.note(f"Volumes are in cubic {unit}, and were converted to find the tonnes.")
        if isinstance(density, str):
            densities = self.table.scalars(density)
            problem = f"the block has a grade, but '{density}' is missing or negative."
            self.table.refuse(has_grade & ~(densities >= 0), problem)
            return densities * cubic_metres
        for unused in [each for each in self.table.columns if simplified(each) in _DENSITIES]:
            messages.warn(f"'{unused}' is not used. If it is the blocks' density, set Density Array.")
        messages.note(f"The density is {density:g} tonnes to a {'cubic metre' if unit else 'cubic unit of length'}.")
        return density * cubic_metres
