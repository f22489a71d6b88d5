"""The filters, one a file. Importing one here is all that registers it, and the manual lists them in this order."""

# ruff: noqa: F401, I001
from ..framework.filter import Filter
from .io.writers import Writer

from .io.table_reader import GeologyTableReader
from .io.raster_reader import GeologyRasterReader
from .io.map_reader import GeologyMapReader
from .io.mesh_reader import GeologyMeshReader
from .modelling.potential_field import PotentialField
from .modelling.convolution_anisotropy import ConvolutionAnisotropy
from .modelling.rock_types import RockTypes
from .modelling.cross_section import CrossSection
from .modelling.fold_axes import FoldAxes
from .modelling.stereonet import Stereonet
from .geostatistics.variogram import Variogram
from .geostatistics.kriging import Kriging
from .geostatistics.simulation import Simulation
from .geostatistics.random_field import RandomField
from .modelling.drillholes import Drillholes
from .geostatistics.grade_shell import GradeShell
from .geostatistics.grade_tonnage import GradeTonnage
from .geostatistics.swath_plot import SwathPlot
from .io.writers import GocadWriter, GeoEasWriter, BlockModelWriter, SectionFigureWriter
from .io.exchange_writers import DxfWriter, OmfWriter, ElevationGridWriter

_IMPORTED = [value for value in dict(globals()).values() if isinstance(value, type) and issubclass(value, Filter)]
_CLASSES = [cls for cls in _IMPORTED if cls not in (Filter, Writer)]
FILTERS: tuple[type[Filter], ...] = tuple(cls for cls in _CLASSES if not issubclass(cls, Writer))
WRITERS: tuple[type[Writer], ...] = tuple(cls for cls in _CLASSES if issubclass(cls, Writer))
