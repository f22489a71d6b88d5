"""Geological modelling and geostatistics on numpy arrays. Only the names in `__all__` are public."""

from .errors import InputError
from .potential.data import Contacts, Orientations, SecondDerivatives, StructuralData, Tangents
from .potential.field import PotentialField
from .potential.fit import fit_potential_field
from .potential.options import PotentialOptions

__all__ = [
    "Contacts",
    "InputError",
    "Orientations",
    "PotentialField",
    "PotentialOptions",
    "SecondDerivatives",
    "StructuralData",
    "Tangents",
    "fit_potential_field",
]
