"""What the likelihood reads from a field besides its data: the slopes along which the contacts were seen."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solver.functionals import Functionals
from ...support.arrays import Floats, Ints
from ..base.steps import Stepped
from .sample import Sample


@dataclass(frozen=True, eq=False)
class Probes:
    """The gradient at each site, then each contact's rises along its chords. Sites are contacts, dips and tangents."""

    sample: Sample

    @cached_property
    def site_rows(self) -> Ints:
        equations = self.sample.problem.equations
        return np.r_[equations.contact_rows, equations.orientation_rows[:, 0], equations.tangent_rows]

    @cached_property
    def _parts(self) -> list[Stepped]:
        """The gradients and, if there are chords, the values at their far ends and at their contacts."""
        problem, chords = self.sample.problem, self.sample.chords
        points = problem.equations.rows.points
        parts = [problem.stepped(Functionals.gradients(points[self.site_rows], problem.frame.axes))]
        if chords is not None:
            ends = (chords.ends.reshape(-1, 3), points[problem.equations.contact_rows])
            parts += [problem.stepped(Functionals.values(each)) for each in ends]
        return parts

    def read(self, read: Callable[[Stepped], Floats]) -> Floats:
        """What the probes give, from a function that says what any rows give."""
        gradients, *ends = map(read, self._parts)
        chords = self.sample.chords
        if chords is None:
            return gradients
        rises = ends[0].reshape(*chords.weights.shape, -1) - ends[1][:, None, :]
        rises *= chords.weights[:, :, None]
        return np.vstack([gradients, rises.reshape(chords.weights.size, -1)])

    @cached_property
    def positions(self) -> Floats:
        """Each probe's place in the pile."""
        equations, chords = self.sample.problem.equations, self.sample.chords
        of_gradients = np.repeat(equations.positions[self.site_rows], len(self.sample.problem.frame.axes))
        if chords is None:
            return of_gradients
        return np.r_[of_gradients, np.repeat(equations.positions[equations.contact_rows], chords.weights.shape[1])]

    def split(self, probes: Floats) -> tuple[Floats, Floats]:
        """The gradients as (sites, axes, ...) and the rises as (contacts, chords, ...)."""
        problem, chords = self.sample.problem, self.sample.chords
        sites = len(self.site_rows)
        axes = len(problem.frame.axes)
        rises = (0, 0) if chords is None else chords.weights.shape
        rest = probes.shape[1:]
        return probes[: sites * axes].reshape(sites, axes, *rest), probes[sites * axes :].reshape(*rises, *rest)
