"""How well a field of dips predicts dips that it has not seen."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...data.structural import Orientations
from ...solver.system import UndeterminedDriftError
from ...support.arrays import Bools, Floats, dot_rows, lengths, unit_vectors
from ...support.records import untied
from ..potential.preparing import PreparedFit
from .learning import Learned
from .solving import solve_dips, without_dips

_GROUPS = 10
# No more groups are hidden once so many dips have been, which give the mean miss to about 5%.
_ENOUGH = 200


@dataclass(frozen=True, eq=False)
class HiddenDips:
    """Degrees between each dip's plane and the one that the others give, and the nearest dip's. NaN if not known."""

    dips: Orientations
    errors: Floats
    nearest_errors: Floats

    @property
    def is_scored(self) -> Bools:
        return np.isfinite(self.errors)


def hide_dips(prepared: PreparedFit, learned: Learned) -> HiddenDips:
    """A tenth at a time, with the field solved anew.

    `System.left_out` would flatter it, since a hidden dip would have had a say in which of its neighbours are wild.
    """
    dips = prepared.merged.orientations
    groups = np.random.default_rng(0).permutation(len(dips)) % _GROUPS
    places = untied(dips.points - dips.points[0])
    errors, nearest_errors = np.full((2, len(dips)), np.nan)
    for group in np.unique(groups):
        is_hidden = groups == group
        if is_hidden.all() or np.isfinite(errors).sum() >= _ENOUGH:
            break
        hidden, seen = dips.take(is_hidden), dips.take(~is_hidden)
        nearest = cKDTree(places[~is_hidden]).query(places[is_hidden])[1]
        nearest_errors[is_hidden] = _angles_between_planes(hidden.vectors, seen.vectors[nearest])
        # The few that are left may not fix the drift.
        with suppress(UndeterminedDriftError):
            field = solve_dips(without_dips(prepared, is_hidden), lambda _: learned).field
            errors[is_hidden] = _angles_between_planes(hidden.vectors, field.gradient(hidden.points))
    return HiddenDips(dips, errors, nearest_errors)


def _angles_between_planes(normals: Floats, others: Floats) -> Floats:
    normals, others = unit_vectors(normals), unit_vectors(others)
    return np.degrees(np.arctan2(lengths(np.cross(normals, others)), np.abs(dot_rows(normals, others))))
