"""An upright pile of layers as heights: each surface is a height above a plane, so it cannot overturn or close."""
