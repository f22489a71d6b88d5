"""The columns in which a table of blocks gives their sides."""

import numpy as np

from ...geometry.blocks import Block
from ...support.arrays import Floats
from ...support.lengths import ratio
from ...support.messages import Messages
from ..text.headers import means, simplified
from .coordinates import lengths_in, stated_units
from .meanings import Meanings

# An array of three components, in the unit of the coordinates. Filters add it to the blocks that they are given.
BLOCK_SIDES = "BlockSides"
# As in dX, XINC, size_x and dim_x, which are what the usual mining programs write.
_PATTERNS = ("d*", "*inc", "*size", "dim*", "size*", "*dim", "inc*", "*length", "length*", "blocksize*", "*blocksize")
_SPELLINGS = [tuple(pattern.replace("*", axis) for axis in "xyz") for pattern in _PATTERNS]


def side_headers(headers: list[str]) -> list[str]:
    """Those for x, y and z, or none."""
    plain = [simplified(header) for header in headers]
    for names in _SPELLINGS:
        if set(names) <= set(plain):
            first = headers[plain.index(names[0])]
            # Beside XINC and ZINC, a column called Zinc is the metal.
            alike_first = sorted(headers, key=lambda each: (len(each) != len(first), each.isupper() != first.isupper()))
            return [next(header for header in alike_first if simplified(header) == name) for name in names]
    # Micromine puts an underscore before the header of each coordinate.
    marked = [f"_{header}" for axis in "xyz" for header in headers if f"_{header}" in headers and means(header, axis)]
    return marked if len(marked) == 3 else []


def listed_blocks(meanings: Meanings, messages: Messages) -> Block | None:
    """The blocks that a table's rows describe, in the unit that is wanted. None if it does not give their sides.

    Parameters
    ----------
    meanings : Meanings
    messages : Messages

    Examples
    --------
    >>> lf.io.write_blocks("blocks.csv", [[5, 5, 5], [12, 5, 5]], [[10, 10, 10], [4, 10, 10]], {})
    >>> host.listed_blocks(host.Meanings(lf.io.read_table("blocks.csv")), lf.Messages()).volume.tolist()
    [1000.0, 400.0]
    """
    table = meanings.table
    sides = _sides(meanings, messages)
    if sides is None:
        return None
    table.refuse(~((sides >= 0) & (sides < np.inf)).all(axis=1), "a side of the block is missing or negative.")
    header = next((each for each in table.columns if simplified(each) == "rotation"), None)
    rotations = table.scalars(header) if header else np.zeros(len(table))
    table.refuse(rotations != rotations[0], "the rotation is blank, or differs. All blocks must be turned alike.")
    return Block.of_each(sides, rotation=float(rotations[0]))


def _sides(meanings: Meanings, messages: Messages) -> Floats | None:
    columns = meanings.table.columns
    if BLOCK_SIDES in columns and columns[BLOCK_SIDES].shape[1:] == (3,):
        own = stated_units(meanings)
        wanted = meanings.units or own
        plan, height = ratio(own.plan, wanted.plan), ratio(own.height, wanted.height)
        return columns[BLOCK_SIDES] * [plan, plan, height]
    headers = side_headers(list(columns))
    return np.column_stack([lengths_in(meanings, header, messages) for header in headers]) if headers else None
