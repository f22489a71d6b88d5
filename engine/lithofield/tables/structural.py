"""A released path to `read_contacts`."""

from ..io.datasets.structural import read_contacts

__all__ = ["read_contacts"]
