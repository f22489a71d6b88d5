"""Anisotropy that varies in space: from fold axes, a first pass, formulas, grids and hinge lines."""
