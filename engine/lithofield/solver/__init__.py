"""Co-kriging in dual form, for any covariance and any data that are linear functionals."""
