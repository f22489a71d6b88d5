"""Intrusions and veins."""
