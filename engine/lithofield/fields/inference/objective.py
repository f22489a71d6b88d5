"""The likeliest trend, throws and isovalues for one covariance.

What was seen is where a contact lies along a path, and the density of a position carries the field's slope along that
path. Without those slopes the flat field would always be likeliest. So this minimises

    energy - 2 sum(weight * log slope) - 2 log(prior of the gaps)

The unknowns are a vector y, in coordinates where the field's energy is y . y. Every slope's parts are linear in it.
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, dot_rows, lengths

# The slope along a path is the lesser of the gradient's length and the rise along the chords. The first vanishes when
# the field goes flat at each surface, and the second when the pile collapses. This power smooths the minimum.
# From 4 to 8 it changes the thicknesses of mapped layers by a few percent.
_SHARPNESS = 5.0
# How closely the mean gradient must be 1 when thicknesses are given, which makes them true thicknesses.
_LOOSENESS_OF_SCALE = 0.01
_MOST_STEPS = 200
# By then a step is below rounding.
_MOST_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class Objective:
    """Each array's last axis multiplies y. Sites are the contacts, then the other data."""

    # (sites, axes, unknowns), and how many times each site's slope counts.
    gradients: Floats
    weights: Floats
    # (contacts, chords, unknowns), or None for one surface.
    rises: Floats | None
    # (quantities, unknowns) that must be positive, and their powers in the prior.
    positive: Floats
    powers: Floats
    # If given, the length that the gradient must have on average.
    scale: Floats | None

    def steepest(self) -> Floats:
        """A start that needs no guess: the field with the greatest slopes for its energy."""
        slopes = self.gradients if self.rises is None else self.rises
        rows = slopes.reshape(-1, slopes.shape[-1])
        return np.linalg.eigh(rows.T @ rows)[1][:, -1]

    def usual_slope(self, unknowns: Floats) -> float:
        return float(np.median(lengths(self.gradients @ unknowns)))

    def minimise(self, start: Floats, tolerance: float) -> tuple[Floats, float]:
        """Newton's method from a start whose quantities are positive. Gives y, and the value averaged about it."""
        unknowns = start * np.sqrt((self.weights.sum() + self.powers.sum()) / (start @ start))
        here = self._expand(unknowns)
        for _ in range(_MOST_STEPS):
            step = -np.linalg.solve(here.curvature, here.slope)
            if -step @ here.slope < tolerance:
                break
            moved = self._descend(unknowns, step, here.value)
            if moved is None:
                break
            unknowns, here = moved
        # Laplace's approximation of the integral over the unknowns.
        return unknowns, here.value + float(np.linalg.slogdet(here.curvature)[1])

    def _descend(self, unknowns: Floats, step: Floats, value: float) -> "tuple[Floats, _Term] | None":
        """Take as much of the step as lowers the value."""
        for halvings in range(_MOST_HALVINGS):
            moved = unknowns + step / 2**halvings
            if (self.positive @ moved > 0).all():
                there = self._expand(moved)
                # The margin lets the last steps through, whose gain is below the rounding of the value.
                if there.value <= value + 1e-9:
                    return moved, there
        return None

    def _expand(self, unknowns: Floats) -> "_Term":
        """The objective about a point, to second order."""
        gradients = _Logarithms.of_lengths(self.gradients, unknowns)
        quantities = self.positive @ unknowns
        total = _Term(float(unknowns @ unknowns), unknowns, np.eye(len(unknowns)))
        total += _Logarithms(np.log(quantities), self.positive / quantities[:, None]).term(self.powers)

        contacts = 0 if self.rises is None else len(self.rises)
        total += gradients[contacts:].term(self.weights[contacts:])
        if self.rises is not None:
            rises = _Logarithms.of_lengths(self.rises, unknowns)
            total += _lesser(gradients[:contacts], rises, self.weights[:contacts])

        if self.scale is not None:
            wanted = self.scale @ unknowns
            miss = (gradients.values.mean() - np.log(wanted)) / _LOOSENESS_OF_SCALE
            change = (gradients.changes.mean(axis=0) - self.scale / wanted) / _LOOSENESS_OF_SCALE
            total += _Term(miss**2, miss * change, np.outer(change, change))
        return total


@dataclass(frozen=True, eq=False)
class _Term:
    """A part of the objective: its value, half its gradient, and a positive stand-in for half its Hessian."""

    value: float
    slope: Floats
    curvature: Floats

    def __add__(self, other: "_Term") -> "_Term":
        return _Term(self.value + other.value, self.slope + other.slope, self.curvature + other.curvature)


@dataclass(frozen=True, eq=False)
class _Logarithms:
    """The logarithms of some quantities, and their derivatives as (quantities, unknowns)."""

    values: Floats
    changes: Floats

    @classmethod
    def of_lengths(cls, vectors: Floats, unknowns: Floats) -> "_Logarithms":
        parts = (vectors.reshape(-1, len(unknowns)) @ unknowns).reshape(vectors.shape[:2])
        squares = dot_rows(parts, parts) + 1e-200
        return cls(np.log(squares) / 2, np.einsum("np,npu->nu", parts / squares[:, None], vectors))

    def __getitem__(self, part: slice) -> "_Logarithms":
        return _Logarithms(self.values[part], self.changes[part])

    def term(self, weights: Floats) -> _Term:
        """-2 sum(weight * logarithm)."""
        value = float(-2 * weights @ self.values)
        return _Term(value, -weights @ self.changes, _outer_sum(self.changes, weights.clip(min=0)))


def _lesser(first: _Logarithms, second: _Logarithms, weights: Floats) -> _Term:
    """`term` for (a^-p + b^-p)^(-1/p), a smooth minimum of the two quantities."""
    lesser = -np.logaddexp(-_SHARPNESS * first.values, -_SHARPNESS * second.values) / _SHARPNESS
    share = np.exp(_SHARPNESS * (lesser - first.values))
    both = first.term(weights * share) + second.term(weights * (1 - share))
    switching = _outer_sum(first.changes - second.changes, _SHARPNESS * weights * share * (1 - share))
    return _Term(-2 * weights @ lesser, both.slope, both.curvature + switching)


def _outer_sum(rows: Floats, weights: Floats) -> Floats:
    return (rows.T * weights) @ rows
