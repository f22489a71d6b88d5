"""Which wall of a vein each pick is on.

Where a hole passes through, it enters by one wall and leaves by the other. A single pick, as on a map, needs no such
partner: the walls lie half a thickness to each side of a smooth middle, and a pick on the wrong wall would kink that.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ...covariance.ellipsoid import Ellipsoid
from ...covariance.stationary import Stationary
from ...data.frame import Frame
from ...data.merging import SAME_PLACE
from ...data.pile import Pile
from ...data.structural import Contacts, StructuralData
from ...fields.potential.field import FittedField
from ...fields.potential.options import PotentialOptions
from ...fields.potential.preparing import FitContext
from ...fields.potential.sides import least_energy_signs
from ...fields.rivals.methods import fit_field
from ...solver.functionals import Functionals
from ...solver.system import System
from ...support.arrays import Bools, Floats, Ints, dot_rows, unit_vectors
from ...support.errors import InputError
from ...support.records import first_at_same_place, spread_subset
from ...support.work import on_one_thread

# Heights are measured from a surface that is smoothed by this share of the model's size.
_SMOOTHING = 0.01
# The middle's covariance is the likeliest of these: ranges in the model's size, and noises as shares of the sill.
_COVARIANCES = (("matern", 2.0), ("gaussian", 1.0), ("gaussian", 0.5), ("gaussian", 0.25))
_NOISES = (1.0, 1e-2, 1e-4, 1e-6, 1e-8)
# Limits on the work: the picks whose walls are searched for, and the rounds of sorting them.
_MOST_SEARCHED = 400
_ROUNDS = 3
# Each pick's wall is a free choice of two, and the thickness is one more unknown. These are their prices in deviance.
_PRICE_OF_A_PICK = 2 * np.log(2)
_PRICE_OF_WALLS = 4.0
# As shares of the model's size: the rounding of coordinates, and the thinnest vein that picks can show.
_ROUNDING = 1e-7
_THINNEST = 1e-5


@dataclass(frozen=True, eq=False)
class Walls:
    """For each pick: its wall, and the unit normal toward the hanging side."""

    is_hanging: Bools
    normals: Floats
    # 0 if the picks lie on one surface.
    thickness: float


def tell_walls_apart(data: StructuralData, pairs: Ints, context: FitContext) -> Walls:
    """No two picks may be at one place. The two of each of `pairs` are on opposite walls."""
    in_space = _walls(data, pairs, context)
    if in_space.thickness or context.frame.across is not None:
        return in_space
    # In space, the two traces of a vein can pass for one surface that lies along the ground between them.
    places = data.contacts.points * [1, 1, 0]
    if len(np.unique(first_at_same_place(places, SAME_PLACE * context.frame.diameter))) < len(places):
        return in_space
    try:
        on_map = _walls(
            StructuralData(data.contacts), pairs, replace(context, frame=context.frame.as_map(data.contacts.points))
        )
    except InputError:
        return in_space
    dips = data.orientations
    at_dips = on_map.normals[cKDTree(places).query(dips.points * [1, 1, 0])[1]]
    faces_with_dips = dot_rows(at_dips, unit_vectors(dips.vectors)).sum() >= 0
    return replace(in_space, is_hanging=on_map.is_hanging == faces_with_dips, thickness=on_map.thickness)


def _walls(data: StructuralData, pairs: Ints, context: FitContext) -> Walls:
    frame = context.frame
    points = data.contacts.points
    middles = points.copy()
    middles[pairs] = points[pairs].mean(axis=1, keepdims=True)
    is_site = ~np.isin(np.arange(len(points)), pairs[:, 1])
    sites = Contacts(middles[is_site], source=data.contacts.source[is_site], row=data.contacts.row[is_site])
    reference = _smoothed_surface(replace(data, contacts=sites), context)
    normals = unit_vectors(reference.gradient(middles))

    # A hole enters by the hanging wall if it runs against the normal.
    above_middle = dot_rows(points - middles, normals)
    thickness = 2 * float(np.abs(above_middle).max())
    is_single = ~np.isin(np.arange(len(points)), pairs)
    if is_single.any():
        heights = reference.contact_misfits(sites)
        feet = frame.place(sites.points) - heights[:, None] * normals[is_site]
        with on_one_thread():
            above_middle[is_single], mapped = _heights_above_middle(feet, heights, is_single[is_site], frame)
        thickness = max(thickness, mapped)
    is_hanging = above_middle > 0
    return Walls(is_hanging, normals, thickness if is_hanging.any() and not is_hanging.all() else 0.0)


def _smoothed_surface(data: StructuralData, context: FitContext) -> FittedField:
    size = context.frame.diameter
    options = PotentialOptions((2 * size,) * 3, contact_error=_SMOOTHING * size, covariance="matern", inference="off")
    some = data.contacts.take(spread_subset(data.contacts.points, _MOST_SEARCHED))
    return fit_field(replace(data, contacts=some), replace(context, options=options, pile=Pile()))


@dataclass(frozen=True, eq=False)
class _Middle:
    """One account of the heights: a smooth middle, plus `half` times each pick's sign."""

    covariance: Stationary
    weights: Floats
    mean: float
    signs: Floats
    half: float
    deviance: float
    # The same covariance's, with no walls.
    deviance_without: float


def _heights_above_middle(feet: Floats, heights: Floats, is_single: Bools, frame: Frame) -> tuple[Floats, float]:
    """Those of the single picks, and the vein's thickness, which is 0 if no walls show."""
    some = spread_subset(feet, _MOST_SEARCHED)
    rows = Functionals.values(feet[some])
    found = list[_Middle]()
    for (shape, reach), noise in product(_COVARIANCES, _NOISES):
        covariance = Stationary(shape, Ellipsoid((reach * frame.diameter,) * 3), frame.centre)
        starts = [min(found, key=lambda each: each.deviance).signs] if found else []
        found.append(_middle(covariance, noise, rows, heights[some], is_single[some], starts, frame))
    best = min(found, key=lambda each: each.deviance)

    middle = best.covariance.matrix(Functionals.values(feet), rows) @ best.weights + best.mean
    above = heights - middle
    above[some] = best.signs
    price = _PRICE_OF_A_PICK * is_single[some].sum() + _PRICE_OF_WALLS
    is_likelier = best.deviance + price < min(each.deviance_without for each in found)
    has_walls = is_likelier and 2 * best.half > _THINNEST * frame.diameter
    return above[is_single], 2 * best.half * has_walls


def _middle(
    covariance: Stationary,
    noise: float,
    rows: Functionals,
    heights: Floats,
    is_single: Bools,
    starts: list[Floats],
    frame: Frame,
) -> _Middle:
    system = System(lambda: covariance.matrix(rows), rows.value[:, None], noise)
    precision = system.solve(np.eye(len(rows)))[0]
    pulls = precision @ heights
    among_singles = precision * np.outer(is_single, is_single)

    def deviance(remainder: Floats) -> float:
        energy = remainder @ precision @ remainder + precision.trace() * (_ROUNDING * frame.diameter) ** 2
        return float((len(rows) - 1) * np.log(energy) + system.log_determinant)

    def best_half(signs: Floats) -> float:
        return float(signs @ (pulls * is_single) / max(signs @ among_singles @ signs, 1e-300))

    tried = []
    for signs in [np.where(pulls > 0, 1.0, -1.0), *starts]:
        for _ in range(_ROUNDS):
            # One more sign, which stays 1, turns the part that is linear in the others into a product.
            linear = -abs(best_half(signs)) * pulls * is_single
            energy = np.block([[best_half(signs) ** 2 * among_singles, linear[:, None]], [linear, 0.0]])
            extended = least_energy_signs(energy, [np.r_[signs, 1.0]])[0]
            signs = extended[:-1] * extended[-1]
        tried.append(signs)
    signs = min(tried, key=lambda each: deviance(heights - best_half(each) * each * is_single))
    remainder = heights - best_half(signs) * signs * is_single
    weights, mean = system.solve(remainder)
    return _Middle(covariance, weights, float(mean[0]), signs, best_half(signs), deviance(remainder), deviance(heights))
