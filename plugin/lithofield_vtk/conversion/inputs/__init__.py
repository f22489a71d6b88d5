"""VTK datasets as the engine's data."""
