"""What a shell holds, and what the user is told of it."""

import numpy as np

from ..data.logged import Stretches
from ..support.arrays import Bools, Floats
from ..support.errors import counted, rounded
from ..support.messages import Messages
from .scoring import describe_shape, tell_of_doubts
from .shells import WASTE, Shell
from .strings import rows_by_group

# A shell that holds less than this share of its own intercepts is too thin for its lattice, or has been cut.
_MOST_OF_THE_ORE = 0.8


def contents(grades: Floats, weights: Floats, is_inside: Bools, cutoff: float) -> dict[str, float]:
    """By the samples' lengths. NaN where there is nothing to take a share of."""
    is_above = grades >= cutoff

    def mean(values: Floats | Bools, of: Floats) -> float:
        return float(of @ values / of.sum()) if of.sum() else np.nan

    return {
        "samples": int(is_inside.sum()),
        "grade": mean(grades, weights * is_inside),
        "held": mean(is_inside, weights * is_above),
        "metal_held": mean(is_inside, weights * is_above * grades),
        "dilution": mean(~is_above, weights * is_inside),
    }


def tell_of_fit(shell: Shell, messages: Messages) -> None:
    trial = shell.trial
    if shell.field.logs.hole_count > 1:
        predicted = trial.hidden.winners
        messages.score(
            f"Cut-off {shell.cutoff:g}: with each hole hidden in turn, predicted and found ore overlap by "
            f"{trial.overlap(predicted, WASTE):.2f}. The nearest hole gives {trial.overlap(trial.nearest, WASTE):.2f}."
        )
    messages.note(f"Cut-off {shell.cutoff:g}: {describe_shape(shell.field)}")
    tell_of_doubts(trial, shell.field, messages)


def warn_of_open_intercepts(samples: Stretches, is_ore: Bools, cutoff: float, messages: Messages) -> None:
    """Where only the ore was assayed, nothing marks its walls."""
    holes = [rows for rows in rows_by_group(samples.hole) if is_ore[rows].any() and samples.lengths[rows].any()]
    all_ore = sum(is_ore[rows].all() for rows in holes)
    if 2 * all_ore > len(holes):
        messages.warn(
            f"at a cut-off of {cutoff:g}, {counted(all_ore, 'hole')} with ore have no sample of waste, so the shell is "
            "too thick. Give the unassayed lengths of hole a grade of 0."
        )


def tell_of_contents(row: dict[str, float], share_of_intercepts: float, messages: Messages) -> None:
    cutoff = row["cutoff"]
    if row["samples"]:
        messages.note(
            f"Cut-off {cutoff:g}: a volume of {rounded(row['volume'])}. It holds {row['held']:.0%} of the samples "
            f"at or above the cut-off, and {row['dilution']:.0%} of the samples in it are below."
        )
    if share_of_intercepts < _MOST_OF_THE_ORE:
        messages.warn(
            f"the shell at {cutoff:g} holds only {share_of_intercepts:.0%} of its intercepts. It may be too thin for "
            "its grid, or cut by Bounds or Topography. Raise Resolution."
        )
