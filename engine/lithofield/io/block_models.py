"""Block models from tables."""

from collections.abc import Mapping

from ..geometry.blocks import Block
from ..support.arrays import Floats
from ..support.errors import InputError, listing
from ..support.messages import Messages, telling
from .columns.block_sides import listed_blocks
from .columns.coordinates import require_points
from .sources import Inputs, Sources


def read_blocks(
    source: Sources, *, headers: Mapping[str, str] | None = None, messages: Messages | None = None
) -> tuple[Floats, Block]:
    """Read where the blocks of a model are, and how large. They may differ in size, as sub-blocks do.

    Parameters
    ----------
    source : source
        A row for each block, with its centre and its sides, under headers such as `dx`, `XINC`, `size_x` or `dim_x`.
    headers, messages
        As for `read_structural_data`.

    Returns
    -------
    centres : (blocks, 3) array
    block : Block
        For kriging, simulation, proportions and swaths. Its `volume` is that of each block.

    Examples
    --------
    >>> rows = {"XC": [5, 12], "YC": [5, 5], "ZC": [5, 5], "XINC": [10, 4], "YINC": [10, 10], "ZINC": [10, 10]}
    >>> centres, block = lf.io.read_blocks(rows)
    >>> lf.grade_tonnage([1.0, 2.0], block.volume, density=2.5, cutoffs=0)["tonnes"].tolist()
    [3500.0]
    """
    with telling(messages) as said:
        inputs = Inputs(headers, said)
        meanings = inputs.one_table(source, "Blocks")
        if meanings is None:
            raise InputError("there are no blocks.")
        inputs.require_headers_were_found()
        centres, block = require_points(meanings, said), listed_blocks(meanings, said)
        if block is None:
            table = meanings.table
            raise InputError(
                f"{table.source} has no sides of blocks among its columns ({listing(list(table.columns))}). "
                "Name them dx, dy and dz."
            )
        return centres, block
