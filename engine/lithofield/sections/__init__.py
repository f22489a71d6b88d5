"""Vertical sections along a line with bends: the units that they cut, and the data near them."""
