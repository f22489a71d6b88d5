"""Models that several tests need are fitted once. Only the very same data, options, column and ground share one."""

import hashlib
from dataclasses import fields, is_dataclass

import numpy as np

from lithofield import Topography
from lithofield.modelling.building import build_model

_KEPT = {}


def build_model_once(data, options, column, ground, contacts_are):
    ground_as_numbers = (ground.extent, ground.height(data.points)) if isinstance(ground, Topography) else ground
    key = _contents((data, options, column, ground_as_numbers, contacts_are))
    if key not in _KEPT:
        _KEPT[key] = build_model(data, options, column, ground, contacts_are)
    return _KEPT[key]


def _contents(value):
    """What cannot be looked into, such as a function, equals only itself."""
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).digest()
    if is_dataclass(value):
        return type(value), *(_contents(getattr(value, each.name)) for each in fields(value))
    if isinstance(value, list | tuple):
        return tuple(map(_contents, value))
    return repr(value) if isinstance(value, float) else value
