"""Which samples are ore at a cut-off, as a geologist would mark the intercepts of a hole."""

import numpy as np

from ..data.logged import Stretches
from ..support.arrays import Bools, Floats
from .strings import rows_by_group

# In usual samples. One or two may be above or below a cut-off by chance.
_AUTOMATIC_THICKNESS = 3.0
# Of the thickness, so that a run of just that length counts in full.
_ROUNDING = 1e-6


def automatic_thickness(samples: Stretches) -> float:
    sizes = samples.lengths[samples.lengths > 0]
    return _AUTOMATIC_THICKNESS * float(np.median(sizes)) if len(sizes) else 0.0


def ore_samples(samples: Stretches, grades: Floats, cutoff: float, thickness: float) -> Bools:
    """Those at or above the cut-off, but for runs that are shorter than `thickness`.

    A short run of waste is taken in if the ore either side can carry it. A short run of ore is kept if it would still
    make the cut-off when diluted to that thickness.
    """
    is_ore = grades >= cutoff
    sizes = samples.lengths
    for rows in rows_by_group(samples.hole):
        rows = rows[np.argsort(samples.depth[rows], kind="stable")]
        if sizes[rows].any() and is_ore[rows].any():
            least = min(thickness, sizes[rows].sum()) * (1 - _ROUNDING)
            is_ore[rows] = _down_one_hole(grades[rows], sizes[rows], cutoff, least)
    return is_ore


def _down_one_hole(grades: Floats, sizes: Floats, cutoff: float, thickness: float) -> Bools:
    depths, metal = np.r_[0.0, np.cumsum(sizes)], np.r_[0.0, np.cumsum(grades * sizes)]
    runs = np.flatnonzero(np.diff(np.r_[0, grades >= cutoff, 0])).reshape(-1, 2).tolist()
    intercepts = runs[:1]
    for first, last in runs[1:]:
        top, bottom = intercepts[-1]
        is_carried = metal[last] - metal[top] >= cutoff * (depths[last] - depths[top])
        if depths[first] - depths[bottom] < thickness and is_carried:
            intercepts[-1] = [top, last]
        else:
            intercepts.append([first, last])

    is_ore = np.zeros(len(grades), dtype=bool)
    for top, bottom in intercepts:
        is_ore[top:bottom] = (
            depths[bottom] - depths[top] >= thickness or metal[bottom] - metal[top] >= cutoff * thickness
        )
    return is_ore
