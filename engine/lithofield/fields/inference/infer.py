"""From the plain problem of one series to the one that its data make likeliest."""

from dataclasses import dataclass, replace

import numpy as np

from ...data.pile import Pile
from ...solver.system import free_combinations
from ...support.arrays import Floats, unit_vectors
from ...support.messages import Messages
from ...support.work import on_one_thread
from ..base.departures import Departures
from ..potential.equations import Equations
from ..potential.options import FieldOptions
from ..potential.problem import Inferred, Problem
from .likelihood import EXACTLY, Likelihood, TrialFit
from .ordering import contradicting_order, order_by_data
from .report import describe, describe_conflict
from .sample import Sampler, for_inference, in_order, noise_of_rows
from .search import LadderSearch
from .structures import Choice
from .styles import Styles
from .thickness_prior import FitWithPrior, Slopes, apply_thickness_prior, positions_in_pile

# The most contacts and orientations for the search, which factorises many times, and for the thicknesses.
_SEARCH_SAMPLE = (300, 40)
_LARGE_SAMPLE = (700, 100)
# One surface with fewer contacts than this shows neither its noise nor its smoothness.
_LEAST_CONTACTS = 10
# Before any fit, the field's deviation is guessed at this share of the data's diameter.
_FIRST_DEVIATION = 0.08


def reason_to_skip_inference(problem: Problem, borrowed_orientations: bool) -> str | None:
    """The reason that nothing can be inferred for this problem, if there is one."""
    equations = problem.equations
    given = int((~np.isnan(equations.given)).sum())
    if (equations.row_surfaces[equations.contact_rows] == "").any():
        return "some potentials are on no named surface"
    if 1 < given < len(equations.surfaces) or len(np.unique(equations.given[~np.isnan(equations.given)])) < given:
        return "the surfaces do not each have a potential of their own"
    if equations.values[equations.rows.second.any(axis=1)].any():
        return "second derivatives are given in the potential's own units"
    if len(equations.surfaces) == 1 and (len(equations.orientation_rows) == 0 or borrowed_orientations):
        return "there is one surface, and no orientation of its own"
    if len(equations.surfaces) == 1 and len(equations.contact_rows) < _LEAST_CONTACTS:
        return "there is one surface, with few contacts"
    if len(
        free_combinations(problem.drift_columns * np.where(equations.rows.value, 1, problem.frame.diameter)[:, None])
    ):
        return "the data do not fix the drift"
    return None


def infer(problem: Problem, options: FieldOptions, pile: Pile, styles: Styles, messages: Messages) -> Problem:
    """The problem with its isovalues, trend, departures and noise settled. Ask `reason_to_skip_inference` first."""
    with on_one_thread():
        return _Inference(replace(problem, settled_steps=problem.shown_steps), options, pile, styles).run(messages)


def _dips_of(fit: TrialFit) -> Floats:
    return fit.problem.equations.normals(fit.problem.equations.orientation_rows)


@dataclass(frozen=True, eq=False)
class _Inference:
    """The steps of inference for one series. `plain` is its problem as the plain method poses it."""

    plain: Problem
    options: FieldOptions
    pile: Pile
    styles: Styles

    def run(self, messages: Messages) -> Problem:
        equations, draft = self._draft()
        likelihood = self._likelihood(equations, _SEARCH_SAMPLE, draft)
        best = self._search(likelihood, draft.choice, scans=0, near=draft)
        if self.styles.quick:
            with_prior = self._apply_prior(likelihood, best)
            return self._settled(equations, with_prior.fit, with_prior.slopes)
        self._check_order(likelihood, best, messages)

        final = self._on_a_larger_sample(equations, likelihood, best)
        describe(final.fit, Pile(tops=self.pile.tops) if self._has_potentials else self.pile, messages)
        return self._settled(equations, final.fit, final.slopes)

    def _draft(self) -> tuple[Equations, TrialFit]:
        """The equations with their surfaces in order, and a first fit.

        That gives the thicknesses and the normals, which the departures and the rival covariances are made from.
        """
        unordered = for_inference(self.plain.equations, self.plain.frame, self.options.gradient_norms)
        order, searched = self._order(unordered)
        equations = in_order(unordered, order)
        likelihood = self._likelihood(equations, _SEARCH_SAMPLE)
        draft = likelihood.fit(searched) if searched else self._search(likelihood, Choice(), scans=2)
        return self._placed(equations, draft), draft

    def _check_order(self, likelihood: Likelihood, fit: TrialFit, messages: Messages) -> None:
        if len(self.pile.order) > 1 and not self._has_potentials:
            describe_conflict(contradicting_order(likelihood, fit), messages)
            if len(self.plain.equations.orientation_rows) == 0:
                messages.note("There are no orientations, so the younger side follows from the column's order.")

    def _on_a_larger_sample(self, equations: Equations, searched: Likelihood, best: TrialFit) -> FitWithPrior:
        """The same choice refined on more data, which fix the thicknesses and the noise better.

        A likelihood is made from an earlier fit. Doing it twice leaves nothing of the search's small sample in it.
        """
        is_refined = not any(self.options.ranges)
        for _ in range(1 + is_refined):
            likelihood = self._likelihood(equations, _LARGE_SAMPLE, best)
            if len(likelihood.candidates) != len(searched.candidates):
                likelihood = replace(likelihood, candidates=searched.candidates)
            best = likelihood.fit(best.choice, best, EXACTLY)
            if is_refined:
                best = likelihood.fit(LadderSearch(likelihood, [], best).between_rungs(), best, EXACTLY)
        return self._apply_prior(likelihood, best)

    def _apply_prior(self, likelihood: Likelihood, fit: TrialFit) -> FitWithPrior:
        """With soft slopes wherever the layers would turn over, thin or swell."""
        return apply_thickness_prior(likelihood, fit, self.options.gradient_norms == "unit", self._own_units)

    @property
    def _has_potentials(self) -> bool:
        """Whether the data give the surfaces' potentials, and so their order and gaps."""
        return bool((~np.isnan(self.plain.equations.given)).sum() > 1)

    @property
    def _own_units(self) -> bool:
        """Whether the potential is in units of the user's, which need not be lengths."""
        if len(self.plain.equations.orientation_rows):
            return self.options.gradient_norms == "as given"
        return self._has_potentials

    def _order(self, equations: Equations) -> tuple[tuple[str, ...], Choice | None]:
        """The surfaces, youngest first, and the likeliest choice if finding them took a search."""
        if self._has_potentials:
            return tuple(equations.surfaces[number] for number in np.argsort(-equations.given)), None
        if self.pile.order or len(equations.surfaces) == 1:
            return self.pile.order or equations.surfaces, None
        likelihood = replace(
            self._likelihood(in_order(equations, sorted(equations.surfaces)), _SEARCH_SAMPLE),
            ordered=False,
            departures=Departures.unrelated(len(equations.surfaces)),
        )
        fit = self._search(likelihood, Choice(), scans=2)
        guessed = self.plain.equations.rows.first[self.plain.equations.facing_rows].sum(axis=0)
        return order_by_data(likelihood.sample, fit, None if len(equations.orientation_rows) else guessed), fit.choice

    def _likelihood(self, equations: Equations, size: tuple[int, int], earlier: TrialFit | None = None) -> Likelihood:
        """An earlier fit says how thick each unit is, and so how much its thickness may vary."""
        gaps = -np.diff(equations.given) if self._has_potentials else self.pile.gaps(equations.surfaces)
        shares = np.ones(len(gaps))
        slope = 1 / (_FIRST_DEVIATION * self.plain.frame.diameter)
        normals = None
        if earlier is not None:
            shares = earlier.gaps * len(gaps) / (earlier.gaps.sum() or 1.0)
            slope = earlier.slope
            normals = unit_vectors(np.vstack([earlier.gradients, _dips_of(earlier)]))
        return Likelihood(
            Sampler(replace(self.plain, equations=equations)).take(*size),
            self.styles.candidates(self.plain.covariance, normals),
            gaps,
            gaps_are_lengths=not (np.isnan(gaps).all() or self._own_units),
            ordered=True,
            departures=Departures.of_units(shares**2),
            slope=slope,
        )

    def _search(self, likelihood: Likelihood, choice: Choice, scans: int, near: TrialFit | None = None) -> TrialFit:
        """The likeliest choice, from this one and a fit `near` it. `scans` sweeps try each setting's whole range."""
        equations = likelihood.sample.problem.equations
        fit = likelihood.fit(choice, near)
        several = len(equations.surfaces) > 1
        # Patches for noise would undo second derivatives.
        may_be_noisy = equations.rows.order < 2
        directions = np.r_[equations.orientation_rows[:, 0], equations.tangent_rows]
        # One trace on a map could be explained as the ground itself, with every dip as noise.
        doubtful = len(directions) > 0 and (several or equations.errors[directions].any())
        # A first fit is only for the thicknesses, and can do with constant throws.
        is_faulted = near is not None and self.plain.shown_steps.any() and equations.rows.order < 2
        # On a map, growth would only let the pile collapse in one block.
        may_grow = is_faulted and likelihood.ordered and likelihood.sample.shows_thickness
        movable = {"varying_throw": is_faulted, "growth": may_grow}
        movable |= {
            "contact_noise": may_be_noisy,
            "departures": several,
            "orientation_noise": may_be_noisy and doubtful,
        }
        return LadderSearch(likelihood, [name for name in movable if movable[name]], fit).run(scans)

    def _placed(self, equations: Equations, fit: TrialFit) -> Equations:
        """With each datum that is not a contact at its place in the pile."""
        positions = equations.positions.copy()
        others = np.flatnonzero(equations.rows.value == 0)
        points, row_point = np.unique(equations.rows.points[others], axis=0, return_inverse=True)
        positions[others] = positions_in_pile(fit, points)[row_point.ravel()]
        return replace(equations, positions=positions)

    def _settled(self, equations: Equations, fit: TrialFit, slopes: Slopes) -> Problem:
        """The problem for all the data, in units where the potential is a length unless the user gave others."""
        stated = self._own_units or self._has_potentials or not np.isnan(self.pile.gaps(equations.surfaces)).all()
        unit = fit.scale if stated else fit.slope
        isovalues = self._isovalues(equations, fit.solution.isovalues / unit)

        values = equations.values * fit.scale / unit
        contacts = equations.contact_rows
        values[contacts] = isovalues[equations.numbers_of(equations.row_surfaces[contacts])]
        scatter = noise_of_rows(equations, fit.contact_noise, fit.orientation_noise)
        equations = replace(equations, given=isovalues, anchored=True, values=values, scatter=scatter)

        trend = fit.solution.expansion.coefficients / unit
        inferred = Inferred(unit**-2, fit.slope / unit, trend, fit.departures)
        equations = slopes.added_to(equations, inferred.slope)
        return replace(
            self.plain,
            equations=equations,
            covariance=fit.problem.covariance,
            inferred=inferred,
            known_throws=self._held(fit.throws / unit),
            variation=fit.problem.variation,
        )

    def _held(self, throws: Floats) -> Floats | None:
        """The throws that more than the data went into, and NaN for the others, which all the data can fit again."""
        steps = self.plain.steps
        if steps is None:
            return None
        return np.where(self.plain.stated_steps | np.isfinite(steps.usual_throws), throws, np.nan)

    def _isovalues(self, equations: Equations, levels: Floats) -> Floats:
        """The levels, moved to any potential that is given, or else to zero on the first contact's surface."""
        if self._has_potentials:
            return equations.given
        for number in np.flatnonzero(~np.isnan(equations.given)):
            return levels - levels[number] + equations.given[number]
        return levels - levels[equations.surfaces.index(self.plain.equations.surfaces[0])]
