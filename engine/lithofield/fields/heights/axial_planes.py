"""Overturned folds as heights. Along their axial planes no surface repeats, so the folds go on overturned at depth."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...support.arrays import unit_vectors
from ...support.messages import Messages
from .errors import HeightValidation
from .field import HeightField
from .fit import fit_heights
from .posing import pose_pile

_STEP = np.radians(3)
_MOST_STEPS = 6


def with_the_best_axis(field: HeightField) -> HeightField:
    """The axis turned about the fold's, for as long as that predicts hidden data better.

    It starts midway between the limbs. That is right only if both are equally thick.
    """
    if not field.posed.attitude.is_axial:
        return field
    best, misses = field, HeightValidation(field).misses()
    for step in (_STEP, -_STEP):
        for _ in range(_MOST_STEPS):
            turned = _turned(best, step)
            if turned is None or misses.lead_of(found := HeightValidation(turned).misses(), field.frame.diameter) <= 0:
                break
            best, misses = turned, found
        if best is not field:
            break
    return best


def _turned(field: HeightField, angle: float) -> HeightField | None:
    """None if a limb would then be overturned."""
    posed = field.posed
    normals = unit_vectors(field.frame.flatten(posed.data.orientations.vectors))
    fold_axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    axis = Rotation.from_rotvec(angle * fold_axis).apply(posed.attitude.axis)
    attitude = replace(posed.attitude, axis=axis, normal=axis, cosine=float(np.abs(normals @ axis).mean()))
    turned = pose_pile(posed.data, posed.setting, posed.hiding, Messages(), attitude)
    return None if turned.overturns else fit_heights(replace(turned, messages=posed.messages))
