"""Choosing among rival fits by how well they predict hidden data. It knows no geology."""
