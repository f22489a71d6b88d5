"""The few numbers that a field is linear in: its trend, its throws, its isovalues and its scale.

The likelihood takes the field's variance as 1, so its size is unknown too. The *scale* is what the field rises by over
the data's diameter where the data give it a gradient of 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from ...solver.expansion import drift_matrix
from ...support.arrays import Bools, Floats
from ..base.steps import Stepped
from ..potential.problem import Problem

# The prior pulls each gap toward the size of the others, about as hard as this many contacts would.
_PRIOR_CONTACTS = 2.0
# As a share of the mean gap.
_LEAST_FIRST_GAP = 0.3


@dataclass(frozen=True, eq=False)
class Unknowns:
    """`gaps` are the known differences between isovalues, with NaN for the others. If `ordered`, all are positive."""

    problem: Problem
    gaps: Floats
    ordered: bool

    @cached_property
    def trend(self) -> slice:
        return slice(0, sum(map(len, self.problem.drifts)))

    @cached_property
    def faults(self) -> Bools:
        """Those that have a throw among the unknowns."""
        return self.problem.shown_steps | self.problem.stated_steps

    @cached_property
    def throws(self) -> slice:
        return slice(self.trend.stop, self.trend.stop + int(self.faults.sum()))

    @cached_property
    def isovalues(self) -> slice:
        return slice(self.throws.stop, self.throws.stop + len(self.problem.equations.surfaces))

    @cached_property
    def has_scale(self) -> bool:
        """Whether any datum says how steep the field is."""
        return bool(self.problem.equations.values.any() or not np.isnan(self.gaps).all())

    def __len__(self) -> int:
        return self.isovalues.stop + 1

    @cached_property
    def scale_row(self) -> Floats:
        return np.eye(len(self))[-1]

    @cached_property
    def gap_rows(self) -> Floats:
        return -np.diff(np.eye(len(self))[self.isovalues], axis=0)

    @cached_property
    def basis(self) -> Floats:
        """Columns that span the vectors which agree with the known gaps."""
        known = ~np.isnan(self.gaps)
        ties = self.gap_rows[known] - np.outer(self.gaps[known] / self.problem.frame.diameter, self.scale_row)
        if not self.has_scale:
            return np.eye(len(self))[:, :-1]
        return null_space(ties) if known.any() else np.eye(len(self))

    def smooth_part(self, stepped: Stepped) -> Floats:
        """What rows read from the trend and the throws, as (rows, unknowns)."""
        columns = np.zeros((len(stepped.rows), len(self)))
        columns[:, self.trend] = drift_matrix(self.problem.drifts, stepped.rows)
        columns[:, self.throws] = stepped.reads[:, self.faults]
        return columns

    @cached_property
    def remainders(self) -> Floats:
        """What is left of each datum for the random part of the field, as (rows, unknowns)."""
        equations = self.problem.equations
        columns = -self.smooth_part(self.problem.stepped_data)
        contacts = equations.contact_rows
        columns[contacts, self.isovalues.start + equations.numbers_of(equations.row_surfaces[contacts])] = 1.0
        columns[:, -1] = equations.values / self.problem.frame.diameter
        return columns

    @cached_property
    def throw_rows(self) -> Floats:
        """A row for every fault, which is zero if it has no throw."""
        rows = np.zeros((len(self.faults), len(self)))
        rows[self.faults] = np.eye(len(self))[self.throws]
        return rows

    @cached_property
    def free_gap_rows(self) -> Floats:
        """The gaps that are unknown, but must be positive."""
        return self.gap_rows[np.isnan(self.gaps) & self.ordered]

    @cached_property
    def prior(self) -> tuple[Floats, Floats]:
        """Quantities that must be positive, as rows, and their powers in the prior.

        Each free gap counts as a share of the whole pile, which is Dirichlet's prior. If none is known, the pile's own
        thickness is nudged away from zero too.
        """
        free = len(self.free_gap_rows)
        rows = [*self.free_gap_rows]
        powers = [_PRIOR_CONTACTS] * free
        if free:
            rows.append(self.gap_rows.sum(axis=0))
            powers.append(-_PRIOR_CONTACTS * (free - (free == len(self.gaps))))
        if self.has_scale:
            rows.append(self.scale_row)
            powers.append(1.0)
        return np.reshape(rows, (-1, len(self))), np.array(powers)

    def feasible(self, guess: Floats, to_unknowns: Floats, slope: float, rising: Floats) -> Floats:
        """The guess or its negative if that has positive gaps and scale, or else a smooth field that has.

        The guess is in coordinates where energy is squared length, and `slope` is its usual gradient. `rising` holds
        any further rows that must be positive, each of about the size of that gradient.
        """
        gaps = self.free_gap_rows @ to_unknowns
        scale = to_unknowns[-1:][: int(self.has_scale)]
        rows = np.vstack([gaps, scale, rising])
        for signed in (guess, -guess):
            if (rows @ signed > 0).all():
                return signed
        sizes = np.abs(gaps @ guess)
        # A gap that started near zero would stay there.
        sizes = np.maximum(sizes, _LEAST_FIRST_GAP * sizes.sum() / max(len(sizes), 1))
        wanted = np.r_[sizes, [slope * self.problem.frame.diameter] * len(scale)]
        smooth = np.linalg.lstsq(rows[: len(wanted)], wanted, rcond=None)[0]
        # With no departures, `rising` follows from the gaps, and cannot be asked for apart from them.
        if (rising @ smooth > 0).all():
            return smooth
        return np.linalg.lstsq(rows, np.r_[wanted, [slope] * len(rising)], rcond=None)[0]
