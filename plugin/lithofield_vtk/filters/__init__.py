"""The filters, one a file."""

from ..framework.filter import Filter
from .convolution_anisotropy import ConvolutionAnisotropy
from .drillholes import Drillholes
from .fold_axes import FoldAxes
from .kriging import Kriging
from .potential_field import PotentialField
from .random_field import RandomField
from .simulation import Simulation
from .table_reader import GeologyTableReader
from .variogram import Variogram
from .writers import GeoEasWriter, GocadWriter, Writer

FILTERS: tuple[type[Filter], ...] = (
    GeologyTableReader,
    PotentialField,
    ConvolutionAnisotropy,
    FoldAxes,
    Variogram,
    Kriging,
    Simulation,
    RandomField,
    Drillholes,
)
WRITERS: tuple[type[Writer], ...] = (GocadWriter, GeoEasWriter)
