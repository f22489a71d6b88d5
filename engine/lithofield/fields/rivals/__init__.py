"""The ways to fit the surfaces of one series, and the choice among them on hidden data."""
