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
from ..columns.coordinates import require_points
from ..columns.meanings import AUTOMATIC, NONE, Meanings
from ..text.headers import simplified
from ..text.table import Table

# The arrays that hold an estimate in the samples' own unit, in the order of preference.
GRADES = ("BackTransformed", "Estimate", "Value")
# The columns in which a table of blocks gives their sides.
_SIDES = (("dx", "dy", "dz"), ("xinc", "yinc", "zinc"), ("xsize", "ysize", "zsize"), ("dimx", "dimy", "dimz"))
_NOT_GRADES = {"x", "y", "z", "rotation", "volume", "unit", *(name for names in _SIDES for name in names)}
_DENSITIES = ("density", "dens", "sg", "bd", "bulkdensity")


@dataclass(frozen=True, eq=False)
class BlockTable:
    """Blocks, or points that stand for them.

    Parameters
    ----------
    table : Table
        A row for each block, with its centre.
    shape : Block
        It has no size if that is not known.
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
        headers = {simplified(header): header for header in table.columns}
        names = next((each for each in _SIDES if set(each) <= set(headers)), None)
        if names is None:
            volumes = table.scalars(headers["volume"]) if "volume" in headers else None
            return cls(located, spacing or Block((0.0, 0.0, 0.0)), volumes, False)
        sides = np.column_stack([table.scalars(headers[each]) for each in names])
        table.refuse(~(sides >= 0).all(axis=1), "a side of the block is missing or negative.")
        rotation = float(table.scalars(headers["rotation"])[0]) if "rotation" in headers else 0.0
        shape = Block(tuple(sides.max(axis=0).tolist()), rotation=rotation)
        return cls(located, shape, sides[:, sides.any(axis=0)].prod(axis=1), bool((sides == sides[0]).all()))

    @property
    def centres(self) -> Floats:
        assert self.table.points is not None
        return self.table.points

    def grade_name(self, chosen: str) -> str:
        if chosen != AUTOMATIC:
            return chosen
        columns = self.table.columns
        numeric = [name for name, values in columns.items() if values.dtype.kind == "f" and values.ndim == 1]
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
