"""Surfaces and solids of a geological model."""
