"""Drillholes: their paths, their logs, composites and contacts."""
