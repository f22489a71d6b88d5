"""Reading and writing files. The public names are those in `__all__`.

A *source* of data is the path of a table, a map or a mesh; a `Table`; columns by name, as in a dict or a data frame;
a `Mesh`; or `Drillholes`.
"""

from .block_models import read_blocks
from .formats.rasters import Raster
from .loading import (
    read_column,
    read_contacts,
    read_drillholes,
    read_orientations,
    read_samples,
    read_structural_data,
    read_topography,
)
from .logged import read_rock_types
from .reading import read_map, read_mesh, read_raster, read_table
from .text.files import ReadOptions
from .text.table import Table
from .writing import write_blocks, write_mesh, write_raster, write_section, write_table

__all__ = [
    "Raster",
    "ReadOptions",
    "Table",
    "read_blocks",
    "read_column",
    "read_contacts",
    "read_drillholes",
    "read_map",
    "read_mesh",
    "read_orientations",
    "read_raster",
    "read_rock_types",
    "read_samples",
    "read_structural_data",
    "read_table",
    "read_topography",
    "write_blocks",
    "write_mesh",
    "write_raster",
    "write_section",
    "write_table",
]
