"""Drillholes from tables: collars, surveys, intervals and tops."""
