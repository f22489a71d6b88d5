"""Sequential Gaussian simulation: each site is drawn from its kriging on the nearest earlier ones."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.work import in_chunks, require_memory
from ..kriging.kernel import POINT, Kernel
from ..kriging.loops import VARIABLE, solve_locally
from ..kriging.neighbours import NeighbourSearch, search_metric
from ..kriging.options import EstimationOptions
from ..kriging.solvers import append_absent_site
from .loops import follow_path


@dataclass(frozen=True, eq=False)
class Path:
    """The weights of the sites that follow `known` ones. They hold for every realization."""

    known: int
    neighbours: Ints
    weights: Floats
    deviations: Floats

    @classmethod
    def through(cls, kernel: Kernel, sites: Floats, known: int, options: EstimationOptions) -> "Path":
        size = sites.shape[1]
        count = min(options.neighbors * kernel.variables, sites.shape[1])
        require_memory(12.0 * (size - known) * count, "Sequential simulation on this grid", "Choose Turning Bands.")
        path = cls(
            known, np.empty((size - known, count), np.int32), np.empty((size - known, count)), np.empty(size - known)
        )
        rows = append_absent_site(sites)
        metric = search_metric(kernel, options)
        start = known
        variances = kernel.priors(sites, POINT)[0].diagonal() if size else np.empty(0)
        while start < size:
            # A tree of a few more sites than come before serves a whole run of them.
            stop = min(size, start + max(start // 5, 1 + count // 8))
            search = NeighbourSearch(sites[:, :stop], metric)
            run = search.spatial_order[search.spatial_order >= start]

            def solve(part: slice, run: Ints = run, search: NeighbourSearch = search) -> None:
                own = run[part]
                targets = np.ascontiguousarray(sites[:, own])
                found = search.nearest(targets, count + 2 + count // 5)
                near = np.full((len(own), count), size)
                earlier = found < own[:, None]
                place = np.cumsum(earlier, axis=1) - 1
                earlier &= place < count
                near[np.nonzero(earlier)[0], place[earlier]] = found[earlier]
                no_drift = np.empty((*near.shape, 0))
                weights, changes = solve_locally(kernel.packed, rows, near, no_drift, targets, POINT, np.empty((1, 0)))
                priors = variances[targets[VARIABLE].astype(int)]
                kept = own - known
                path.neighbours[kept] = near % size
                path.weights[kept] = weights[:, 0]
                path.deviations[kept] = np.sqrt((priors * (1 - 1e-13) + changes[:, 0, 0]).clip(min=0))

            in_chunks("Sequential simulation", stop - start, 1024, solve)
            start = stop
        return path

    def draw(self, known_values: Floats, random: np.random.Generator) -> Floats:
        values = np.r_[known_values, self.deviations * random.standard_normal(len(self.deviations))]
        follow_path(values, self.known, self.neighbours, self.weights)
        return values[self.known :]
