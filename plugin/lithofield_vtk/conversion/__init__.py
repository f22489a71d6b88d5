"""VTK datasets to and from the engine's arrays."""
