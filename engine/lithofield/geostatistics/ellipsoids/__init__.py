"""Ellipsoids that vary from place to place: along a grid or some lines, or as the samples make likeliest."""
