"""What a map's lines and polygons say: contacts, faults, dips, and the order of its units."""
