"""A released path. What it held is in `io`."""
