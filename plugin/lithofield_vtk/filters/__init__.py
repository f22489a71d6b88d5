"""The filters, one a file. Importing one here is all that registers it, and the manual lists them in this order."""

# ruff: noqa: F401, I001
from ..framework.filter import Filter
from .writers import Writer

from .table_reader import GeologyTableReader
from .raster_reader import GeologyRasterReader
from .map_reader import GeologyMapReader
from .mesh_reader import GeologyMeshReader
from .potential_field import PotentialField
from .convolution_anisotropy import ConvolutionAnisotropy
from .cross_section import CrossSection
from .fold_axes import FoldAxes
from .variogram import Variogram
from .kriging import Kriging
from .simulation import Simulation
from .random_field import RandomField
from .drillholes import Drillholes
from .grade_tonnage import GradeTonnage
from .swath_plot import SwathPlot
from .writers import GocadWriter, GeoEasWriter, BlockModelWriter, SectionFigureWriter
from .exchange_writers import DxfWriter, OmfWriter, ElevationGridWriter

_IMPORTED = [value for value in dict(globals()).values() if isinstance(value, type) and issubclass(value, Filter)]
_CLASSES = [cls for cls in _IMPORTED if cls not in (Filter, Writer)]
FILTERS: tuple[type[Filter], ...] = tuple(cls for cls in _CLASSES if not issubclass(cls, Writer))
WRITERS: tuple[type[Writer], ...] = tuple(cls for cls in _CLASSES if issubclass(cls, Writer))
