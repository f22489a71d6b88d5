"""How the surfaces of a pile vary, and vary together, before the data are honoured, and what is usual in that.

The covariance of two surfaces at two places is a sum over scales. Each adds its correlation in plan, times a
covariance between the surfaces, which is itself a sum of four *patterns*:

0. the whole pile moves as one;
1. each layer's thickness varies, and carries the surfaces below it;
2. the same, carrying those above it;
3. each surface moves alone.

So a shallow pick tells of a deep surface, and the top and base of a thin bed stay together.

A few dozen holes cannot fix a variance for every scale. Left to them alone, it goes to whichever scale fits by chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...support.arrays import Bools, Floats, Ints
from ...support.compiled import loop
from .rows import PileRows
from .scales import Growth, Relief, Scale, VaryingThrow

# In data: what a bend away from a power law costs, and what a smooth or drawn-out fold must explain to be kept.
_PRICE_OF_A_BEND = 1.0
_PRICE_OF_A_FOLD = 3.0
# Evidence that is added on both sides, so that the pull toward a power law does not overshoot in one round.
_DAMPING = 10.0


@dataclass(frozen=True, eq=False)
class Prior:
    """`variances` is (scales, patterns). The others say how much each layer and surface varies, as against the rest."""

    scales: tuple[Scale, ...]
    variances: Floats
    of_layers: Floats
    of_surfaces: Floats

    @property
    def surface_count(self) -> int:
        return len(self.of_surfaces)

    @cached_property
    def below_layers(self) -> Floats:
        """As (layers, surfaces): 1 for the surfaces below each layer."""
        surfaces = np.arange(self.surface_count)
        return (surfaces > surfaces[:-1, None]).astype(float)

    @cached_property
    def patterns(self) -> Floats:
        """As (patterns, surfaces, surfaces)."""
        below, above = self.below_layers, 1 - self.below_layers
        whole_pile = np.ones((self.surface_count,) * 2)
        carried = [(side.T * self.of_layers) @ side for side in (below, above)]
        return np.array([whole_pile, *carried, np.diag(self.of_surfaces)])

    @cached_property
    def couplings(self) -> Floats:
        """The covariance between the surfaces at each scale, as (scales, surfaces, surfaces)."""
        return np.tensordot(self.variances, self.patterns, 1)

    def between(self, first: PileRows, second: PileRows) -> Floats:
        """The covariances of two sets of rows."""
        _, distinct, position_of = np.unique(first.positions, return_index=True, return_inverse=True)
        left, right = first[distinct].shares(self.surface_count).T, second.shares(self.surface_count)
        total = np.zeros((len(first), len(second)))
        for scale, coupling in zip(self.scales, self.couplings):
            _add_products(total, scale.between(first, second), left @ coupling @ right, position_of)
        return total

    def variances_of(self, values: PileRows) -> Floats:
        """Of rows that each read the value of one surface."""
        of_sheets = np.einsum("skk->sk", self.couplings)[:, values.sheets]
        return np.sum([scale.variances(values) * own for scale, own in zip(self.scales, of_sheets)], axis=0)

    def with_scales(self, scales: Sequence[Scale], sizes: Sequence[float]) -> "Prior":
        """With more scales. Each shares its size, a variance, among the patterns that it may have."""
        allowed = np.reshape([scale.patterns for scale in scales], (-1, 4)) & self._meaningful
        added = allowed * np.array(sizes)[:, None] / np.maximum(allowed.sum(axis=1, keepdims=True), 1)
        more = replace(self, scales=(*self.scales, *scales), variances=np.vstack([self.variances, added]))
        return more.keeping(more.variances.any(axis=1))

    @property
    def _meaningful(self) -> Bools:
        """With one surface the patterns are all the same."""
        return np.array([True, *[self.surface_count > 1] * 3])

    def keeping(self, which: Bools) -> "Prior":
        scales = tuple(scale for scale, is_kept in zip(self.scales, which) if is_kept)
        return replace(self, scales=scales, variances=self.variances[which])

    def without_faults(self) -> "Prior":
        return self.keeping(np.array([not isinstance(scale, Growth | VaryingThrow) for scale in self.scales]))


@loop
def _add_products(total: Floats, correlations: Floats, couplings: Floats, position_of: Ints) -> None:
    """`couplings` has a row for each distinct position in the pile."""
    for i in range(len(total)):
        line, correlation, coupling = total[i], correlations[i], couplings[position_of[i]]
        for j in range(len(line)):
            line[j] += correlation[j] * coupling[j]


def usual_evidence(prior: Prior, freedom: Floats) -> tuple[Floats, Floats]:
    """For more of each variance, and for less. `freedom` says how many data each explains by chance."""
    for_more, for_less = np.zeros((2, *prior.variances.shape))
    reliefs = {number: scale for number, scale in enumerate(prior.scales) if isinstance(scale, Relief)}
    folds = [number for number, scale in reliefs.items() if not (scale.is_rung or scale.is_finest)]
    for_less[folds] = _PRICE_OF_A_FOLD * freedom[folds].clip(max=1)

    rungs = [number for number, scale in reliefs.items() if scale.is_rung]
    of_surfaces = prior.variances[rungs] * np.einsum("pkk->p", prior.patterns)
    totals = of_surfaces.sum(axis=1, keepdims=True).clip(min=1e-300)
    pulls = _toward_a_power_law(np.log(totals))
    shares = _PRICE_OF_A_BEND * of_surfaces / totals
    for_more[rungs] = shares * (_DAMPING + pulls.clip(min=0))
    for_less[rungs] = shares * (_DAMPING - pulls.clip(max=0))
    return for_more, for_less


def _toward_a_power_law(logarithms: Floats) -> Floats:
    """Those would lie in a line. A great bend pulls no harder than a fair one, so a surface can still be smooth."""
    second_differences = np.diff(np.eye(len(logarithms)), 2, axis=0)
    bends = second_differences @ logarithms
    return -second_differences.T @ (bends / np.sqrt(1 + bends**2))
