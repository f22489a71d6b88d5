"""The filters, one a file."""

from .base import Filter
from .convolution_anisotropy import ConvolutionAnisotropy
from .fold_axes import FoldAxes
from .potential_field import PotentialField
from .table_reader import GeologyTableReader
from .variogram import Variogram

FILTERS: tuple[type[Filter], ...] = (GeologyTableReader, PotentialField, ConvolutionAnisotropy, FoldAxes, Variogram)
