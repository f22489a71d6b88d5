"""The fit of one series or fault."""
