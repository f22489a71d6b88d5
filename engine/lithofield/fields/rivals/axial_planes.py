"""Overturned folds as heights. Along their axial planes no surface repeats, so the folds go on overturned at depth."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...support.arrays import unit_vectors
from ...support.messages import Messages
from ..heights.field import HeightField
from ..heights.fit import fit_heights
from ..heights.preparing import prepare_pile
from ..variance.of_heights import HeightValidation

# The axis is turned in these steps. Each costs a fit, and the dips have given it nearly already.
_STEP = np.radians(3)
_MOST_STEPS = 6


def refine_axis(field: HeightField) -> HeightField:
    """The axis turned about the fold's, for as long as that predicts hidden data better.

    It starts midway between the limbs. That is right only if both are equally thick.
    """
    if not field.prepared.attitude.is_axial:
        return field
    best, least = field, _badness(field)
    for step in (_STEP, -_STEP):
        for _ in range(_MOST_STEPS):
            turned = _turned(best, step)
            if turned is None or (badness := _badness(turned)) >= least:
                break
            best, least = turned, badness
        if best is not field:
            break
    return best


def _badness(field: HeightField) -> float:
    """The mean miss at hidden contacts, times that at hidden dips. The dips say most about depth."""
    misses = HeightValidation(field).misses()
    known = (np.abs(each[np.isfinite(each)]) for each in (misses.errors, misses.turns))
    return float(np.prod([each.mean() for each in known if len(each)]))


def _turned(field: HeightField, angle: float) -> HeightField | None:
    """None if a limb would then be overturned."""
    prepared = field.prepared
    normals = unit_vectors(field.frame.flatten(prepared.data.orientations.vectors))
    fold_axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    axis = Rotation.from_rotvec(angle * fold_axis).apply(prepared.attitude.axis)
    attitude = replace(prepared.attitude, axis=axis, normal=axis, cosine=float(np.abs(normals @ axis).mean()))
    turned = prepare_pile(prepared.data, prepared.context, prepared.hiding, Messages(), attitude)
    return None if turned.overturns else fit_heights(replace(turned, messages=prepared.messages))
