"""The path at which the manual of a release showed the structural data."""

from ..data.structural import Contacts, FoldAxes, Orientations, SecondDerivatives, StructuralData, Tangents

__all__ = ["Contacts", "FoldAxes", "Orientations", "SecondDerivatives", "StructuralData", "Tangents"]
