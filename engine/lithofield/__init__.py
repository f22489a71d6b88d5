"""Geological modelling and geostatistics on numpy arrays. Only the names in `__all__` are public."""

from .api.geostatistics import Kriging, Simulation, Variogram, compute_variogram, fit_kriging, simulate
from .api.structural import GeologicalModel, PotentialField, fit_model, fit_potential_field
from .covariance.model import VariogramModel
from .covariance.text import format_model, parse_model
from .data.structural import Contacts, FoldAxes, Orientations, SecondDerivatives, StructuralData, Tangents
from .fields.anisotropy.sources import ConvolutionOptions
from .fields.potential.options import PotentialOptions
from .kriging.blocks import Block
from .kriging.options import KrigingOptions
from .modelling.column import Entry
from .simulation.options import SimulationOptions
from .support.errors import InputError
from .support.lattice import Lattice
from .support.spline import RegularGrid
from .variogram.options import VariogramOptions
from .variogram.samples import Samples, Sites
from .variogram.transforms import Transform

__all__ = [
    "Block",
    "Contacts",
    "ConvolutionOptions",
    "Entry",
    "FoldAxes",
    "GeologicalModel",
    "InputError",
    "Kriging",
    "KrigingOptions",
    "Lattice",
    "Orientations",
    "PotentialField",
    "PotentialOptions",
    "RegularGrid",
    "Samples",
    "SecondDerivatives",
    "Simulation",
    "SimulationOptions",
    "Sites",
    "StructuralData",
    "Tangents",
    "Transform",
    "Variogram",
    "VariogramModel",
    "VariogramOptions",
    "compute_variogram",
    "fit_kriging",
    "fit_model",
    "fit_potential_field",
    "format_model",
    "parse_model",
    "simulate",
]
