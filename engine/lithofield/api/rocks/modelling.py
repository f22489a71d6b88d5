"""Fitting rock types that have no order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...data.logged import LoggedRock
from ...data.topography import Topography, as_ground
from ...geometry.enclosed import Solid
from ...geometry.lattice import box_around
from ...geometry.meshes import Mesh
from ...rocks.fitting import fit_rocks
from ...rocks.limits import Limits
from ...rocks.options import BodyOptions
from ...support.arguments import require_type
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.lengths import point_scales
from ...support.messages import Messages, telling
from ...support.names import name_apart
from ..drillholes import Drillholes
from .types import RockTypeModel


def fit_rock_types(
    logged: LoggedRock | Drillholes,
    options: BodyOptions | None = None,
    *,
    unlogged: str = "automatic",
    topography: Topography | None = None,
    within: Mesh | Sequence[Mesh] = (),
    messages: Messages | None = None,
) -> RockTypeModel:
    """Model rock that has no stratigraphic order, such as lenses of sand and clay, or breccia and porphyry.

    Parameters
    ----------
    logged : Drillholes, or what `io.read_rock_types` gives
    options : BodyOptions, optional
    unlogged : str, optional
        The name of the rock where none is logged, or "unknown". Automatic takes it as waste if it is most of the holes,
        or if only one rock type is logged.
    topography : Topography, optional
        What is above it is air.
    within : Mesh or sequence of Mesh, optional
        Closed solids, such as one of a model's. Only the logs within them are used, and the rest of space is `outside`.
    messages : Messages, optional
        It gains all that was assumed. With none, doubts become Python's warnings.

    Returns
    -------
    RockTypeModel

    Examples
    --------
    >>> model = lf.fit_rock_types(lf.examples.holes())
    >>> sorted(model.evaluate([[500, 500, 0]]))
    ['Entropy', 'Probability granite', 'Probability sand', 'Probability shale', 'Unit']
    """
    require_type(logged, LoggedRock | Drillholes, "logged", "Drillholes, or what `io.read_rock_types` gives")
    require_type(options, BodyOptions | None, "options", "BodyOptions")
    require_type(unlogged, str, "unlogged", 'a name, "unknown" or "automatic"')
    logged = logged.rock_types() if isinstance(logged, Drillholes) else logged
    with telling(messages) as said:
        own = Messages()
        limits = _limits(logged, topography, within, own)
        fitted = fit_rocks(logged.stretches, options or BodyOptions(), unlogged, limits, own)
        said.extend(own)
    names = (*fitted.names, *(name_apart(name, fitted.names, "the") for name in limits.names))
    box = partial(box_around, *limits.footprint(logged.stretches.ends))
    return RockTypeModel(names, own.texts(), fitted, logged.colours, box, logged.units)


def rock_type_footprint(
    logged: LoggedRock, topography: Topography | None, within: Sequence[Mesh]
) -> tuple[Floats, Floats]:
    """The points that a model of rock types encloses, and its box's least size along each axis, as `box_around` takes.

    Parameters
    ----------
    logged : LoggedRock
    topography : Topography or None
    within : sequence of Mesh

    Examples
    --------
    >>> logged = lf.io.read_rock_types(lf.examples.holes())
    >>> low, high = host.box_around(*host.rock_type_footprint(logged, None, ()))
    >>> bool((low < high).all())
    True
    """
    return _limits(logged, topography, within, Messages()).footprint(logged.stretches.ends)


def _limits(
    logged: LoggedRock, topography: Topography | None, within: Mesh | Sequence[Mesh], messages: Messages
) -> Limits:
    ends = logged.stretches.ends
    if len(ends) == 0:
        raise InputError("there are no logs. Give holes that have intervals, or labelled points.")
    ground = as_ground(topography, logged.units, messages)
    if isinstance(ground, Topography):
        ground.require_near(ends)
    solids = []
    for mesh in within if isinstance(within, Sequence) else [within]:
        require_type(mesh, Mesh, "within", "a closed Mesh or several, such as one of `model.solids()`")
        scales = point_scales(mesh.units, logged.units, "each solid", "Within", messages)
        solids.append(Solid.of(replace(mesh, points=mesh.points * scales), mesh.name or "Within"))
    return Limits(ground, solids, float(np.ptp(ends, axis=0).max()))
