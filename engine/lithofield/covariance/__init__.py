"""Covariances: their shapes, their ellipsoids, and what they give between linear functionals."""
