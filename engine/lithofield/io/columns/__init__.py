"""What a table's columns mean: coordinates, angles and the way up."""
