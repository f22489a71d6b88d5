"""Admissible models, fitted to experimental variograms."""
