"""A variogram model as covariances between sites, each a point and a variable."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...covariance.model import Factor, VariogramModel
from ...covariance.shapes import NUMBERS, SHAPES
from ...covariance.stationary import rows_per_chunk
from ...covariance.tensors import TensorField, determinants
from ...geometry.blocks import Block, blocks_by_size
from ...geometry.lattice import turned
from ...support.arrays import Floats, Ints
from ...support.errors import InputError, listing
from ...support.work import in_chunks
from ..layering.layering import Layering
from . import loops
from .loops import Support

# The shapes that stay admissible when their ellipsoid varies, the rough ones first.
VARYING_SHAPES = sorted((name for name in SHAPES if SHAPES[name].may_vary), key=lambda name: not SHAPES[name].is_rough)
POINT: Support = (np.zeros((1, 3)), np.ones(1), 1.0)
# Points closer than this share of the data's diameter are one point.
SAME_PLACE = 1e-8


@dataclass(frozen=True, eq=False)
class Kernel:
    """With a `field` of squared ellipsoids of length 1, each structure keeps only its longest range."""

    model: VariogramModel
    origin: Floats
    diameter: float
    field: TensorField | None = None

    def __post_init__(self) -> None:
        for factor in self._factors if self.field else ():
            if factor.type not in VARYING_SHAPES:
                raise InputError(
                    f"A {factor.type} structure is not admissible with an anisotropy grid. "
                    f"Use {listing(VARYING_SHAPES)}: "
                    "fit 'nugget + exponential' in Variogram, or give no model to have one fitted."
                )

    @property
    def variables(self) -> int:
        return len(self.model.variables)

    @property
    def _factors(self) -> list[Factor]:
        return [factor for structure in self.model.continuous for factor in structure.factors]

    def _transform(self, factor: Factor) -> Floats:
        longest = max(length for length in factor.ellipsoid.ranges if length < np.inf)
        return factor.ellipsoid.transform if self.field is None else np.eye(3) / longest

    @cached_property
    def packed(self) -> loops.Packed:
        structures = self.model.continuous
        factors = self._factors
        # A power model has no covariance, but a high enough ceiling less gamma gives the same weights.
        ceilings = [4 / (2 - f.exponent) * (self.diameter / min(f.ellipsoid.ranges)) ** f.exponent for f in factors]
        return (
            np.array([NUMBERS.get(factor.type, loops.POWER) for factor in factors], dtype=np.int64),
            np.array([k == len(s.factors) - 1 for s in structures for k in range(len(s.factors))], dtype=np.int64),
            np.array([self._transform(factor) for factor in factors]).reshape(-1, 3, 3),
            np.column_stack([[factor.exponent for factor in factors], ceilings]),
            np.array([s.sills for s in structures for _ in s.factors], dtype=float).reshape(-1, self.variables**2),
            self.model.nugget.astype(float).ravel(),
            (SAME_PLACE * self.diameter) ** 2,
        )

    def sites(self, points: Floats, variables: Ints | int = 0) -> Floats:
        """Points and their variables as the columns that the loops take."""
        sites = np.ones((loops.TENSOR + (6 if self.field else 0), len(points)))
        sites[:3] = (points - self.origin).T
        sites[loops.VARIABLE] = variables
        if self.field:
            sites[loops.TENSOR :] = self.field.tensors(points)
            sites[loops.SCALE] = determinants(sites[loops.TENSOR :]) ** 0.25
        return sites

    def cross(self, targets: Floats, data: Floats, support: Support = POINT) -> Floats:
        out = np.zeros((targets.shape[1], data.shape[1]))

        def fill(part: slice) -> None:
            loops.fill_cross(self.packed, np.ascontiguousarray(targets[:, part]), support, data, out[part])

        in_chunks("Covariances", len(out), rows_per_chunk(out.shape[1] * len(support[1])), fill)
        return out

    def priors(self, targets: Floats, support: Support) -> Floats:
        """The covariances among the variables at each target, as (targets, variables, variables)."""
        offsets, weights, nugget = support
        lags, pair = np.unique((offsets[:, None] - offsets).reshape(-1, 3), axis=0, return_inverse=True)
        shares = np.bincount(pair.ravel(), np.outer(weights, weights).ravel())
        first = targets.copy() if self.field and len(weights) > 1 else targets[:, :1].copy()
        priors = np.zeros((first.shape[1], self.variables, self.variables))
        at_once = rows_per_chunk(len(priors) * len(first))
        for start in range(0, len(lags), at_once):
            some = slice(start, start + at_once)
            near = np.tile(first, len(lags[some]))
            far = near.copy()
            far[:3] += lags[some].T.repeat(len(priors), axis=1)
            for i, j in np.ndindex(priors.shape[1:]):
                near[loops.VARIABLE], far[loops.VARIABLE] = i, j
                priors[:, i, j] += shares[some] @ loops.paired(self.packed, near, far, nugget).reshape(-1, len(priors))
        return np.broadcast_to(priors, (targets.shape[1], *priors.shape[1:]))


def block_support(block: Block) -> Support:
    """The nugget averages out over any block."""
    nodes, weights = [], []
    for side, count in zip(block.size, block.points):
        count = count if side else 1
        regular = (2 * np.arange(count) + 1) / count - 1, np.full(count, 2 / count)
        places, shares = np.polynomial.legendre.leggauss(count) if block.rule == "gauss" else regular
        nodes.append(places * side / 2)
        weights.append(shares / 2)
    offsets = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).reshape(-1, 3)
    return turned(offsets, block.rotation, np.zeros(3)), np.einsum("i,j,k", *weights).ravel(), 0.0


def block_supports(block: Block, centres: Floats, layering: Layering | None) -> tuple[list[Support], Ints | int]:
    """The shapes that blocks have, by size and with the beds unfolded, and which of them is at each of the centres."""
    blocks, sizes = blocks_by_size(block, len(centres))
    supports = [block_support(each) for each in blocks]
    if layering is None:
        return supports, sizes
    strains, attitudes = layering.attitudes(centres)
    pairs, kinds = np.unique(sizes * len(strains) + attitudes, return_inverse=True)
    used = ((supports[pair // len(strains)], strains[pair % len(strains)]) for pair in pairs)
    return [(offsets @ strain, weights, nugget) for (offsets, weights, nugget), strain in used], kinds
