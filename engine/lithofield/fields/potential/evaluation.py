"""Reading a solved field: its sheets, the levels of its surfaces, and gradients.

A field whose surfaces are all levels of one function has a single sheet. With departures, lenses or patches it has
one for each surface, youngest first.
"""

import numpy as np

from ...covariance.shapes import SHAPES
from ...geometry.lattice import Lattice
from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints, Texts, lengths
from ..base.blending import blended_gradient, uncross
from .problem import Problem
from .solving import Solution

# Beyond this many points, gradients that only scale a misfit come from differences, which are far quicker.
_MANY_POINTS = 3000


def raw_sheets(problem: Problem, solution: Solution, points: Floats | Lattice) -> Floats:
    """The sheets as (sheets, points), without the steps of faults. They may cross."""
    way = solution.ending.way_out(points, problem.frame) if solution.ending else None
    sheets = _for_every_sheet(_smooth_values(problem, solution, points, way), solution)
    for lens in solution.lenses:
        lens.reshape(sheets, solution.isovalues, points, problem.frame)
    if solution.ending is not None and way is not None:
        solution.ending.reshape(sheets, solution.isovalues, solution.throws.constants, way)
    if solution.patches is not None:
        solution.patches.add_to(sheets, points, problem.frame.place)
    return sheets


def _smooth_values(problem: Problem, solution: Solution, points: Floats | Lattice, way: Floats | None) -> Floats:
    """Nested boxes save little of a rough field's sum. But that is a body's, and has no say beyond its reach."""
    if way is None or not SHAPES[problem.covariance.shape].is_rough:
        return solution.expansion.family_values(points, problem.frame.place)
    near = np.flatnonzero(way < 1)
    values = np.zeros((1, len(points)))
    values[0, near] = solution.expansion.values(
        points.at(near) if isinstance(points, Lattice) else points[near], problem.frame.place
    )
    return values


def raw_gradients(problem: Problem, solution: Solution, points: Floats, with_steps: bool = True) -> Floats:
    """Their exact gradients as (sheets, points, 3). The step of a finite fault has a gradient too."""
    axes = problem.frame.axes
    placed = problem.frame.place(points)
    rows = Functionals.gradients(placed, axes)
    slopes = _for_every_sheet(solution.expansion.family_apply(rows), solution)
    if with_steps:
        slopes += read_steps(problem, solution, rows)
    gradients = slopes.reshape(len(slopes), len(points), len(axes)) @ axes
    if solution.lenses or solution.ending:
        sheets = _for_every_sheet(solution.expansion.family_values(placed), solution)
        for lens in solution.lenses:
            lens.reshape(sheets, solution.isovalues, placed, problem.frame, gradients)
        if solution.ending is not None:
            way = solution.ending.way_out(placed, problem.frame)
            solution.ending.reshape(sheets, solution.isovalues, solution.throws.constants, way, (placed, gradients))
    return gradients if solution.patches is None else gradients + solution.patches.gradients(placed)


def _for_every_sheet(smooth: Floats, solution: Solution) -> Floats:
    return smooth if len(smooth) == solution.sheet_count else np.repeat(smooth, solution.sheet_count, axis=0)


def read_steps(problem: Problem, solution: Solution, rows: Functionals) -> Floats:
    """What faults add to each row, as (sheets, rows), or (1, rows) if that is the same for all."""
    return solution.throws.apply(problem.stepped(rows))


def read_sheets(problem: Problem, solution: Solution, points: Floats | Lattice, with_steps: bool = False) -> Floats:
    """The sheets as (sheets, points), uncrossed."""
    sheets = raw_sheets(problem, solution, points)
    if with_steps:
        sheets += solution.throws.apply(problem.stepped_values(points[:]))
    uncross(sheets, solution.isovalues)
    return sheets


def raw_levels(problem: Problem, solution: Solution, points: Floats) -> Floats:
    """The potential by which each point is above each surface, as (surfaces, points). The surfaces may cross."""
    steps = solution.throws.apply(problem.stepped_values(points))
    return raw_sheets(problem, solution, points) + steps - solution.isovalues[:, None]


def usual_slope(problem: Problem, solution: Solution) -> float:
    """The usual length of the gradient at the contacts."""
    if problem.inferred:
        return problem.inferred.slope
    points = problem.equations.rows.points[problem.equations.contact_rows]
    return float(np.median(lengths(raw_gradients(problem, solution, points)[0])))


def read_levels(problem: Problem, solution: Solution, points: Floats, surfaces: Texts) -> Floats:
    """The potential by which each point is above its named surface. With no name, it is the potential itself."""
    sheets = read_sheets(problem, solution, points, with_steps=True)
    levels = sheets[_sheet_numbers(problem, solution, surfaces), np.arange(len(points))]
    for name, isovalue in zip(problem.equations.surfaces, solution.isovalues):
        levels[surfaces == name] -= isovalue
    return levels


def read_slopes(problem: Problem, solution: Solution, points: Floats, surfaces: Texts) -> Floats:
    """The gradient of each point's level, as (points, 3)."""
    return raw_gradients(problem, solution, points)[_sheet_numbers(problem, solution, surfaces), np.arange(len(points))]


def read_gradient(problem: Problem, solution: Solution, points: Floats, with_steps: bool = True) -> Floats:
    """The gradient of the one potential that holds all the surfaces, as (points, 3)."""
    gradients = raw_gradients(problem, solution, points, with_steps)
    if len(gradients) == 1:
        return gradients[0]
    sheets = raw_sheets(problem, solution, points)
    if with_steps:
        sheets += solution.throws.apply(problem.stepped_values(points))
    uncross(sheets, solution.isovalues, gradients)
    return blended_gradient(sheets, gradients, solution.isovalues)


def read_distances(problem: Problem, solution: Solution, points: Floats, surfaces: Texts, levels: Floats) -> Floats:
    """Levels as lengths, to first order."""
    if len(points) < _MANY_POINTS or solution.throws.moving.any():
        slopes = read_slopes(problem, solution, points, surfaces)
    else:
        own = _sheet_numbers(problem, solution, surfaces), np.arange(len(points))
        step = 1e-5 * problem.frame.diameter
        here = raw_sheets(problem, solution, points)[own]
        ahead = [raw_sheets(problem, solution, points + step * axis)[own] for axis in problem.frame.axes]
        slopes = (np.array(ahead) - here).T / step
    return levels / np.maximum(lengths(slopes), 1e-300)


def _sheet_numbers(problem: Problem, solution: Solution, surfaces: Texts) -> Ints:
    return np.minimum(problem.equations.numbers_of(surfaces), solution.sheet_count - 1)
