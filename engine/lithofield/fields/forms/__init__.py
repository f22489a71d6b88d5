"""Form surfaces: the field that dips give where there are no contacts."""
