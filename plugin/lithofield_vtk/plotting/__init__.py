"""What the results of the pyvista functions have beside their outputs. The pictures are those of ParaView's GUI."""

from .results import Estimate, Holes, Model, Net, Result, Section, Shells, Swaths, TonnageTable, Variogram

__all__ = ["Estimate", "Holes", "Model", "Net", "Result", "Section", "Shells", "Swaths", "TonnageTable", "Variogram"]
