"""What a solver finds at its targets."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats

# The columns of `Predictions.usage`.
USAGE = ("Pass", "Samples", "Holes", "MeanDistance")


@dataclass(frozen=True, eq=False)
class Predictions:
    """`values` is (targets, variables), and `covariances` holds their errors' matrices.

    `multipliers` is, for the first variable, its estimate's variance less its covariance with the truth.
    It is Lagrange's term, and 0 if the mean is known. `usage` says which of that variable's samples each target had.
    """

    values: Floats
    covariances: Floats
    multipliers: Floats
    usage: Floats

    @classmethod
    def blank(cls, size: int, variables: int, with_errors: bool = True, with_usage: bool = False) -> "Predictions":
        """For targets that no pass has reached. Parts that are not wanted have no rows."""
        usage = np.zeros((size * with_usage, len(USAGE)))
        usage[:, -1] = np.nan
        errors = size * with_errors
        shapes = (size, variables), (errors, variables, variables), (errors,)
        values, covariances, multipliers = (np.full(shape, np.nan) for shape in shapes)
        return cls(values, covariances, multipliers, usage)

    def fill(self, rows: np.ndarray | slice, other: "Predictions") -> None:
        for name, part in vars(self).items():
            if len(part):
                part[rows] = getattr(other, name)
