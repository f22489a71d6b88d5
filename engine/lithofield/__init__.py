"""Geological modelling and geostatistics on numpy arrays. Only the names in `__all__` are public."""

from .api.geostatistics import Kriging, Simulation, Variogram, compute_variogram, fit_kriging, simulate
from .api.structural import GeologicalModel, PotentialField, fit_model, fit_potential_field
from .covariance.model import VariogramModel
from .covariance.text import format_model, parse_model
from .data.samples import Samples, Sites
from .data.structural import Contacts, FoldAxes, Orientations, SecondDerivatives, StructuralData, Tangents
from .fields.anisotropy.sources import ConvolutionOptions
from .fields.potential.options import PotentialOptions
from .geometry.lattice import Lattice
from .geometry.spline import RegularGrid
from .geostatistics.experimental.options import VariogramOptions
from .geostatistics.kriging.blocks import Block
from .geostatistics.kriging.options import KrigingOptions
from .geostatistics.simulation.options import SimulationOptions
from .geostatistics.variables.transforms import Transform
from .stratigraphy.column import Entry
from .support.errors import InputError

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
