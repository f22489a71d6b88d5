"""The engine's results as VTK datasets."""
