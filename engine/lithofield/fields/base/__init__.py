"""What every kind of field has in common."""
