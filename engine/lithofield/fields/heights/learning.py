"""Learning a pile's variances from its data, by restricted maximum likelihood.

A fault that dies out moves few of the rows, so its scales are kept for those alone.

No range is searched for. Each round multiplies each variance by what the data show of it, a' K a, over what they would
show by chance, trace(P K). Here P is the inverse of the covariances with the drift projected out, and a = P z.
So the result changes smoothly with the data.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from ...selection.splits import in_compact_order, middles_of, steady_places
from ...support.arrays import Floats, Ints
from ...support.compiled import loop
from ...support.errors import InputError
from ...support.work import on_one_thread, report
from .prior import Prior, usual_evidence
from .rows import PileDrift, PileRows
from .scales import DipNoise, Growth, Relief, TraceNoise, UsualThrow, VaryingThrow
from .writing import renew_rises, weigh_rises

# More rows than this are learned from in batches, so that the cost does not grow with the data.
_MOST_IN_ONE = 400
# The rows in a batch, and the most batches: of neighbouring holes, and of holes from all over.
_NEIGHBOURS = (100, 60)
_SPREAD = (250, 3)
# The share of each variance that is added to it, so that the inverse keeps enough digits.
_STABILISERS = (1e-11, 1e-8, 1e-5)
# The most that a round may change a variance by.
_GREATEST_STEP = 30.0
# A guess at how much a layer or a surface varies counts for this many data.
_WEIGHT_OF_A_GUESS = 1.0
# No layer or surface varies less than this share as much as another, beyond what was guessed.
_LEAST_SHARE = 1e-4
# A scale that explains less than this many data is dropped.
_LEAST_FREEDOM = 0.02
# At least this share of the traces' votes is left to show their noise.
_LEAST_SPARE = 0.2


@dataclass(frozen=True, eq=False)
class ScaleGroup:
    """Some scales, the rows that read them, those rows' surfaces, and their correlations as (scales, rows, rows)."""

    scales: Ints
    members: Ints
    sheets: Ints
    correlations: Floats

    def covariances(self, prior: Prior) -> Floats:
        return _covariances(self.correlations, prior.couplings[self.scales][:, :, self.sheets].copy(), self.sheets)

    def evidence(self, precision: Floats, weights: Floats, surface_count: int) -> Floats:
        """What the data show and what chance would, each as (scales, surfaces, surfaces)."""
        if len(self.members) < len(weights):
            precision, weights = precision[np.ix_(self.members, self.members)], weights[self.members]
        sums = _sums_by_surface(self.correlations, precision, weights, self.sheets, surface_count)
        halves = sums @ np.eye(surface_count)[self.sheets]
        return halves + halves.swapaxes(-1, -2)


def groups_of_scales(rows: PileRows, prior: Prior) -> list[ScaleGroup]:
    """The first has all the rows."""
    is_moved = rows.step_sizes != 0
    faults = np.array([scale.fault if isinstance(scale, Growth | VaryingThrow) else -1 for scale in prior.scales])
    faults[np.isin(faults, np.flatnonzero(is_moved.mean(axis=0) > 0.5))] = -1
    found = []
    for fault in np.unique(faults):
        members = np.arange(len(rows)) if fault < 0 else np.flatnonzero(is_moved[:, fault])
        own, scales = rows[members], np.flatnonzero(faults == fault)
        correlations = np.empty((len(scales), len(own), len(own)))
        for place, scale in enumerate(scales if len(own) else []):
            correlations[place] = prior.scales[scale].between(own, own)
        found.append(ScaleGroup(scales, members, own.sheets, correlations))
    return found


def covariances_of(blocks: list[ScaleGroup], prior: Prior) -> Floats:
    """Their lower triangle."""
    total = blocks[0].covariances(prior)
    for block in blocks[1:]:
        total[np.ix_(block.members, block.members)] += block.covariances(prior)
    return total


@loop
def _covariances(correlations: Floats, couplings: Floats, sheets: Ints) -> Floats:
    """Their lower triangle. `couplings` is (scales, surfaces, rows)."""
    size = len(sheets)
    out = np.zeros((size, size))
    for i in range(size):
        line = out[i]
        for scale in range(len(correlations)):
            correlation, coupling = correlations[scale, i], couplings[scale, sheets[i]]
            for j in range(i + 1):
                line[j] += correlation[j] * coupling[j]
    return out


@loop
def _sums_by_surface(correlations: Floats, precision: Floats, weights: Floats, sheets: Ints, count: int) -> Floats:
    """The lower triangles of each correlation times a a', and times P, with their rows added up by surface."""
    size = len(sheets)
    out = np.zeros((2, len(correlations), count, size))
    for i in range(size):
        line, weight = precision[i], weights[i]
        for scale in range(len(correlations)):
            correlation = correlations[scale, i]
            shown, expected = out[0, scale, sheets[i]], out[1, scale, sheets[i]]
            for j in range(i):
                shown[j] += correlation[j] * weight * weights[j]
                expected[j] += correlation[j] * line[j]
            shown[i] += correlation[i] * weight * weight / 2
            expected[i] += correlation[i] * line[i] / 2
    return out


def learn_prior(
    prior: Prior, rows: PileRows, drift: PileDrift, guessed: Prior | None, rounds: int
) -> tuple[Prior, PileRows]:
    """The prior after some rounds, and the rows, since a map's rises depend on it.

    What the data leave open of its single layers and surfaces stays near `guessed`. With None, those do not change.
    """
    with on_one_thread():
        batches = [_Batch.of(rows, members, prior, drift) for members in _batches(rows, drift)]
        for done in range(rounds):
            report("Learning how the layers vary", done / rounds)
            weights = np.full(len(rows), np.nan)
            shown, expected = np.sum([batch.evidence(prior, weights) for batch in batches], axis=0)
            if rows.is_rise.any():
                rows = weigh_rises(renew_rises(rows, weights, drift.attitude.frame.slack), _energy(prior, shown))
                batches = [batch.with_rises_of(rows) for batch in batches]
            prior = _improve(prior, shown, expected, guessed)
    freedom = np.einsum("sjk,sjk->s", prior.couplings, expected)
    # With too few data to learn from, nothing has been shown to be needless.
    is_needed = (freedom > _LEAST_FREEDOM) | (freedom.sum() < len(freedom))
    # Logs may yet show a lens that no pick does.
    is_needed |= [isinstance(scale, Relief) and scale.is_finest for scale in prior.scales]
    return prior.keeping(is_needed), rows


def _energy(prior: Prior, shown: Floats) -> float:
    """How many data the layers and the errors of their traces account for."""
    of_scales = np.einsum("sjk,sjk->s", prior.couplings, shown)
    return float(of_scales[[not isinstance(scale, DipNoise) for scale in prior.scales]].sum())


def _batches(rows: PileRows, drift: PileDrift) -> list[Ints]:
    """A few neighbouring vertices would have hardly any votes, so all of a map goes with the last batch."""
    of_map, others = np.flatnonzero(rows.votes > 0), np.flatnonzero(rows.votes == 0)
    *first, last = (others[members] for members in _batches_of_holes(rows[others], drift))
    return [*first, np.union1d(last, of_map)]


def _batches_of_holes(rows: PileRows, drift: PileDrift) -> list[Ints]:
    """Neighbours show the detail, and holes from all over show the broad shape."""
    if len(rows) <= _MOST_IN_ONE:
        return [np.arange(len(rows))]
    holes = np.unique(rows.holes, return_inverse=True)[1]
    middles = steady_places(middles_of(drift.attitude.in_plan(rows.points), holes))
    near_count, spread_count = (-(-len(rows) // size) for size in (_NEIGHBOURS[0], _SPREAD[0]))
    rank = np.argsort(in_compact_order(middles, len(middles) // (2 * near_count)))[holes]
    rows_before = (np.cumsum(np.bincount(rank)) - np.bincount(rank))[rank]

    def some_of(numbers: Ints, size: int, most: int) -> list[Ints]:
        chosen = np.unique(np.linspace(0, numbers.max(), most).round())
        return [np.flatnonzero(numbers == number)[: 3 * size] for number in chosen]

    found = some_of(rows_before * near_count // len(rows), *_NEIGHBOURS) + some_of(rank % spread_count, *_SPREAD)
    return [members for members in found if len(members)]


@dataclass(frozen=True, eq=False)
class _Batch:
    """Some rows, with all that does not change from round to round. A dip counts on its nearest surface."""

    members: Ints
    rows: PileRows
    values: Floats
    blocks: list[ScaleGroup]
    # As (rows, terms), with orthonormal columns.
    drift: Floats
    least_noise: Floats

    @classmethod
    def of(cls, every_row: PileRows, members: Ints, prior: Prior, drift: PileDrift) -> "_Batch":
        rows = replace(every_row[members], positions=every_row.positions[members].round())
        basis, sizes, _ = np.linalg.svd(drift.columns(rows), full_matrices=False)
        basis = basis[:, sizes > 1e-8 * sizes.max(initial=0)]
        values = rows.values - drift.known(rows)
        values -= basis @ (basis.T @ values)
        return cls(members, rows, values, groups_of_scales(rows, prior), basis, drift.rounding(rows))

    def with_rises_of(self, every_row: PileRows) -> "_Batch":
        rows = replace(self.rows, values=every_row.values[self.members], noise=every_row.noise[self.members])
        return replace(self, rows=rows, values=self.values + rows.values - self.rows.values)

    def evidence(self, prior: Prior, every_weight: Floats) -> Floats:
        """What the data show and what chance would, each as (scales, surfaces, surfaces). It fills in its weights."""
        precision = self._precision(covariances_of(self.blocks, prior))
        every_weight[self.members] = weights = precision @ self.values
        evidence = np.empty((2, *prior.couplings.shape))
        for block in self.blocks:
            evidence[:, block.scales] = block.evidence(precision, weights, prior.surface_count)
        for number, scale in enumerate(prior.scales):
            if isinstance(scale, TraceNoise) and self.rows.is_traced.any():
                evidence[1, number] *= self._share_that_votes(prior.variances[number, 0], evidence[1, number].sum())
        return evidence

    def _share_that_votes(self, variance: float, by_chance: float) -> float:
        """What is left of what chance would show of the traces' noise, once crowded vertices count for less."""
        vertices = self.rows[self.rows.is_traced]
        without_a_vote = ((1 - vertices.votes) / (variance + vertices.noise * vertices.votes)).sum()
        least = _LEAST_SPARE * vertices.votes.sum() / max(len(vertices), 1)
        return max(1 - without_a_vote / max(by_chance, 1e-300), least)

    def _precision(self, covariances: Floats) -> Floats:
        """P. Only the lower triangle of the covariances is read."""
        self.rows.add_noise(covariances)
        for share in _STABILISERS:
            covariances.flat[:: len(covariances) + 1] += share * covariances.diagonal() + self.least_noise
            root, failed = lapack.dpotrf(covariances.T)
            if not failed:
                break
        else:
            raise InputError("The picks contradict one another. Look for holes that are listed twice.")
        half = lapack.dpotri(root, overwrite_c=True)[0]
        inverse = half + half.T
        inverse.flat[:: len(inverse) + 1] /= 2
        along = inverse @ self.drift
        inverse -= along @ np.linalg.solve(self.drift.T @ along, along.T)
        return np.ascontiguousarray(inverse)


def _improve(prior: Prior, shown: Floats, expected: Floats, guessed: Prior | None) -> Prior:
    """One round. Evidence is counted in data, as (scales, patterns)."""
    found = prior.variances * np.einsum("sjk,pjk->sp", shown, prior.patterns)
    by_chance = prior.variances * np.einsum("sjk,pjk->sp", expected, prior.patterns)
    is_learned = (by_chance > 1e-9) & np.array([not isinstance(scale, UsualThrow) for scale in prior.scales])[:, None]
    for_more, for_less = usual_evidence(prior, by_chance)
    factors = np.divide(found + for_more, by_chance + for_less, out=np.ones(found.shape), where=is_learned)
    improved = replace(prior, variances=prior.variances * factors.clip(1 / _GREATEST_STEP, _GREATEST_STEP))
    if prior.surface_count == 1 or guessed is None:
        return improved

    def of_layers(sums: Floats) -> Floats:
        sides = (prior.below_layers, 1 - prior.below_layers)
        by_scale = [((side @ sums) * side).sum(axis=2) for side in sides]
        return prior.variances[:, 1] @ by_scale[0] + prior.variances[:, 2] @ by_scale[1]

    def of_surfaces(sums: Floats) -> Floats:
        return prior.variances[:, 3] @ np.einsum("skk->sk", sums)

    return replace(
        improved,
        of_layers=_shared_out(prior.of_layers, of_layers(shown), of_layers(expected), guessed.of_layers),
        of_surfaces=_shared_out(prior.of_surfaces, of_surfaces(shown), of_surfaces(expected), guessed.of_surfaces),
    )


def _shared_out(shares: Floats, shown: Floats, expected: Floats, guessed: Floats) -> Floats:
    """New shares. What they all have in common is left to the scales' own variances, which have just taken it."""
    shown, freedom = (shares * shown).clip(min=0), (shares * expected).clip(min=0)
    shown *= freedom.sum() / max(shown.sum(), 1e-300)
    usual = np.exp(np.mean(np.log(shares / guessed)))
    factors = (shown + _WEIGHT_OF_A_GUESS * np.sqrt(usual * guessed / shares)) / (freedom + _WEIGHT_OF_A_GUESS)
    shares = shares * factors.clip(1 / _GREATEST_STEP, _GREATEST_STEP)
    return np.maximum(shares, _LEAST_SHARE * guessed * (shares / guessed).max())
