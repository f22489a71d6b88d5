"""Realizations of one fitted field: the field, plus a random one, less that one as kriged from the same data."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..covariance.ellipsoid import Ellipsoid
from ..covariance.stationary import Stationary
from ..fields.base.steps import Throws
from ..fields.potential.evaluation import usual_slope
from ..fields.potential.field import FittedField
from ..fields.potential.problem import Problem
from ..fields.potential.solving import split_coefficients
from ..fields.variance.deviations import FieldErrors
from ..solver.expansion import Expansion
from ..support.arrays import Floats
from .lenses import LensSimulator
from .random_fields import DrawnExpansion, RandomFields, normals_for, square_root
from .waves import PlaneWaves, draw_waves


@dataclass(frozen=True, eq=False)
class _Free:
    """A draw of everything that varies, before it meets the data."""

    sheets: RandomFields
    # T by the index of its fault, and g as (sheets, faults). `steps.py` defines them.
    along: dict[int, RandomFields]
    growth: Floats

    @classmethod
    def drawn(cls, problem: Problem, sill: float, random: np.random.Generator) -> "_Free":
        waves = draw_waves(problem.covariance, problem.equations.rows.points, random)
        between = 1 + problem.departures.between if problem.departures else np.ones((1, 1))
        sheets = RandomFields.drawn(waves, sill * between, random)
        variation = problem.variation
        growth = np.zeros((1, len(problem.shown_steps)))
        if variation is None:
            return cls(sheets, {}, growth)
        along = {
            fault: RandomFields.drawn(waves, np.full((1, 1), sill * variation.along[fault]), random)
            for fault in np.flatnonzero(variation.along).tolist()
        }
        if variation.pattern is not None:
            root = square_root(variation.pattern.between)
            growth = root @ random.normal(size=(len(root), growth.shape[1])) * np.sqrt(sill * variation.growth)
        return cls(sheets, along, growth)

    def at_data(self, problem: Problem) -> Floats:
        equations, stepped = problem.equations, problem.stepped_data
        shares = problem.departures.shares(equations.positions) if problem.departures else 1.0
        values = (shares * self.sheets.apply(equations.rows)).sum(axis=0)
        for fault, field in self.along.items():
            moved, rows = stepped.through(fault)
            values[moved] += field.apply(rows)[0]
        if problem.variation is not None and problem.variation.pattern is not None:
            values += (problem.variation.pattern.shares(equations.positions).T @ self.growth * stepped.reads).sum(
                axis=1
            )
        return values


@dataclass(frozen=True, eq=False)
class FieldSimulator:
    """It reuses the factorisation of `errors`. Its realizations have no patches yet."""

    errors: FieldErrors
    was_patched: bool = False

    @cached_property
    def sill(self) -> float:
        """The inferred one, unless leaving out contacts calls for more. Stated errors keep their size.

        Left-out contacts lie among the others. A smaller sill from them would understate the margins, and so volumes.
        """
        problem, solution = self.errors.field.problem, self.errors.field.solution
        equations = problem.equations
        rows = equations.contact_rows
        stated = rows[equations.errors[rows] > equations.scatter[rows]]
        if 2 * len(stated) <= len(rows):
            return max(self.errors.sill, problem.inferred.sill if problem.inferred else 0.0)
        variances = (equations.errors[stated] * usual_slope(problem, solution)) ** 2
        return float(np.median(variances / (solution.noise * problem.votes)[stated]))

    @cached_property
    def _lenses(self) -> list[LensSimulator]:
        return [LensSimulator(lens) for lens in self.errors.field.solution.lenses]

    def prepare(self) -> None:
        _ = self.sill

    def draw(self, random: np.random.Generator) -> FittedField:
        field = self.errors.field
        problem, fitted = field.problem, field.solution
        free = _Free.drawn(problem, self.sill, random)
        variances = self.sill * (fitted.noise + problem.facing_noise)
        noise = np.sqrt(variances) * normals_for(problem.equations.rows, random)
        weights, coefficients = self.errors.system.solve(-free.at_data(problem) - noise)
        drifts, isovalues, mean, throws = split_coefficients(problem, coefficients)

        smooth = fitted.expansion
        trend = smooth.coefficients if problem.inferred else smooth.coefficients + drifts
        kriged = replace(smooth, weights=smooth.weights + weights, coefficients=trend, constant=smooth.constant + mean)
        solution = replace(
            fitted,
            expansion=DrawnExpansion.of(kriged, free.sheets, *self._roughness(random)),
            isovalues=fitted.isovalues + isovalues,
            throws=self._throws(free, throws, weights),
            lenses=tuple(lens.draw(random) for lens in self._lenses),
        )
        if not problem.equations.surfaces:
            return replace(field, solution=solution)
        in_order = problem.equations.numbers_of(np.array(field.surfaces))
        return replace(field, solution=solution, isovalues=solution.isovalues[in_order])

    def _throws(self, free: _Free, sizes: Floats, weights: Floats) -> Throws:
        problem, fitted = self.errors.field.problem, self.errors.field.solution
        positions = problem.equations.positions
        change = Throws.solved(sizes, problem.variation, problem.covariance, problem.stepped_data, positions, weights)
        constants = fitted.throws.constants + change.constants + free.growth
        # A base that hangs from its roof has the roof's throws.
        for lens in fitted.lenses if len(constants) > 1 else ():
            constants[lens.sheet] = constants[max(lens.sheet - 1, 0)]
        fields = {}
        for fault, own in fitted.throws.fields.items():
            kriged = change.fields[fault]
            assert isinstance(own, Expansion) and isinstance(kriged, Expansion)
            fields[fault] = DrawnExpansion.of(replace(own, weights=own.weights + kriged.weights), free.along[fault])
        return Throws(constants, fields)

    def _roughness(self, random: np.random.Generator) -> list[RandomFields]:
        """Noise that was inferred is part of each surface, on the scale of the contacts' spacing."""
        rough = self.errors.roughness
        if not rough:
            return []
        field = self.errors.field
        variances = [rough[name].variance if name in rough else 0.0 for name in field.problem.equations.surfaces]
        reach = next(iter(rough.values())).reach
        waves = PlaneWaves.drawn(Stationary("p8", Ellipsoid((reach,) * 3), field.frame.centre), random)
        return [RandomFields.drawn(waves, self.sill * np.diag(variances), random)]
