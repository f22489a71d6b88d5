"""Before any fit: what each datum means, and which row of the column it belongs to."""
