"""The public names for rock types and grade shells."""
