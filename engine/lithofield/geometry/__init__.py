"""Lattices, blocks, meshes and angles. It knows no geology."""
