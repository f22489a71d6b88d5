"""A released path to `read_contacts`."""

from ..io.datasets.structural import contacts_of as read_contacts

__all__ = ["read_contacts"]
