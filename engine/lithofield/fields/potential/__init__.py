"""Surfaces as level sets of a co-kriged field."""
