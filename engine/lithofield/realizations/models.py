"""Realizations of a whole model. Each field is drawn by itself, and they are combined by the column."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..data.structural import Contacts
from ..fields.base.field import Field
from ..fields.heights.field import HeightField
from ..fields.heights.honouring import honour_pile
from ..fields.potential.bounds import Bounds
from ..fields.potential.evaluation import raw_levels, usual_slope
from ..fields.potential.field import FittedField
from ..fields.potential.honouring import honour_data
from ..fields.rivals.mixture import MixedField, MixedValidation
from ..fields.variance.of_heights import HeightValidation
from ..fields.variance.of_potentials import PotentialValidation
from ..modelling.model.cutting import replace_fields
from ..modelling.model.enforcing_logs import youngest_first
from ..modelling.model.fitted import FittedModel
from ..modelling.report.uncertainty import ModelValidation
from ..support.errors import InputError, quoted
from ..support.messages import Messages
from .fields import FieldSimulator
from .heights import HeightSimulator


@dataclass(frozen=True, eq=False)
class ModelSimulator:
    validation: ModelValidation

    def __post_init__(self) -> None:
        if not self.model.surfaces:
            raise InputError("Realizations need surfaces, and the potentials name none. Add a surface column.")

    @property
    def model(self) -> FittedModel:
        return self.validation.model

    @cached_property
    def _simulators(self) -> list[list[FieldSimulator | HeightSimulator]]:
        """For each field, one for each of the fits that it is a mean of."""
        parts = [each.parts if isinstance(each, MixedValidation) else [each] for each in self.validation.fields]
        return [[_simulator_of(part) for part in own] for own in parts]

    def prepare(self) -> None:
        """Factorise now, on all cores, and not in each of several threads."""
        for simulator in chain(*self._simulators):
            simulator.prepare()

    def warn_of_guesses(self, messages: Messages) -> None:
        """Where the realizations may agree for want of data, and not because of them."""
        named = list(zip(self.model.field_names, self.validation.fields))
        sparse = [name for name, each in named if each.is_sparse]
        if sparse:
            messages.warn(
                f"too few contacts or holes show how much {quoted(sparse)} may vary, "
                "so probabilities are a rough guess."
            )
        flat = [name for name, each in named if each.field.frame.across is not None]
        if flat and self.model.frame.across is None:
            messages.warn(
                f"every realization has the same dip for {quoted(flat)}, so probabilities at depth are too sure."
            )

    def realization(self, seed: int, number: int) -> FittedModel:
        """It depends on these two numbers alone."""
        fields = range(len(self.model.fields))
        drawn = [self._drawn(index, np.random.default_rng([seed, number, index])) for index in fields]
        return replace_fields(self.model, drawn)

    def _drawn(self, index: int, random: np.random.Generator) -> Field:
        """A mean of rivals is drawn from one of them, each as often as its weight says."""
        fitted, simulators = self.model.fields[index], self._simulators[index]
        if not isinstance(fitted, MixedField):
            return self._drawn_by(simulators[0], index, random)
        simulator = simulators[random.choice(len(simulators), p=fitted.weights)]
        return fitted.with_parts([self._drawn_by(simulator, index, random)], (1.0,))

    def _drawn_by(
        self, simulator: FieldSimulator | HeightSimulator, index: int, random: np.random.Generator
    ) -> FittedField | HeightField:
        if isinstance(simulator, FieldSimulator):
            return self._honouring(index, simulator.draw(random), simulator.was_patched)
        heights = simulator.draw(random)
        return honour_pile(heights, self._bounds(index, heights))

    def _honouring(self, index: int, field: FittedField, was_patched: bool) -> FittedField:
        """With the patches that take it through noisy data, and keep it on the right side of logs and of other data."""
        if (field.data.contacts.surface_names == "").any():
            return field
        field = youngest_first(field)
        problem, solution = field.problem, field.solution
        bounds = self._bounds(index, field)
        is_patched = problem.needs_patches or was_patched
        if not (is_patched or solution.lenses or (bounds is not None and bounds.broken(problem, solution).any())):
            return field
        with_lengths = field.prepared.options.gradient_norms == "as given"
        return replace(field, solution=honour_data(problem, solution, bounds, with_lengths))

    def _bounds(self, index: int, field: Field) -> Bounds | None:
        assert self.model.constraints
        fault = index - len(self.model.series)
        bounds = self._blocks_of_data[fault] if fault >= 0 else self.model.constraints.bounds(index, field)
        return bounds if len(bounds.points) else None

    @cached_property
    def _blocks_of_data(self) -> list[Bounds]:
        """Whatever a fault has moved stays on its side of it. Otherwise the step would take a pick off its surface."""
        assert self.model.constraints
        logged = self.model.constraints.points_in_units
        found = []
        for index, fault in enumerate(self.model.faults):
            moved = [each for each in self.model.fields if _is_moved(each, index)]
            points = np.unique(np.vstack([logged, *(each.data.points for each in moved)]), axis=0)
            problem, solution = fault.field.problem, fault.field.solution
            levels = raw_levels(problem, solution, points)
            room = np.abs(levels[0]) / usual_slope(problem, solution)
            sides = np.where(levels >= 0, 1.0, -1.0)
            found.append(Bounds(Contacts(points), fault.field.surfaces, sides, np.arange(len(points)), room))
        return found


def _simulator_of(validation: PotentialValidation | HeightValidation) -> FieldSimulator | HeightSimulator:
    if isinstance(validation, HeightValidation):
        return HeightSimulator(validation)
    return FieldSimulator(validation.errors, was_patched=validation.field.solution.patches is not None)


def _is_moved(field: Field, fault: int) -> bool:
    """A fault's own field knows only the faults before it."""
    return bool(field.throws.moving[fault : fault + 1].any())
