"""Geological modelling and geostatistics on numpy arrays. Only the names in `__all__` are public."""

from .covariance.model import VariogramModel
from .covariance.text import format_model, parse_model
from .errors import InputError
from .potential.data import Contacts, Orientations, SecondDerivatives, StructuralData, Tangents
from .potential.field import PotentialField
from .potential.fit import fit_potential_field
from .potential.options import PotentialOptions
from .variogram.analysis import Variogram, compute_variogram
from .variogram.options import VariogramOptions
from .variogram.samples import Samples, Sites
from .variogram.transforms import Transform

__all__ = [
    "Contacts",
    "InputError",
    "Orientations",
    "PotentialField",
    "PotentialOptions",
    "Samples",
    "SecondDerivatives",
    "Sites",
    "StructuralData",
    "Tangents",
    "Transform",
    "Variogram",
    "VariogramModel",
    "VariogramOptions",
    "compute_variogram",
    "fit_potential_field",
    "format_model",
    "parse_model",
]
